# make test-compat: holds the library and the program to the release in tests/compat/release.
COMPAT_CHECKS = $(addprefix test-compat-,abi caller commands)

.PHONY: test-compat $(COMPAT_CHECKS)

test-compat: $(COMPAT_CHECKS)

test-compat-abi: $(BUILD)/$(SHARED_LIBRARY)
	@CC='$(CC)' tests/compat/check abi $(BUILD)/compat $< $(HEADER)

test-compat-caller: $(BUILD)/$(SHARED_LIBRARY)
	@CC='$(CC)' tests/compat/check caller $(BUILD)/compat $<

test-compat-commands: $(BUILD)/hinterland
	@tests/compat/check commands $(BUILD)/compat $<
