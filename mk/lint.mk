# make lint | format [FILES='a.c b.h'] | strict | includes
CODE_FOLDERS = include $(LIB_FOLDERS) formats tools tests bench examples
FILES ?= $(filter-out tests/compat/release/%, \
    $(foreach pattern,*.c *.h *.cpp *.hpp,$(call files_in,$(CODE_FOLDERS),$(pattern))))
# Headers are checked through the files that include them.
TIDY_C = $(filter %.c,$(FILES))
# Starting clang-tidy is a third of its time, so it takes a folder at once. Alone go the files with
# flags of their own, and those with va_lists, which Clang follows only in its first file.
TIDY_ALONE := $(filter %/kernels_avx2.c %/kernels_avx512.c,$(TIDY_C)) \
    $(shell grep -l va_list $(TIDY_C) /dev/null)
TIDY_TOGETHER = $(filter-out $(TIDY_ALONE),$(TIDY_C))
TIDY_JOBS = $(patsubst %,$(BUILD)/%.tidy,$(filter %.cpp,$(FILES)) $(TIDY_ALONE)) \
    $(patsubst %/,$(BUILD)/%.tidy-folder,$(sort $(dir $(TIDY_TOGETHER))))
tidy_files_of = $(foreach file,$(TIDY_TOGETHER),$(if $(filter $1/,$(dir $(file))),$(file)))
# The analyzer's default of 225,000 nodes a function would take most of CI's time.
TIDY_BUDGET = -Xclang -analyzer-config -Xclang max-nodes=15000
# Clang's count of the warnings that it hid in system headers goes with the carets.
TIDY_FLAGS = $(TIDY_BUDGET) -fno-caret-diagnostics

LINT_VENV = $(BUILD)/lint-venv
CLANG_FORMAT = $(LINT_VENV)/bin/clang-format
CLANG_TIDY = $(LINT_VENV)/bin/clang-tidy
PYTHON ?= python3
# $(call tidy,FILES,FLAGS). Even with --quiet, clang-tidy names each file of several.
tidy = said=$$($(CLANG_TIDY) --quiet $1 -- $2 $(CPPFLAGS) $(TIDY_FLAGS) 2>&1) || \
    { printf '%s\n' "$$said" | grep -v '] Processing file '; false; }

STRICT_BUILD ?= $(BUILD)/strict

.PHONY: lint lint-deps lint-format lint-tidy format strict objects includes

# Nothing else needs Python or PyPI, so `deps` leaves them out.
lint-deps: $(LINT_VENV)/requirements.txt

$(LINT_VENV)/requirements.txt: mk/lint/requirements.txt | $(AFTER_DEPS)
	@scripts/install-packages mk/lint/python.packages
	$(PYTHON) -m venv --clear $(LINT_VENV)
	$(LINT_VENV)/bin/pip install --quiet --only-binary :all: --requirement $<
	@cp $< $@

format: lint-deps
	@$(CLANG_FORMAT) -i $(FILES)

lint: lint-deps
	@$(MAKE) $(PARALLEL) --keep-going --output-sync lint-format lint-tidy

lint-format:
	@$(CLANG_FORMAT) --dry-run --Werror $(FILES)

lint-tidy: $(TIDY_JOBS)

$(BUILD)/%.c.tidy: %.c FORCE
	@$(call tidy,$<,$(PROJECT_CFLAGS) $(TARGET_FLAGS))

$(BUILD)/%.tidy-folder: FORCE
	@$(call tidy,$(call tidy_files_of,$*),$(PROJECT_CFLAGS))

# Of the peers' templates, only those that are used are parsed. Debian 12's Boost casts -1 to an enum.
TIDY_PEER_FLAGS = -fdelayed-template-parsing -Wno-enum-constexpr-conversion
$(BUILD)/%.cpp.tidy: %.cpp FORCE | bench-deps
	@$(call tidy,$<,$(BENCH_CXXFLAGS) $(TIDY_PEER_FLAGS))

# Optimised, because GCC finds uninitialised and out-of-bounds uses only then.
strict: | $(AFTER_DEPS)
	@$(MAKE) $(PARALLEL) --silent --keep-going objects BUILD=$(STRICT_BUILD) CFLAGS='-O2 -g -Werror'

objects: $(LIB_OBJECTS) $(TOOL_OBJECTS)

includes:
	@scripts/check-includes $(LIB_FOLDERS)
