# make lint [FILES='a.c b.h'] | strict | includes
CODE_FOLDERS = include $(LIB_FOLDERS) tools tests bench
FILES ?= $(foreach pattern,*.c *.h *.cpp *.hpp,$(call files_in,$(CODE_FOLDERS),$(pattern)))
# Headers are checked through the files that include them.
TIDY_JOBS = $(patsubst %,$(BUILD)/%.tidy,$(filter %.cpp,$(FILES)) $(filter %.c,$(FILES)))
# The analyzer's default of 225,000 nodes a function would take most of CI's time.
TIDY_BUDGET = -Xclang -analyzer-config -Xclang max-nodes=15000
# Clang's count of the warnings that it hid in system headers goes with the carets.
TIDY_FLAGS = $(TIDY_BUDGET) -fno-caret-diagnostics

.PHONY: lint lint-format lint-tidy strict objects includes

lint: | $(AFTER_DEPS)
	@$(MAKE) $(PARALLEL) --keep-going --output-sync lint-format lint-tidy

lint-format:
	@clang-format --dry-run --Werror $(FILES)

lint-tidy: $(TIDY_JOBS)

$(BUILD)/%.c.tidy: %.c FORCE
	@clang-tidy --quiet $< -- $(PROJECT_CFLAGS) $(TARGET_FLAGS) $(CPPFLAGS) $(TIDY_FLAGS)

$(BUILD)/%.cpp.tidy: %.cpp FORCE | bench-deps
	@clang-tidy --quiet $< -- $(BENCH_CXXFLAGS) $(CPPFLAGS) $(TIDY_FLAGS)

# Optimised, because GCC finds uninitialised and out-of-bounds uses only then.
strict: | $(AFTER_DEPS)
	@$(MAKE) $(PARALLEL) --silent --keep-going objects BUILD=$(BUILD)/strict CFLAGS='-O2 -Werror'

objects: $(LIB_OBJECTS) $(TOOL_OBJECTS)

includes:
	@scripts/check-includes $(LIB_FOLDERS)
