/* Rows from GeoJSON. A property may first appear in the last feature and the crs after it, so the
 * features wait in a temporary file until all have been parsed. */
#include "base/failure.h"
#include "base/memory.h"
#include "base/number.h"
#include "formats/read/features.h"
#include "formats/read/formats.h"
#include "formats/read/row_spool.h"

#include <ctype.h>
#include <math.h>
#include <search.h>
#include <stdlib.h>

/* Besides a layer's columns there may be two kinds of id, x and y. Slot 0 is the Feature's id. */
enum { MAX_SLOTS = HL_MAX_COLUMNS + 4, FEATURE_ID = 0 };

/* The part of a feature that a property may only duplicate, as in the output of dump. */
typedef enum echo { ECHO_NONE, ECHO_ID, ECHO_X, ECHO_Y } echo;

typedef struct slot {
    char *name;
    echo repeats;
    uint64_t filled, repeated; /* points that have a value; those where it is the echo */
    uint64_t last;             /* the last feature that had it */
    const char *value;
} slot;

typedef struct geojson {
    FILE *spool;
    buffer text, name, crs, choice;
    struct hsearch_data by_name;
    slot slots[MAX_SLOTS];
    size_t slot_count;
    uint64_t points;
    bool beyond_degrees, shared_lines;
    uint64_t last_line;
    size_t name_bytes;

    slot *id, *columns[MAX_SLOTS];
    const char *names[MAX_SLOTS], *values[MAX_SLOTS];
} geojson;

/* Zero bytes and byte-order marks are passed over too, as the text is not yet decoded. */
static bool recognises_geojson(const stream *in)
{
    char start[3] = "";
    size_t size = 0;
    for (const char *at = in->at; at < in->end && size < sizeof start; at++)
        if (!strchr(" \t\r\n\x1e\xef\xbb\xbf\xfe\xff", *at))
            start[size++] = *at;
    return memcmp(start, "{\"", 2) == 0 || memcmp(start, "[{\"", 3) == 0;
}

static bool add_slot(geojson *file, const char *name, slot **added)
{
    if (file->slot_count == MAX_SLOTS)
        return failed_with(
            FAIL(HL_INVALID, "there are more than %d properties; leave some out", HL_MAX_COLUMNS));
    file->name_bytes += strlen(name);
    if (file->name_bytes > (size_t)HL_MAX_ROW_BYTES)
        return failed_with(
            FAIL(HL_INVALID, "the names of the properties take more than 16 MiB; shorten them"));
    *added = &file->slots[file->slot_count++];
    **added = (slot){.name = strdup(name),
                     .repeats = strcmp(name, "id") == 0  ? ECHO_ID
                                : strcmp(name, "x") == 0 ? ECHO_X
                                : strcmp(name, "y") == 0 ? ECHO_Y
                                                         : ECHO_NONE};
    ENTRY *entry;
    return ((*added)->name &&
            hsearch_r((ENTRY){(*added)->name, *added}, ENTER, &entry, &file->by_name)) ||
           out_of_memory();
}

/* A name that one feature has twice becomes name_2, so that neither value is lost. */
static bool find_slot(geojson *file, const char *name, uint64_t number, slot **found)
{
    const char *stem = *name ? name : "unnamed";
    name = stem;
    for (unsigned copy = 2;; copy++) {
        ENTRY *entry;
        if (!hsearch_r((ENTRY){.key = (char *)name}, FIND, &entry, &file->by_name))
            return add_slot(file, name, found);
        *found = entry->data;
        if ((*found)->last != number)
            return true;
        file->name.size = 0;
        buffer_format(&file->name, "%s_%u", stem, copy);
        name = buffer_string(&file->name);
        if (file->name.failed)
            return out_of_memory();
    }
}

static bool is_echo(echo kind, const char *value, const feature *found)
{
    double number;
    if (kind == ECHO_ID)
        return strcmp(value, found->id) == 0;
    return kind != ECHO_NONE && number_parse(value, strlen(value), &number) &&
           number == (kind == ECHO_X ? found->x : found->y);
}

