/* Formats that are recognised only to say how they can be converted. */
#include "base/buffer.h"
#include "base/failure.h"
#include "base/memory.h"
#include "formats/read/formats.h"

typedef struct foreign_kind {
    const char *magic;
    const char *mark; /* somewhere in the first window, or NULL */
    const char *name, *command, *remark;
} foreign_kind;

#define AS_GEOJSON "ogr2ogr -f GeoJSON /vsistdout/ "
/* Left to itself, GDAL misses the header of a sheet whose cells are all text. */
#define AS_CSV(kind) "ogr2ogr --config OGR_" kind "_HEADERS FORCE -f CSV /vsistdout/ "
#define ZIP "PK\x03\x04"

static const char sheet_remark[] = "with several sheets, name one after the file";

static const foreign_kind kinds[] = {
    {"SQLite format 3", NULL, "a GeoPackage or other SQLite file", AS_GEOJSON,
     "with several layers, name one after the file"},
    {"PAR1\x15", NULL, "a Parquet file", "ogr2ogr -f CSV -lco GEOMETRY=AS_WKT /vsistdout/ ",
     "GDAL must have its Parquet driver"},
    {ZIP, "[Content_Types].xml", "an xlsx workbook", AS_CSV("XLSX"), sheet_remark},
    {ZIP, "xl/worksheets/", "an xlsx workbook", AS_CSV("XLSX"), sheet_remark},
    {ZIP, "opendocument.spreadsheet", "an ods workbook", AS_CSV("ODS"), sheet_remark},
    {"\xd0\xcf\x11\xe0", NULL, "an xls workbook", AS_CSV("XLS"), sheet_remark},
    {ZIP, NULL, "a zip archive", AS_GEOJSON "/vsizip/", "for a Shapefile; or unzip it"},
};

static const foreign_kind *kind_of(const stream *in)
{
    const size_t size = (size_t)(in->end - in->at);
    for (const foreign_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++)
        if (size >= strlen(kind->magic) && memcmp(in->at, kind->magic, strlen(kind->magic)) == 0 &&
            (!kind->mark || memmem(in->at, size, kind->mark, strlen(kind->mark))))
            return kind;
    return NULL;
}

static bool recognises_foreign(const stream *in)
{
    return kind_of(in) != NULL;
}

static void add_shell_word(buffer *out, const char *word)
{
    buffer_add_char(out, '\'');
    for (; *word; word++)
        if (*word == '\'')
            buffer_add_text(out, "'\\''");
        else
            buffer_add_char(out, *word);
    buffer_add_char(out, '\'');
}

static bool open_foreign(row_source *source, const row_options *options)
{
    (void)options;
    const stream *in = &source->in;
    const foreign_kind *kind = kind_of(in);
    buffer file = {0};
    if (strcmp(in->name, "standard input") == 0 || in->inflater || !in->file_bytes)
        buffer_add_text(&file, "FILE");
    else
        add_shell_word(&file, in->name);
    failed_with(FAIL(HL_INVALID, "%s is %s; convert it with GDAL (%s): %s%s | %s", in->name,
                     kind->name, kind->remark, kind->command, buffer_string(&file),
                     "hinterland load DB LAYER -"));
    buffer_free(&file);
    return false;
}

static void close_foreign(row_source *source)
{
    (void)source;
}

const row_format foreign_format = {
    .recognises = recognises_foreign, .open = open_foreign, .close = close_foreign};
