# make bench [SECTIONS='uniform north-america'] [DATA=folder] [SCALE=0.1] [LIMIT=5] [RELEASE=program]
CXXFLAGS ?= -O2 -g
BENCH_CXXFLAGS = -std=c++17 -DNDEBUG -pthread -I. -Iinclude
BENCH_SOURCES := $(call files_in,bench/peers,*.cpp)
BENCH_OBJECTS = $(BENCH_SOURCES:%.cpp=$(BUILD)/%.o)
HARNESS_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(call files_in,bench/harness,*.c))
# What both bench/peers and bench/papers link. They use the program's traffic and laboratory.
HARNESS_LINKED = $(HARNESS_OBJECTS) $(filter-out %/tools/main.o,$(TOOL_OBJECTS)) $(LIB_OBJECTS)
BENCH_LIBS = -lgmp -lmpfr -lspatialindex -lsqlite3

.PHONY: bench bench-deps

# The peers are needed for nothing else, so `deps` leaves them out.
bench-deps: | $(AFTER_DEPS)
	@scripts/install-packages bench/peers/peers.packages

$(BUILD)/%.o: %.cpp | bench-deps
	@mkdir -p $(@D)
	$(call brief,CXX) $(CXX) $(BENCH_CXXFLAGS) -Wall -Wextra $(CPPFLAGS) $(CXXFLAGS) \
	    -MMD -MP -MT '$$(BUILD)/$*.o' -c -o $@ $<

$(BUILD)/hinterland-bench: $(BENCH_OBJECTS) $(HARNESS_LINKED)
	$(call brief,LINK) $(CXX) $(CXXFLAGS) $(LDFLAGS) -o $@ $^ $(BENCH_LIBS) $(TOOL_LIBS) $(LIB_LIBS)

# The section `release` needs the released program. Without git's history it is skipped.
RELEASE_COMMIT = 2d2c924
RELEASE_TREE = $(BUILD)/release-$(RELEASE_COMMIT)
RELEASE_BUILT = $(RELEASE_TREE)/build/hinterland
RELEASE ?= $(RELEASE_BUILT)

$(RELEASE_BUILT):
	@if git cat-file -e '$(RELEASE_COMMIT)^{commit}' 2>/dev/null; then \
	    mkdir -p $(RELEASE_TREE) && git archive $(RELEASE_COMMIT) | tar -x -C $(RELEASE_TREE) && \
	    $(MAKE) -C $(RELEASE_TREE) BUILD=build build/hinterland; \
	fi

bench: $(BUILD)/hinterland-bench $(BUILD)/hinterland \
    $(if $(filter release,$(or $(SECTIONS),release)),$(filter $(RELEASE_BUILT),$(RELEASE)))
	HINTERLAND=$(BUILD)/hinterland RELEASE=$(RELEASE) $(if $(DATA),DATA=$(DATA)) $< $(SECTIONS)

objects: $(HARNESS_OBJECTS)

-include $(BENCH_OBJECTS:.o=.d) $(HARNESS_OBJECTS:.o=.d)
