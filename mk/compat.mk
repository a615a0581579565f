# make test-compat: holds the library and the program to the release in tests/compat/release.
COMPAT_CHECKS = $(addprefix test-compat-,abi caller commands)

.PHONY: compat-deps test-compat $(COMPAT_CHECKS)

# Debian 13's libabigail brings Python with it, so `deps` leaves these out.
compat-deps: | $(AFTER_DEPS)
	@scripts/install-packages tests/compat/tools.packages

$(COMPAT_CHECKS): | compat-deps

test-compat: $(COMPAT_CHECKS)

test-compat-abi: $(BUILD)/$(SHARED_LIBRARY)
	@CC='$(CC)' tests/compat/check abi $(BUILD)/compat $< $(HEADER)

test-compat-caller: $(BUILD)/$(SHARED_LIBRARY)
	@CC='$(CC)' tests/compat/check caller $(BUILD)/compat $<

test-compat-commands: $(BUILD)/hinterland
	@tests/compat/check commands $(BUILD)/compat $<
