#include "tools/batch/sites.h"

#include "formats/temporary.h"
#include "formats/write/escape.h"
#include "tools/cli/failure.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_LABEL_BYTES = 1 << 20 }; /* of a list, after which it takes no more sites */

void site_list_free(site_list *list)
{
    buffer_free(&list->sites);
    buffer_free(&list->labels);
}

static bool fail_copy(void)
{
    return REFUSE("cannot keep the queries in a temporary file: %s; set TMPDIR", strerror(errno));
}

static bool open_temporary(FILE **file)
{
    *file = temporary_open();
    return *file || fail_copy();
}

static bool save_id(void *file, const hl_point *point, const hl_record *record)
{
    return (fwrite(point, sizeof *point, 1, file) == 1 &&
            fwrite(record->id, strlen(record->id) + 1, 1, file) == 1) ||
           fail_copy();
}

/* Ids go to a temporary file, since a scan cannot be paused and they may not fit in memory. */
static bool list_layer(site_source *source)
{
    if (!open_temporary(&source->layer_ids))
        return false;
    source->text_ids = hl_layer_describe(source->options.whole_layer).text_ids;
    const hl_status status = hl_scan_ids(source->options.reader, source->options.whole_layer,
                                         save_id, source->layer_ids);
    return status != HL_STOPPED && succeeded(status) &&
           (fseek(source->layer_ids, 0, SEEK_SET) == 0 || fail_copy());
}

static read_result next_of_layer(site_source *source, hl_row *row)
{
    hl_point point;
    if (fread(&point, sizeof point, 1, source->layer_ids) != 1 ||
        getdelim(&source->layer_id, &source->layer_id_room, '\0', source->layer_ids) < 0)
        return feof(source->layer_ids) || fail_copy() ? READ_END : READ_FAILED;
    *row = (hl_row){.id = source->layer_id, .x = point.x, .y = point.y};
    return READ_OK;
}

bool sites_open(site_source *source, const site_options *options, bool replayable)
{
    *source = (site_source){.options = *options};
    if (options->ids_path) {
        if (!stream_open(&source->ids_file, options->ids_path) ||
            !records_open(&source->ids, &source->ids_file, DELIMITER_NONE))
            return false;
        source->name = source->ids_file.name;
    } else if (options->points_path && !options->each) {
        if (!rows_open(&source->points, options->points_path, &options->columns))
            return false;
        source->name = source->points.in.name;
    } else if (options->whole_layer && !list_layer(source)) {
        return false;
    }
    return !replayable || open_temporary(&source->copy);
}

bool site_in_range(hl_metric metric, double x, double y)
{
    const bool sphere = metric == HL_SPHERE;
    return fabs(x) <= (sphere ? 360 : HL_MAX_COORDINATE) &&
           fabs(y) <= (sphere ? 90 : HL_MAX_COORDINATE);
}

/* With --skip-bad, points that are out of range are skipped here: a query at one would fail and
 * end the batch. */
static read_result next_point(site_source *source, hl_row *row)
{
    for (;;) {
        const read_result result = rows_next(&source->points, row);
        if (result != READ_OK || source->points.policy != HL_ROWS_SKIP_BAD ||
            site_in_range(source->options.metric, row->x, row->y))
            return result;
        failure_record(EXIT_FAILED, "(%g, %g) is out of range", row->x, row->y);
        rows_reject(&source->points, row->line);
    }
}

static read_result next_row(site_source *source, hl_row *row)
{
    const site_options *options = &source->options;
    if (options->whole_layer)
        return next_of_layer(source, row);
    if (options->points_path)
        return next_point(source, row);
    if (options->ids_path) {
        const read_result result = records_next(&source->ids);
        *row = (hl_row){.id = source->ids.fields[0].text, .line = source->ids.line};
        return result;
    }
    *row = (hl_row){.id = options->id, .x = options->x, .y = options->y};
    return source->taken == 0 ? READ_OK : READ_END;
}

static bool read_sites(site_source *source, size_t wanted, site_list *list)
{
    const site_options *options = &source->options;
    const bool stored =
        options->id || options->ids_path || (options->whole_layer && !options->each);
    while (site_count(list) < wanted && list->labels.size < MAX_LABEL_BYTES) {
        hl_row row = {0};
        const read_result result = next_row(source, &row);
        if (result != READ_OK)
            return result == READ_END;
        source->taken++;
        const site next = {row.x, row.y, stored, source->text_ids, list->labels.size, row.line};
        if (row.id)
            buffer_add_text(&list->labels, row.id);
        else
            write_integer(&list->labels,
                          (int64_t)(options->points_path ? source->points.number : source->taken));
        buffer_add_char(&list->labels, '\0');
        if (!list->labels.failed)
            buffer_add(&list->sites, &next, sizeof next);
        if (list->labels.failed || list->sites.failed)
            return REFUSE_MEMORY();
    }
    return true;
}

static bool save(FILE *copy, const buffer *bytes)
{
    return (fwrite(&bytes->size, sizeof bytes->size, 1, copy) == 1 &&
            (bytes->size == 0 || fwrite(bytes->data, bytes->size, 1, copy) == 1)) ||
           fail_copy();
}

static bool restore(FILE *copy, buffer *bytes)
{
    size_t size;
    if (fread(&size, sizeof size, 1, copy) != 1)
        return fail_copy();
    char *room = buffer_room(bytes, size);
    if (!room)
        return REFUSE_MEMORY();
    if (fread(room, 1, size, copy) != size)
        return fail_copy();
    bytes->size = size;
    return true;
}

bool sites_take(site_source *source, size_t wanted, site_list *list)
{
    list->sites.size = list->labels.size = 0;
    if (source->replaying)
        return restore(source->copy, &list->labels) && restore(source->copy, &list->sites);
    return read_sites(source, wanted, list) &&
           (!source->copy ||
            (save(source->copy, &list->labels) && save(source->copy, &list->sites)));
}

bool sites_replay(site_source *source)
{
    source->replaying = true;
    return fseek(source->copy, 0, SEEK_SET) == 0 || fail_copy();
}

void sites_report(const site_source *source)
{
    if (!source->options.points_path || source->options.each)
        return;
    note("read the sites from %s (%s)", source->name, source->points.choice);
    rows_report(&source->points);
}

void sites_close(site_source *source)
{
    if (source->copy)
        (void)fclose(source->copy);
    if (source->layer_ids)
        (void)fclose(source->layer_ids);
    free(source->layer_id);
    records_close(&source->ids);
    stream_close(&source->ids_file);
    rows_close(&source->points);
}