/* In the spool a value is its slot's position in two bytes, and its terminated text. */
static void add_value(geojson *file, slot *column, const char *value, const feature *found)
{
    column->last = found->number;
    if (!*value)
        return;
    column->filled++;
    column->repeated += is_echo(column->repeats, value, found);
    const uint16_t position = (uint16_t)(column - file->slots);
    buffer_add(&file->text, &position, sizeof position);
    buffer_add(&file->text, value, strlen(value) + 1);
}

static bool add_point(geojson *file, const feature *found)
{
    file->points++;
    file->beyond_degrees |= fabs(found->x) > 360 || fabs(found->y) > 90;
    add_value(file, &file->slots[FEATURE_ID], found->id, found);
    for (size_t at = 0; at < found->properties->size;) {
        const char *name = found->properties->data + at, *value = name + strlen(name) + 1;
        at += (size_t)(value - name) + strlen(value) + 1;
        slot *column;
        if (!find_slot(file, name, found->number, &column))
            return false;
        add_value(file, column, value, found);
    }
    return true;
}

static bool take_feature(void *context, const feature *found)
{
    geojson *file = context;
    file->shared_lines |= found->line == file->last_line;
    file->last_line = found->line;
    file->text.size = 0;
    if (found->result == READ_BAD_ROW)
        buffer_add_text(&file->text, found->problem);
    if (found->result == READ_OK && !add_point(file, found))
        return false;
    const spooled_row row = {
        found->line, found->number, found->x, found->y, (uint32_t)file->text.size, found->result};
    return file->text.failed ? out_of_memory()
                             : row_spool_write(file->spool, &row, file->text.data);
}

static bool only_repeats(const geojson *file, const slot *column)
{
    return column->repeated && column->repeated == file->points;
}

/* Lists the columns that do not duplicate the id or a coordinate, and returns their number. */
static size_t list_columns(geojson *file, const char *wanted_id)
{
    size_t count = 0;
    for (size_t i = FEATURE_ID + 1; i < file->slot_count; i++) {
        slot *column = &file->slots[i];
        const bool wanted = wanted_id && strcmp(column->name, wanted_id) == 0;
        if (!only_repeats(file, column) || (wanted && column->repeats != ECHO_ID)) {
            file->columns[count] = column;
            file->names[count++] = column->name;
        }
    }
    if (file->slots[FEATURE_ID].filled) {
        const bool taken = position_of_name(file->names, count, "id") != NO_POSITION;
        file->columns[count] = &file->slots[FEATURE_ID];
        file->names[count++] = taken ? "feature_id" : "id";
    }
    return count;
}

/* The Features' own ids, or else a property `id`, provided that every point has one. */
static size_t detect_id(const geojson *file, size_t count)
{
    if (file->points && file->slots[FEATURE_ID].filled == file->points)
        return count - 1;
    const size_t position = position_of_name(file->names, count, "id");
    return position != NO_POSITION && file->columns[position]->filled == file->points ? position
                                                                                      : NO_POSITION;
}

static bool choose_columns(row_source *source, geojson *file, const char *wanted_id)
{
    const size_t count = list_columns(file, wanted_id);
    size_t id = detect_id(file, count);
    if (wanted_id && file->points && !find_id_column(source, file->names, count, wanted_id, &id))
        return false;
    buffer_format(&file->choice, "GeoJSON, id: %s",
                  id == NO_POSITION                               ? "feature number"
                  : file->columns[id] == &file->slots[FEATURE_ID] ? "the features' own"
                                                                  : file->names[id]);
    if (id != NO_POSITION) {
        file->id = file->columns[id];
        source->detected_id = wanted_id ? NULL : file->names[id];
    }
    for (size_t i = 0; i < count; i++)
        if (i != id) {
            file->columns[source->column_count] = file->columns[i];
            file->names[source->column_count++] = file->names[i];
        }
    source->columns = file->names;
    return true;
}

/* The last number in a crs member is its code. EPSG keeps most geographic systems between 4000 and
 * 4999; the few projected ones there have coordinates far beyond 360. */
