#include "formats/read/rows.h"

#include "formats/read/formats.h"

/* Tried in order. The last takes anything. */
static const row_format *const formats[] = {&shapefile_format, &foreign_format, &geojson_format,
                                            &dimacs_format, &delimited_format};

bool rows_open(row_source *source, const char *path, const row_options *options)
{
    *source = (row_source){.unit = "line", .policy = options->policy};
    if (!stream_open(&source->in, path))
        return false;
    for (size_t i = 0; i < sizeof formats / sizeof(const row_format *); i++) {
        source->format = formats[i];
        if (!source->format->recognises || source->format->recognises(&source->in))
            break;
    }
    return source->format->open(source, options);
}

void rows_close(row_source *source)
{
    if (source->format)
        source->format->close(source);
    stream_close(&source->in);
    *source = (row_source){0};
}
