/* hl_load_*: stages the rows, resolves their ids, and then writes the layer's records and indexes.
 */
#include <inttypes.h>

#include "database/db.h"
#include "database/ids.h"
#include "database/load/arrays.h"
#include "database/load/index.h"
#include "database/load/repeats.h"
#include "database/records/build.h"
#include "rstar/covering_radius.h"
#include "vortree/build.h"

enum { STEPS_PER_ROW = 5 }; /* ids, records, sorting, leaves, the id index */

struct hl_loader {
    hl_txn *txn;
    hl_load_options options; /* without its pointers to names */
    char *id_column;
    workspace space;
    hl_layer layer;
    staging rows;
    repeats repeated;
    bool renumbered;
    job_progress progress;
    spool_cursor cursor; /* over one of repeated's spools */
};

void hl_load_cancel(hl_loader *loader)
{
    if (!loader)
        return;
    loader->txn->loading = false;
    staging_close(&loader->rows);
    repeats_close(&loader->repeated);
    layer_release(&loader->layer);
    mem_free(loader->id_column);
    mem_free(loader);
}

static hl_status check_options(const hl_load_options *options)
{
    if ((unsigned)options->metric > HL_SPHERE || (unsigned)options->index > HL_VORTREE ||
        (unsigned)options->on_repeat > HL_REPEAT_RENUMBER ||
        (unsigned)options->build > HL_BUILD_INSERT)
        return FAIL(HL_INVALID, "the metric, index, build or on_repeat of the load is unknown");
    return HL_OK;
}

hl_status hl_load_begin(hl_txn *txn, const char *layer, const hl_load_options *options,
                        hl_loader **loader)
{
    const hl_load_options chosen = options ? *options : (hl_load_options){0};
    *loader = NULL;
    TRY(txn_ready(txn));
    TRY(check_options(&chosen));
    workspace space;
    TRY(txn_workspace(txn, chosen.memory, &space));
    TRY(txn_flush_edits(txn));
    if (!chosen.replace && layer_set_get(txn->layers, layer))
        return FAIL(HL_EXISTS, "layer %s exists already; the `replace` option loads over it",
                    layer);
    hl_loader *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    self->txn = txn;
    self->options = chosen;
    self->space = space;
    self->progress = progress_for(&chosen);
    staging_open(&self->rows, self->space, chosen.metric, chosen.column_count);
    self->id_column = mem_copy_text(chosen.id_column ? chosen.id_column : "id");
    const hl_status status =
        self->id_column ? layer_create(&self->layer, layer, chosen.metric, chosen.index,
                                       txn->pages.state, chosen.columns, chosen.column_count)
                        : HL_NO_MEMORY;
    if (status != HL_OK) {
        hl_load_cancel(self);
        return status;
    }
    txn->loading = true;
    *loader = self;
    return HL_OK;
}

hl_status hl_load_row(hl_loader *loader, const hl_row *row)
{
    const hl_status status = staging_add(&loader->rows, row);
    return status == HL_INVALID ? status : txn_changed(loader->txn, status);
}

hl_status hl_load_array(hl_loader *loader, const hl_rows *rows)
{
    hl_rows given;
    TRY(arrays_take(&given, rows, loader->rows.column_count));
    loader->progress.total = 1; /* so that the share is 0 until hl_load_finish */
    const hl_status status = arrays_stage(&loader->rows, &given, &loader->progress);
    return status == HL_INVALID ? status : txn_changed(loader->txn, status);
}

static hl_status keep_ids_as_column(hl_loader *self)
{
    const hl_layer *old = &self->layer;
    const char **columns = mem_alloc(old->column_count + 1, sizeof *columns);
    if (!columns)
        return HL_NO_MEMORY;
    columns[0] = self->id_column;
    for (size_t i = 0; i < old->column_count; i++)
        columns[i + 1] = old->columns[i];
    hl_layer wider;
    const hl_status status = layer_create(&wider, old->name, layer_metric(old), old->index,
                                          self->txn->pages.state, columns, old->column_count + 1);
    mem_free((void *)columns);
    TRY(status);
    wider.properties = old->properties;
    self->layer.properties = (byte_buffer){0};
    layer_release(&self->layer);
    self->layer = wider;
    self->renumbered = true;
    repeats_close(&self->repeated);
    return HL_OK;
}

