/* Rows from a point Shapefile: the .shp, and the .shx, .dbf, .cpg and .prj beside it. */
#include "base/failure.h"
#include "formats/read/dbf.h"
#include "formats/read/formats.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { HEADER_BYTES = 100, PRJ_BYTES = 4096 };

typedef struct shapefile {
    SHPHandle shapes;
    dbf_table table;
    int next, count;
    size_t id; /* the column, or NO_POSITION */
    buffer path, choice;
} shapefile;

static bool recognises_shapefile(const stream *in)
{
    return in->end - in->at >= 4 && memcmp(in->at, "\0\0\x27\x0a", 4) == 0;
}

/* shapelib would print its own messages. */
static void ignore_message(const char *message)
{
    (void)message;
}

/* Whether the file with this extension exists in lower or upper case, which shapelib tries too.
 * Leaves its name in path. */
static bool find_sidecar(buffer *path, const char *name, const char *extension)
{
    const char *dot = strrchr(name, '.');
    const size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - name) : strlen(name);
    for (int upper = 1; upper >= 0; upper--) {
        path->size = 0;
        buffer_add(path, name, stem);
        for (const char *c = extension; *c; c++)
            buffer_add_char(path, (char)(upper ? toupper(*c) : *c));
        if (access(buffer_string(path), F_OK) == 0)
            return true;
    }
    return false;
}

static bool is_point_type(int type)
{
    return type == SHPT_POINT || type == SHPT_POINTZ || type == SHPT_POINTM ||
           type == SHPT_MULTIPOINT || type == SHPT_MULTIPOINTZ || type == SHPT_MULTIPOINTM;
}

static bool open_shapes(shapefile *file, const stream *in, SAHooks *hooks)
{
    if (in->inflater || !find_sidecar(&file->path, in->name, ".shp"))
        return failed_with(
            FAIL(HL_INVALID,
                 "%s is a Shapefile, which is read with the files beside it; give the path of "
                 "an uncompressed .shp",
                 in->name));
    if (!find_sidecar(&file->path, in->name, ".shx"))
        return failed_with(
            FAIL(HL_INVALID,
                 "%s is missing; copy it beside %s, or rebuild it with ogrinfo --config "
                 "SHAPE_RESTORE_SHX YES",
                 buffer_string(&file->path), in->name));
    if (in->end - in->at >= HEADER_BYTES)
        file->shapes = SHPOpenLL(in->name, "rb", hooks);
    if (!file->shapes)
        return failed_with(FAIL(
            HL_INVALID, "%s or its .shx is damaged or cannot be read; copy them again", in->name));
    int type;
    SHPGetInfo(file->shapes, &file->count, &type, NULL, NULL);
    return is_point_type(type) || type == SHPT_NULL ||
           failed_with(FAIL(HL_INVALID,
                            "%s holds shapes of type %s, not points; convert them to points",
                            in->name, SHPTypeName(type)));
}

static bool open_attributes(shapefile *file, const stream *in, SAHooks *hooks, const char *encoding)
{
    const bool found = find_sidecar(&file->path, in->name, ".dbf");
    const char *path = buffer_string(&file->path);
    if (!found) {
        stream_notice(in, HL_NOTICE_WARNING, "%s is missing, so the points have no attributes",
                      path);
        return true;
    }
    if (!dbf_open(&file->table, path, hooks, encoding))
        return false;
    const int records = DBFGetRecordCount(file->table.handle);
    return records == file->count ||
           failed_with(FAIL(HL_INVALID,
                            "%s has %d records for %d shapes; export the Shapefile again", path,
                            records, file->count));
}

/* A projected system holds the geographic one that it is based on, so it is looked for first. */
static const char *choose_metric(shapefile *file, row_source *source)
{
    source->metric = HL_PLANE;
    if (!find_sidecar(&file->path, source->in.name, ".prj"))
        return "without a .prj";
    char text[PRJ_BYTES] = "";
    FILE *prj = fopen(buffer_string(&file->path), "re");
    if (prj) {
        text[fread(text, 1, sizeof text - 1, prj)] = '\0';
        (void)fclose(prj);
    }
    if (strcasestr(text, "PROJCS") || strcasestr(text, "PROJCRS"))
        return "with a projected .prj";
    if (!strcasestr(text, "GEOGCS") && !strcasestr(text, "GEOGCRS") && !strcasestr(text, "GEODCRS"))
        return "with a .prj that is not understood";
    source->metric = HL_SPHERE;
    return "with a geographic .prj";
}

