# GeoJSON is read with yajl and Shapefiles with shapelib. The library needs neither.
TOOL_LIBS += -lyajl -lshp

FUZZ_FLAGS_formats = -max_len=2048