static bool is_geographic(const char *crs, bool beyond_degrees)
{
    static const long others[] = {3824, 6318, 6365, 6668, 6706, 7844, 9057};
    long code = 0;
    for (const char *at = crs; *at; at++)
        if (isdigit((unsigned char)*at) && (at == crs || !isdigit((unsigned char)at[-1])))
            code = strtol(at, NULL, 10);
    bool known = code == 4326 || strcasestr(crs, "CRS84") || strcasestr(crs, "CRS:84") ||
                 strcasestr(crs, "CRS83") || strcasestr(crs, "CRS27");
    for (size_t i = 0; i < COUNT_OF(others); i++)
        known |= code == others[i];
    return known || (code >= 4000 && code <= 4999 && !beyond_degrees);
}

static hl_metric choose_metric(geojson *file)
{
    if (file->crs.size)
        return is_geographic(buffer_string(&file->crs), file->beyond_degrees) ? HL_SPHERE
                                                                              : HL_PLANE;
    /* The program's own output has no crs, but calls its coordinates x and y. */
    size_t echoes = 0;
    for (size_t i = 0; i < file->slot_count; i++)
        echoes += file->slots[i].repeats >= ECHO_X && only_repeats(file, &file->slots[i]);
    return echoes == 2 && file->beyond_degrees ? HL_PLANE : HL_SPHERE;
}

static bool open_geojson(row_source *source, const row_options *options)
{
    geojson *file = calloc(1, sizeof *file);
    source->state = file;
    if (!file || !hcreate_r(2 * (size_t)MAX_SLOTS, &file->by_name))
        return out_of_memory();
    file->slot_count = FEATURE_ID + 1;
    if (!refuse_text_options(source, options, "GeoJSON") ||
        !stream_decode(&source->in, options->encoding) || !row_spool_open(&file->spool) ||
        !features_read(&source->in, take_feature, file, &file->crs) ||
        !row_spool_rewind(file->spool) || !choose_columns(source, file, options->id))
        return false;
    source->metric = choose_metric(file);
    source->choice = buffer_string(&file->choice);
    if (file->shared_lines)
        source->unit = "feature";
    return true;
}

static void unpack_values(geojson *file, size_t column_count)
{
    for (size_t i = 0; i < file->slot_count; i++)
        file->slots[i].value = "";
    for (size_t at = 0; at < file->text.size;) {
        uint16_t position;
        memcpy(&position, file->text.data + at, sizeof position);
        file->slots[position].value = file->text.data + at + sizeof position;
        at += sizeof position + strlen(file->slots[position].value) + 1;
    }
    for (size_t i = 0; i < column_count; i++)
        file->values[i] = file->columns[i]->value;
}

static read_result next_geojson(row_source *source, hl_row *row)
{
    geojson *file = source->state;
    spooled_row kept;
    const read_result result = row_spool_read(file->spool, &kept, &file->text);
    if (result != READ_OK)
        return result;
    *row = (hl_row){.x = kept.x,
                    .y = kept.y,
                    .values = file->values,
                    .line = file->shared_lines ? kept.number : kept.line};
    if (kept.result == READ_BAD_ROW)
        failed_with(FAIL(HL_INVALID, "%s", buffer_string(&file->text)));
    if (kept.result == READ_OK) {
        unpack_values(file, source->column_count);
        row->id = file->id ? file->id->value : NULL;
    }
    return (read_result)kept.result;
}

static void close_geojson(row_source *source)
{
    geojson *file = source->state;
    if (!file)
        return;
    if (file->spool)
        (void)fclose(file->spool);
    hdestroy_r(&file->by_name);
    for (size_t i = 0; i < file->slot_count; i++)
        free(file->slots[i].name);
    buffer_free(&file->text);
    buffer_free(&file->name);
    buffer_free(&file->crs);
    buffer_free(&file->choice);
    free(file);
}

const row_format geojson_format = {recognises_geojson, open_geojson, next_geojson, close_geojson};
