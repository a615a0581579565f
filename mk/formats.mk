# libhinterland-formats. It reads GeoJSON with yajl and Shapefiles with shapelib; the core library
# needs neither. The program links its objects directly.
FORMATS_LIBS = -lyajl -lshp -lz -lm
TOOL_LIBS += -lyajl -lshp

FORMATS_SOVERSION = 0
FORMATS_SONAME = libhinterland-formats.so.$(FORMATS_SOVERSION)
FORMATS_SHARED = libhinterland-formats.so.$(VERSION)

FORMATS_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(call files_in,formats,*.c))
# The core library exports nothing of base/, so this one has a private copy of what it uses.
FORMATS_LINKED = $(FORMATS_OBJECTS) \
    $(patsubst %,$(BUILD)/base/%.o,buffer error failure number_parse number_print)

$(FORMATS_OBJECTS): PROJECT_CFLAGS += -fPIC -fno-semantic-interposition

all: $(BUILD)/libhinterland-formats.a

$(BUILD)/libhinterland-formats.o: $(FORMATS_LINKED)

$(BUILD)/$(FORMATS_SHARED): $(FORMATS_LINKED) $(BUILD)/$(SHARED_LIBRARY) packaging/exports.map
	$(call link_shared,$(FORMATS_SONAME),$(FORMATS_LIBS))

FUZZ_FLAGS_formats = -max_len=2048

.PHONY: messages
includes: messages

messages:
	@scripts/check-messages $(LIB_FOLDERS) formats