static hl_status resolve_ids(hl_loader *self, hl_load_report *report)
{
    const repeats *repeated = &self->repeated;
    TRY(repeats_find(&self->repeated, &self->rows, self->space, &self->progress));
    self->layer.text_ids = self->rows.ids == IDS_TEXT;
    report->repeats = repeated->count;
    if (repeated->count == 0)
        return HL_OK;
    uint64_t original_line;
    byte_span text;
    TRY(staging_line(&self->rows, repeated->earliest, &report->first_repeat_line));
    TRY(staging_line(&self->rows, repeated->earliest_original, &original_line));
    TRY(staging_text(&self->rows, repeated->earliest, &text));
    if (self->options.on_repeat == HL_REPEAT_FAIL)
        return FAIL(HL_EXISTS, "line %" PRIu64 ": id %.200s is repeated from line %" PRIu64,
                    report->first_repeat_line, (const char *)text.bytes, original_line);
    return self->options.on_repeat == HL_REPEAT_RENUMBER ? keep_ids_as_column(self) : HL_OK;
}

static bool keys_are_ids(const hl_loader *self)
{
    return self->rows.ids == IDS_INTEGER && !self->renumbered;
}

typedef hl_status (*row_visitor)(hl_loader *self, void *target, uint64_t number, int64_t key);

static hl_status visit_row(hl_loader *self, row_visitor visit, void *target, uint64_t number)
{
    int64_t key = (int64_t)number + 1;
    if (keys_are_ids(self))
        TRY(staging_integer_id(&self->rows, number, &key));
    self->layer.last_key = MAX(self->layer.last_key, key);
    TRY(visit(self, target, number, key));
    return progress_add(&self->progress, 1);
}

/* Visits the rows in order of arrival, skipping those whose id is a repeat. */
static hl_status each_row(hl_loader *self, row_visitor visit, void *target)
{
    const spool *skipped = &self->repeated.numbers;
    spool_cursor_start(&self->cursor, skipped);
    for (uint64_t number = 0, offset = 0; number < self->rows.count; number++) {
        uint64_t stop = self->rows.count;
        if (offset < spool_size(skipped))
            TRY(spool_cursor_read(&self->cursor, offset, &stop, sizeof stop));
        offset += sizeof stop;
        for (; number < stop; number++)
            TRY(visit_row(self, visit, target, number));
    }
    return HL_OK;
}

static hl_status each_row_by_key(hl_loader *self, row_visitor visit, void *target)
{
    const spool *firsts = &self->repeated.firsts;
    if (!keys_are_ids(self) || self->rows.ids_rise)
        return each_row(self, visit, target);
    spool_cursor_start(&self->cursor, firsts);
    for (uint64_t offset = 0; offset < spool_size(firsts); offset += sizeof(first_row)) {
        first_row first;
        TRY(spool_cursor_read(&self->cursor, offset, &first, sizeof first));
        TRY(visit_row(self, visit, target, first.number));
    }
    return HL_OK;
}

static hl_status staged_record(hl_loader *self, uint64_t number, byte_span *record)
{
    const char *id;
    TRY(staging_text(&self->rows, number, record));
    if (!self->layer.text_ids && !self->renumbered)
        (void)bytes_take_text(record, &id);
    return HL_OK;
}

static hl_status put_record(hl_loader *self, void *records, uint64_t number, int64_t key)
{
    byte_span record;
    TRY(staged_record(self, number, &record));
    return records_put(records, key, record);
}

static hl_status sort_record(hl_loader *self, void *sorted, uint64_t number, int64_t key)
{
    staged_point point;
    byte_span record;
    TRY(staging_point(&self->rows, number, &point));
    TRY(staged_record(self, number, &record));
    return record_sorter_add(sorted, position_of((hl_point){key, point.x, point.y}), record);
}

static hl_status feed_records(void *context, record_sorter *sorted)
{
    return each_row(context, sort_record, sorted);
}

