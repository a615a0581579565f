# make lint [FILES='a.c b.h'] | strict | includes
CODE_FOLDERS = include $(LIB_FOLDERS) tools tests bench examples reproduce
FILES ?= $(foreach pattern,*.c *.h *.cpp *.hpp,$(call files_in,$(CODE_FOLDERS),$(pattern)))
# Headers are checked through the files that include them.
TIDY_C = $(filter %.c,$(FILES))
# Starting clang-tidy is a third of its time, so it takes a folder at once. Alone go the files with
# flags of their own, and those with va_lists, which Clang 14 follows only in its first file.
TIDY_ALONE := $(filter geometry/kernels_avx%,$(TIDY_C)) $(shell grep -l va_list $(TIDY_C) /dev/null)
TIDY_TOGETHER = $(filter-out $(TIDY_ALONE),$(TIDY_C))
TIDY_JOBS = $(patsubst %,$(BUILD)/%.tidy,$(filter %.cpp,$(FILES)) $(TIDY_ALONE)) \
    $(patsubst %/,$(BUILD)/%.tidy-folder,$(sort $(dir $(TIDY_TOGETHER))))
tidy_files_of = $(foreach file,$(TIDY_TOGETHER),$(if $(filter $1/,$(dir $(file))),$(file)))
# The analyzer's default of 225,000 nodes a function would take most of CI's time.
TIDY_BUDGET = -Xclang -analyzer-config -Xclang max-nodes=15000
# Clang's count of the warnings that it hid in system headers goes with the carets.
TIDY_FLAGS = $(TIDY_BUDGET) -fno-caret-diagnostics

STRICT_BUILD ?= $(BUILD)/strict

.PHONY: lint lint-format lint-tidy strict objects includes

lint: | $(AFTER_DEPS)
	@$(MAKE) $(PARALLEL) --keep-going --output-sync lint-format lint-tidy

lint-format:
	@clang-format --dry-run --Werror $(FILES)

lint-tidy: $(TIDY_JOBS)

$(BUILD)/%.c.tidy: %.c FORCE
	@clang-tidy --quiet $< -- $(PROJECT_CFLAGS) $(TARGET_FLAGS) $(CPPFLAGS) $(TIDY_FLAGS)

$(BUILD)/%.tidy-folder: FORCE
	@clang-tidy --quiet $(call tidy_files_of,$*) -- $(PROJECT_CFLAGS) $(CPPFLAGS) $(TIDY_FLAGS)

# Of the peers' templates, only those that are used are parsed.
$(BUILD)/%.cpp.tidy: %.cpp FORCE | bench-deps
	@clang-tidy --quiet $< -- $(BENCH_CXXFLAGS) -fdelayed-template-parsing $(CPPFLAGS) $(TIDY_FLAGS)

# Optimised, because GCC finds uninitialised and out-of-bounds uses only then.
strict: | $(AFTER_DEPS)
	@$(MAKE) $(PARALLEL) --silent --keep-going objects BUILD=$(STRICT_BUILD) CFLAGS='-O2 -g -Werror'

objects: $(LIB_OBJECTS) $(TOOL_OBJECTS)

includes:
	@scripts/check-includes $(LIB_FOLDERS)
