# make fuzz [SECONDS=60] [TARGET=pages] [FUZZ_FLAGS=-seed=1]
# Each tests/fuzz/NAME_fuzzer.c is a target, and runs for SECONDS. Its corpus and the inputs that
# fail stay in $(BUILD)/fuzz; tests/fuzz/NAME_seeds/, if there is one, starts the corpus.
FUZZ_TARGETS = $(patsubst tests/fuzz/%_fuzzer.c,%,$(wildcard tests/fuzz/*_fuzzer.c))
FUZZ_CHOSEN = $(or $(TARGET),$(FUZZ_TARGETS))
FUZZ_CFLAGS = -O1 -g -fno-omit-frame-pointer -fno-sanitize-recover=all \
    -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow \
    -fno-sanitize-coverage=trace-cmp
# Commits are synced, which costs nothing in memory.
FUZZ_TMPDIR ?= $(firstword $(wildcard /dev/shm) /tmp)

# Up to eight edits, from the start.
FUZZ_FLAGS_pages = -max_len=107 -len_control=0

.PHONY: fuzz fuzz-run

fuzz: | $(AFTER_DEPS)
	$(if $(filter-out $(FUZZ_TARGETS),$(TARGET)),$(error TARGET is one of: $(FUZZ_TARGETS)))
	@$(MAKE) $(PARALLEL) fuzz-run BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(FUZZ_CFLAGS)'

fuzz-run: $(FUZZ_CHOSEN:%=fuzz-run-%)

# An archive, so that a target links only the parts of the program that it uses.
$(BUILD)/fuzzed.a: $(LIB_OBJECTS) $(filter-out %/tools/main.o,$(TOOL_OBJECTS))
	@rm -f $@ && $(AR) rcs $@ $^

$(FUZZ_TARGETS:%=$(BUILD)/%_fuzzer): $(BUILD)/%: $(BUILD)/tests/fuzz/%.o $(BUILD)/fuzzed.a
	$(call brief,LINK) $(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(TOOL_LIBS) $(LIB_LIBS)

fuzz-run-%: $(BUILD)/%_fuzzer FORCE
	@mkdir -p $(BUILD)/$*_corpus
	TMPDIR=$(FUZZ_TMPDIR) ASAN_OPTIONS=quarantine_size_mb=16 \
	    $< -max_total_time=$(or $(SECONDS),60) -timeout=20 \
	    -artifact_prefix=$(BUILD)/$*- $(FUZZ_FLAGS_$*) $(FUZZ_FLAGS) \
	    $(BUILD)/$*_corpus $(wildcard tests/fuzz/$*_seeds)

-include $(FUZZ_TARGETS:%=$(BUILD)/tests/fuzz/%_fuzzer.d)
