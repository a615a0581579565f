# make test | test-asan | test-tsan [FILTER='suite/name*'] [DIRS='query pager'] [DATA=folder]
TEST_FOLDERS = $(if $(DIRS),tests/support $(addprefix tests/,$(DIRS:tests/%=%)),tests)
$(foreach folder,$(TEST_FOLDERS),$(if $(wildcard $(folder)),,$(error there is no folder $(folder))))
NOT_TESTS = tests/compat/% tests/fuzz/% tests/tsan/% $(if $(TEST_MAIN),tests/support/%_test.c)
TEST_SOURCES := $(filter-out $(NOT_TESTS),$(call files_in,$(TEST_FOLDERS),*.c)) $(TEST_MAIN)
TEST_OBJECTS = $(TEST_SOURCES:%.c=$(BUILD)/%.o)
TEST_LIBS = -lcriterion -lgmp -lqhull_r -lgeos_c
TEST_PROGRAM = $(BUILD)/hinterland-tests

TESTS_USE_TOOLS = $(filter tests/cli/% tests/tools/% tests/formats/%,$(TEST_SOURCES))
TEST_LINKED = $(TEST_OBJECTS) $(BUILD)/bench/harness/dataset.o $(LIB_OBJECTS) \
    $(if $(TESTS_USE_TOOLS),$(filter-out %/tools/main.o,$(TOOL_OBJECTS)))

# So that the tests take an empty DATA as none.
ifeq ($(DATA),)
unexport DATA
endif

.PHONY: test test-asan test-tsan

# Criterion's assertions expand to code that these warnings object to.
$(TEST_OBJECTS): WARNINGS = -Wall -Wextra -Wshadow

# Changes only with the list, so that another DIRS or a removed file links again.
$(TEST_PROGRAM).objects: FORCE
	@mkdir -p $(@D)
	@echo $(TEST_LINKED) | cmp -s - $@ || echo $(TEST_LINKED) > $@

$(TEST_PROGRAM): $(TEST_LINKED) $(TEST_PROGRAM).objects
	$(call brief,LINK) $(CC) $(CFLAGS) $(LDFLAGS) -o $@ @$@.objects $(TEST_LIBS) $(TOOL_LIBS) $(LIB_LIBS)

test: $(TEST_PROGRAM) $(if $(TESTS_USE_TOOLS),$(BUILD)/hinterland)
	HINTERLAND=$(abspath $(BUILD)/hinterland) $(if $(DATA),DATA=$(abspath $(DATA))) \
	    $(TEST_RUNNER) $(TEST_PROGRAM) --jobs $(JOBS) $(if $(FILTER),--filter '$(FILTER)') $(TEST_FLAGS)

# $(call sanitized_test,NAME,FLAGS): the tests, built with FLAGS in a folder of their own.
# Every test runs, some with fewer or smaller rounds unless BRIEF=0.
sanitized_test = BRIEF=$(or $(BRIEF),1) $(MAKE) $(PARALLEL) test BUILD=$(BUILD)/$1 TEST_RUNNER=scripts/run-sanitized \
    CFLAGS='-O1 -g -fno-omit-frame-pointer -fno-sanitize-recover=all $2'
ASAN_FLAGS = -fsanitize=address,undefined,float-cast-overflow

test-asan: | $(AFTER_DEPS)
	+$(call sanitized_test,asan,$(ASAN_FLAGS))

# Only the tests that start threads, which say so in their names. tests/tsan replaces Criterion.
test-tsan: | $(AFTER_DEPS)
	+$(call sanitized_test,tsan,-fsanitize=thread) TEST_MAIN=tests/tsan/runner.c TEST_LIBS=-lgmp \
	    CPPFLAGS='$(CPPFLAGS) -Itests/tsan' DIRS='cli concurrency' FILTER='$(or $(FILTER),*thread*)'

-include $(TEST_OBJECTS:.o=.d)