/* Takes the id out of the names or the values, which leaves the layer's columns. */
static const char *take_id(const shapefile *file, const char **strings)
{
    if (file->id == NO_POSITION)
        return NULL;
    const char *id = strings[file->id];
    for (size_t i = file->id; i + 1 < file->table.count; i++)
        strings[i] = strings[i + 1];
    return id;
}

/* GIS programs add a field `id` to a new layer, and it is often left empty. */
static size_t detect_id(const shapefile *file)
{
    const size_t id = position_of_name(file->table.names, file->table.count, "id");
    for (int i = 0; id != NO_POSITION && i < file->count; i++)
        if (!DBFIsRecordDeleted(file->table.handle, i) &&
            DBFIsAttributeNULL(file->table.handle, i, (int)id))
            return NO_POSITION;
    return id;
}

static bool open_shapefile(row_source *source, const row_options *options)
{
    shapefile *file = calloc(1, sizeof *file);
    source->state = file;
    if (!file)
        return out_of_memory();
    SAHooks hooks;
    SASetupDefaultHooks(&hooks);
    hooks.Error = ignore_message;
    if (!refuse_text_options(source, options, "a Shapefile") ||
        !open_shapes(file, &source->in, &hooks) ||
        !open_attributes(file, &source->in, &hooks, options->encoding))
        return false;
    if (!options->id)
        file->id = detect_id(file);
    else if (!find_id_column(source, file->table.names, file->table.count, options->id, &file->id))
        return false;
    const char *id = take_id(file, file->table.names);
    source->columns = file->table.names;
    source->column_count = file->table.count - (id != NULL);
    source->detected_id = options->id ? NULL : id;
    source->unit = "record";
    const char *projection = choose_metric(file, source);
    buffer_format(&file->choice, "Shapefile %s, id: %s", projection, id ? id : "record number");
    source->choice = buffer_string(&file->choice);
    return true;
}

static read_result place_of(const SHPObject *shape, hl_row *row)
{
    if (shape->nVertices == 0)
        return READ_NO_COORDINATES;
    if (!is_point_type(shape->nSHPType) || shape->nVertices > 1) {
        failed_with(FAIL(HL_INVALID, "it is a %s of %d points, not one point; split it",
                         SHPTypeName(shape->nSHPType), shape->nVertices));
        return READ_BAD_ROW;
    }
    row->x = shape->padfX[0];
    row->y = shape->padfY[0];
    return READ_OK;
}

static read_result fail_damaged(const row_source *source, int record, const char *part)
{
    failed_with(FAIL(HL_INVALID, "%s, record %d: the %s is cut short or damaged; copy it again",
                     source->in.name, record + 1, part));
    return READ_FAILED;
}

static read_result next_shapefile(row_source *source, hl_row *row)
{
    shapefile *file = source->state;
    DBFHandle records = file->table.handle;
    for (; records && file->next < file->count; file->next++) {
        if (!DBFReadTuple(records, file->next))
            return fail_damaged(source, file->next, ".dbf");
        if (!DBFIsRecordDeleted(records, file->next))
            break;
    }
    if (file->next == file->count)
        return READ_END;
    const int record = file->next++;
    row->line = (uint64_t)record + 1;
    SHPObject *shape = SHPReadObject(file->shapes, record);
    if (!shape)
        return fail_damaged(source, record, ".shp");
    const read_result result = place_of(shape, row);
    SHPDestroyObject(shape);
    if (result != READ_OK)
        return result;
    if (!dbf_read(&file->table, record))
        return READ_BAD_ROW;
    row->id = take_id(file, file->table.values);
    row->values = file->table.values;
    return READ_OK;
}

static void close_shapefile(row_source *source)
{
    shapefile *file = source->state;
    if (!file)
        return;
    if (file->shapes)
        SHPClose(file->shapes);
    dbf_close(&file->table);
    buffer_free(&file->path);
    buffer_free(&file->choice);
    free(file);
}

const row_format shapefile_format = {recognises_shapefile, open_shapefile, next_shapefile,
                                     close_shapefile};
