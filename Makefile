# make [deps] all | demo | test | test-asan | lint | strict | includes | bench | install | clean
# V=1 prints every command. Each area keeps its targets in mk/AREA.mk and the Debian packages it needs in mk/AREA.packages.
BUILD ?= build
CFLAGS ?= -O2 -g
JOBS ?= $(shell nproc)
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
# Exact predicates rely on each operation being rounded once, as written.
PROJECT_CFLAGS = -std=c11 -D_GNU_SOURCE -ffp-contract=off -fno-math-errno -pthread -I. -Iinclude
LIB_LIBS = -llmdb -lz -lm -pthread
TOOL_LIBS =
# The sanitizers' and the fuzzers' builds also check the invariants of base/assert.h.
PROJECT_CFLAGS += $(if $(findstring -fsanitize,$(CFLAGS)),-DCHECK_INVARIANTS)

# Real data for tests and benchmarks, which is not in the repository: see docs/development.md.
# Unless DATA names a folder, ../shared/data is used if it is there.
DATA ?= $(wildcard ../shared/data)

# $(call brief,VERB) starts a recipe's line. It prints the verb and the target; with V=1 the whole
# command, and with make -s nothing.
SILENT := $(findstring s,$(firstword -$(MAKEFLAGS)))
brief = $(if $(filter 1,$(V)),,@$(if $(SILENT),,printf '  %-4s %s\n' $1 $@;))

HEADER = include/hinterland.h
VERSION := $(shell sed -n 's/^.define HL_VERSION "\(.*\)"/\1/p' $(HEADER))
# It does not follow VERSION: the interface only gains calls, so programs already built go on loading.
SOVERSION = 0.1
SONAME = libhinterland.so.$(SOVERSION)
SHARED_LIBRARY = libhinterland.so.$(VERSION)

# $(call files_in,FOLDERS,PATTERN): the files of those folders that exist.
files_in = $(if $(wildcard $1),$(sort $(shell find $(wildcard $1) -name '$2')))

# In the order in which they may include each other.
LIB_FOLDERS = base storage pager geometry btree rstar vortree database query
LIB_SOURCES := $(call files_in,$(LIB_FOLDERS),*.c)
TOOL_SOURCES := $(call files_in,formats tools,*.c)
LIB_OBJECTS = $(LIB_SOURCES:%.c=$(BUILD)/%.o)
TOOL_OBJECTS = $(TOOL_SOURCES:%.c=$(BUILD)/%.o)

# Whatever needs a package waits for this, so that `make -j deps test` installs first.
AFTER_DEPS = $(filter deps,$(MAKECMDGOALS))
# A second make uses every core, unless the first was told how many to use.
PARALLEL = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

.PHONY: all deps clean FORCE
.DELETE_ON_ERROR:

all: $(BUILD)/hinterland $(BUILD)/libhinterland.a

$(BUILD)/hinterland: $(TOOL_OBJECTS) $(LIB_OBJECTS)
	$(call brief,LINK) $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS) $(LIB_LIBS)

# These two files are entered only after the processor has been asked what it can run.
# The compiler is asked late, since `deps` may have yet to install it.
on_x86 = $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),$1)
%/geometry/kernels_avx512.o %/geometry/kernels_avx512.c.tidy: \
    TARGET_FLAGS = $(call on_x86,-mavx512f -mavx512dq -mavx512vl -mfma -mpopcnt)
%/geometry/kernels_avx2.o %/geometry/kernels_avx2.c.tidy: \
    TARGET_FLAGS = $(call on_x86,-mavx2 -mfma -mpopcnt)

# One set of objects serves the program and both libraries. The second flag keeps calls inlined.
$(LIB_OBJECTS): PROJECT_CFLAGS += -fPIC -fno-semantic-interposition

$(BUILD)/%.o: %.c | $(AFTER_DEPS)
	@mkdir -p $(@D)
	$(call brief,CC) $(CC) $(PROJECT_CFLAGS) $(WARNINGS) $(TARGET_FLAGS) $(CPPFLAGS) $(CFLAGS) \
	    -MMD -MP -MT '$$(BUILD)/$*.o' -c -o $@ $<

deps:
	@scripts/install-packages $(wildcard mk/*.packages)

clean:
	rm -rf $(BUILD)

include $(sort $(wildcard mk/*.mk))
-include $(LIB_OBJECTS:.o=.d) $(TOOL_OBJECTS:.o=.d)
