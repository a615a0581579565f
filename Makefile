BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
# Exact predicates rely on each operation being rounded once, as written.
PROJECT_CFLAGS = -std=c11 -D_GNU_SOURCE -ffp-contract=off -fno-math-errno -pthread -I. -Iinclude
LIB_LIBS = -llmdb -lz -lm -pthread

LIB_SOURCES := $(shell find storage pager geometry rstar query -name '*.c' | sort)
TOOL_SOURCES := $(shell find tools -name '*.c' | sort)
LIB_OBJECTS = $(LIB_SOURCES:%.c=$(BUILD)/%.o)
TOOL_OBJECTS = $(TOOL_SOURCES:%.c=$(BUILD)/%.o)

all: $(BUILD)/hinterland

$(BUILD)/hinterland: $(TOOL_OBJECTS) $(LIB_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIB_LIBS)

# These two files are entered only after the processor has been asked what it can run.
ifneq ($(filter x86_64%,$(shell $(CC) -dumpmachine)),)
$(BUILD)/geometry/kernels_avx512.o: TARGET_FLAGS = -mavx512f -mavx512dq -mavx512vl -mfma -mpopcnt
$(BUILD)/geometry/kernels_avx2.o: TARGET_FLAGS = -mavx2 -mfma -mpopcnt
endif

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_CFLAGS) $(WARNINGS) $(TARGET_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

-include $(LIB_OBJECTS:.o=.d) $(TOOL_OBJECTS:.o=.d)