static hl_status write_records(hl_loader *self)
{
    if (!layer_has_records(&self->layer))
        return progress_add(&self->progress, self->rows.count);
    if (records_lie_by_place(&self->layer))
        return records_build(&self->txn->pages, &self->layer, workspace_share(self->space, 5),
                             &self->progress, feed_records, self);
    record_cursor records = {&self->txn->pages, &self->layer.records, .role = HL_ROLE_ATTRIBUTES};
    hl_status status = each_row_by_key(self, put_record, &records);
    if (status == HL_OK)
        status = records_flush(&records);
    records_release(&records);
    return status;
}

static hl_status list_names(hl_loader *self, btree_builder *names)
{
    const spool *firsts = &self->repeated.firsts;
    spool_cursor_start(&self->cursor, firsts);
    for (uint64_t offset = 0; self->layer.text_ids && offset < spool_size(firsts);
         offset += sizeof(first_row)) {
        first_row first;
        TRY(spool_cursor_read(&self->cursor, offset, &first, sizeof first));
        TRY(btree_build_add(names, (btree_entry){first.slot, first.number + 1}));
    }
    return HL_OK;
}

static hl_status pack_row(hl_loader *self, void *tree, uint64_t number, int64_t key)
{
    staged_point point;
    TRY(staging_point(&self->rows, number, &point));
    return pack_add(tree, point.x, point.y, key);
}

static hl_status feed_points(void *context, packer *tree)
{
    hl_loader *self = context;
    TRY(each_row(self, pack_row, tree));
    staging_close(&self->rows);
    return HL_OK;
}

static hl_status insert_row(hl_loader *self, void *editor, uint64_t number, int64_t key)
{
    staged_point point;
    TRY(staging_point(&self->rows, number, &point));
    const node_entry entry = entry_of_point(&self->layer.tree.layout, point.x, point.y, key);
    return tree_insert(editor, &entry);
}

static hl_status write_index(hl_loader *self)
{
    pager *pages = &self->txn->pages;
    if (self->options.build == HL_BUILD_BULK)
        return index_pack(pages, &self->layer, self->space, &self->progress, feed_points, self);
    tree_editor editor = {.pages = pages, .tree = &self->layer.tree};
    const hl_status status = each_row(self, insert_row, &editor);
    tree_editor_release(&editor);
    TRY(status);
    TRY(covering_radii_refresh(pages, &self->layer.tree));
    return index_list_ids(pages, &self->layer, self->space, &self->progress);
}

static hl_status write_layer(hl_loader *self, hl_load_report *report)
{
    pager *pages = &self->txn->pages;
    hl_layer *layer = &self->layer, *replaced = layer_set_get(self->txn->layers, layer->name);
    self->progress.total = STEPS_PER_ROW * self->rows.count;
    if (layer->index == HL_VORTREE) {
        TRY(diagram_fits(self->rows.count));
        self->progress.total += DIAGRAM_STEPS_PER_POINT * self->rows.count;
    }
    TRY(resolve_ids(self, report));
    const int64_t growth = pager_growth(pages);
    TRY(write_records(self));
    btree_builder names = {.pages = pages, .target = &layer->names};
    TRY(btree_build_end(&names, list_names(self, &names)));
    TRY(write_index(self));
    staging_close(&self->rows);
    if (layer->index == HL_VORTREE)
        TRY(diagram_build(pages, &layer->tree, &layer->voronoi, self->space, &self->progress));
    layer->pages = (uint64_t)(pager_growth(pages) - growth);
    report->points = layer->tree.root.points;
    if (replaced)
        TRY(txn_remove_layer(self->txn, replaced));
    return layer_set_add(self->txn->layers, layer);
}

hl_status hl_load_finish(hl_loader *loader, hl_load_report *report)
{
    hl_txn *txn = loader->txn;
    hl_load_report outcome = {0};
    txn->loading = false;
    hl_status status = txn_ready(txn);
    if (status == HL_OK)
        status = txn_changed(txn, write_layer(loader, &outcome));
    if (report)
        *report = outcome;
    hl_load_cancel(loader);
    return status;
}
