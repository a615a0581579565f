# make bench [SECTIONS='uniform north-america'] [DATA=folder]
CXXFLAGS ?= -O2 -g
BENCH_CXXFLAGS = -std=c++17 -DNDEBUG -pthread -I. -Iinclude
BENCH_SOURCES := $(call files_in,bench,*.cpp)
BENCH_OBJECTS = $(BENCH_SOURCES:%.cpp=$(BUILD)/%.o)
BENCH_TRAFFIC = $(filter $(addprefix $(BUILD)/tools/,traffic/% cli/failure.o cli/progress.o cli/interrupt.o) %/read/lines.o,$(TOOL_OBJECTS))
BENCH_LIBS = -lgmp -lmpfr -lspatialindex -lsqlite3

.PHONY: bench bench-deps

# The peers are needed for nothing else, so `deps` leaves them out.
bench-deps: | $(AFTER_DEPS)
	@scripts/install-packages bench/peers.packages

$(BUILD)/%.o: %.cpp | bench-deps
	@mkdir -p $(@D)
	$(CXX) $(BENCH_CXXFLAGS) -Wall -Wextra $(CPPFLAGS) $(CXXFLAGS) -MMD -MP -MT '$$(BUILD)/$*.o' -c -o $@ $<

$(BUILD)/hinterland-bench: $(BENCH_OBJECTS) $(BENCH_TRAFFIC) $(LIB_OBJECTS)
	$(CXX) $(CXXFLAGS) $(LDFLAGS) -o $@ $^ $(BENCH_LIBS) $(TOOL_LIBS) $(LIB_LIBS)

bench: $(BUILD)/hinterland-bench $(BUILD)/hinterland
	HINTERLAND=$(BUILD)/hinterland $(if $(DATA),DATA=$(DATA)) $< $(SECTIONS)

-include $(BENCH_OBJECTS:.o=.d)
