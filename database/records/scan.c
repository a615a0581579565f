#include "database/records/scan.h"

#include "database/lookup.h"
#include "database/ordered_points.h"
#include "database/records/record_sorter.h"

typedef struct scan {
    record_finder stored;
    size_t fields;
    job_progress *progress;
    ordered_points points;
    record_sorter *by_key; /* NULL unless records lie by place */
    record_list block;
} scan;

static hl_status sort_block(void *context, const block_range *range)
{
    scan *self = context;
    TRY(block_read_all(&self->stored.block, self->stored.pages, range->page, self->fields,
                       &self->block));
    for (size_t i = 0; i < self->block.records.count; i++) {
        TRY(record_sorter_add(self->by_key, self->block.records.items[i].at,
                              record_list_get(&self->block, i)));
        TRY(progress_add(self->progress, 0));
    }
    return HL_OK;
}

static hl_status open_scan(scan *self, workspace space)
{
    pager *pages = self->stored.pages;
    const hl_layer *layer = self->stored.layer;
    if (self->fields > 0 && records_lie_by_place(layer)) {
        TRY(record_sorter_open(workspace_share(space, 5), &self->by_key));
        TRY(block_index_walk(pages, &layer->records,
                             &(block_visitor){.block = sort_block, .context = self}));
        space = workspace_share(space, 3);
    }
    return ordered_points_open(&self->points, &(tree_view){pages, &layer->tree, HL_ROLE_FACILITIES},
                               space, self->progress);
}

static hl_status next_record(scan *self, int64_t key, byte_span *record)
{
    *record = (byte_span){0};
    if (self->fields == 0)
        return HL_OK;
    if (!self->by_key)
        return record_find(&self->stored, key, self->fields, record);
    curve_position at;
    bool found;
    TRY(record_sorter_next(self->by_key, &at, record, &found));
    return found && position_key(at) == key ? HL_OK : missing_record(key);
}

static hl_status visit_in_order(scan *self, point_visitor visit, void *context)
{
    for (uint64_t i = 0; i < self->points.count; i++) {
        hl_point point;
        byte_span record;
        TRY(ordered_points_next(&self->points, &point));
        TRY(progress_add(self->progress, 1));
        TRY(next_record(self, point.key, &record));
        TRY(visit(context, point, record));
    }
    return HL_OK;
}

hl_status records_scan(pager *pages, const hl_layer *layer, size_t fields, workspace space,
                       job_progress *progress, point_visitor visit, void *context)
{
    scan self = {record_finder_make(pages, layer), fields, .progress = progress};
    hl_status status = open_scan(&self, space);
    if (status == HL_OK)
        status = visit_in_order(&self, visit, context);
    record_finder_release(&self.stored);
    ordered_points_close(&self.points);
    record_sorter_close(self.by_key);
    record_list_release(&self.block);
    return status;
}
