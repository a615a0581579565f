#include "database/records/editor.h"

#include "database/records/block_writer.h"

/* Tuning. An entry of the log also takes room in the map and in the sort. */
enum { MOST_LOG_BYTES = 32 << 20, BYTES_PER_CHANGE = 160 };

hl_status record_editor_get(void *context, int64_t key, size_t fields, byte_span *record)
{
    record_editor *self = context;
    const uint32_t logged = index_map_get(&self->latest, key);
    if (logged == NO_INDEX)
        return record_find(&self->stored, key, fields, record);
    *record = record_list_get(&self->log, logged);
    return HL_OK;
}

static hl_status log_change(record_editor *self, hl_point point, byte_span record)
{
    if (index_map_get(&self->latest, point.key) != NO_INDEX)
        index_map_remove(&self->latest, point.key);
    if (record.size > 0)
        TRY(index_map_add(&self->latest, point.key, (uint32_t)self->log.records.count));
    return record_list_add(&self->log, position_of(point), record);
}

hl_status record_editor_put(record_editor *self, hl_point point, byte_span record)
{
    return records_lie_by_place(self->stored.layer)
               ? log_change(self, point, record)
               : records_put(&self->stored.cursor, point.key, record);
}

hl_status record_editor_remove(record_editor *self, hl_point point)
{
    return records_lie_by_place(self->stored.layer)
               ? log_change(self, point, (byte_span){0})
               : records_remove(&self->stored.cursor, point.key);
}

bool record_editor_is_full(const record_editor *self)
{
    return self->log.text.count + BYTES_PER_CHANGE * self->log.records.count > MOST_LOG_BYTES;
}

typedef struct rewrite {
    record_editor *editor;
    block_writer writer;
    record_list before;
    positioned *changes;
    ARRAY(positioned) order;
} rewrite;

/* Opens the block's records as the changes leave them. Of a key's changes here the last decides,
 * since a point that moves is removed from its old position first. */
static hl_status merge_changes(rewrite *self, const positioned *changes, size_t count)
{
    const record_list *log = &self->editor->log, *before = &self->before;
    record_list *after = &self->writer.open;
    TRY(ARRAY_RESERVE(self->order, 2 * count));
    positioned *order = self->order.items;
    for (size_t i = 0; i < count; i++)
        order[i] = (positioned){{changes[i].at.key, changes[i].value, 0}, changes[i].value};
    positions_sort(order, count);
    for (size_t row = 0, i = 0; row < before->records.count || i < count;) {
        const listed_record *old = row < before->records.count ? &before->records.items[row] : NULL;
        if (old && (i == count || old->at.key < order[i].at.high)) {
            TRY(record_list_add(after, old->at, record_list_get(before, row++)));
            continue;
        }
        while (i + 1 < count && order[i + 1].at.high == order[i].at.high)
            i++;
        row += old && old->at.key == order[i].at.high;
        const size_t last = order[i++].value;
        if (log->records.items[last].size > 0)
            TRY(record_list_add(after, log->records.items[last].at, record_list_get(log, last)));
    }
    return HL_OK;
}

/* A block does not store its points' locations, so they come from the tree. */
static hl_status divide_block(rewrite *self)
{
    const record_list all = self->writer.open;
    const size_t count = all.records.count;
    self->writer.open = self->before;
    self->writer.open.records.count = self->writer.open.text.count = 0;
    self->before = all;
    TRY(ARRAY_RESERVE(self->order, 2 * count));
    for (size_t i = 0; i < count; i++) {
        hl_point point;
        TRY(point_of_stored_key(self->writer.pages, self->editor->stored.layer,
                                position_key(all.records.items[i].at), &point));
        self->order.items[i] = (positioned){position_of(point), i};
    }
    positions_sort(self->order.items, count);
    for (size_t i = 0; i < count; i++)
        TRY(block_writer_add(&self->writer, self->order.items[i].at,
                             record_list_get(&all, self->order.items[i].value)));
    return HL_OK;
}

static hl_status rewrite_block(rewrite *self, page_id block, const positioned *changes,
                               size_t count)
{
    block_writer *writer = &self->writer;
    block_reader *reader = &self->editor->stored.block;
    self->before.records.count = 0;
    writer->replaced = block != NO_PAGE ? &changes->at : NULL;
    if (block != NO_PAGE) {
        TRY(block_read_all(reader, writer->pages, block, writer->fields, &self->before));
        block_writer_learn(writer, &self->before, reader->header.size);
        TRY(block_walk(writer->pages, block, pager_free_visited, writer->pages));
    }
    TRY(merge_changes(self, changes, count));
    if (writer->open.records.count == 0)
        return block_index_replace(writer->pages, writer->index, changes->at, NO_PAGE);
    if (block_writer_is_overfull(writer))
        TRY(divide_block(self));
    return block_writer_flush(writer);
}

static hl_status apply_log(rewrite *self)
{
    const record_list *log = &self->editor->log;
    const size_t count = log->records.count;
    positioned *changes = self->changes = mem_alloc(2 * count, sizeof *changes);
    if (!changes)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        changes[i] = (positioned){log->records.items[i].at, i};
    positions_sort(changes, count);
    for (size_t first = 0, end; first < count; first = end) {
        block_range range;
        TRY(block_index_find(self->writer.pages, self->writer.index, changes[first].at, &range));
        for (end = first + 1; end < count && position_precedes(changes[end].at, range.end);)
            end++;
        TRY(rewrite_block(self, range.page, changes + first, end - first));
    }
    return HL_OK;
}

hl_status record_editor_flush(record_editor *self, hl_layer *layer)
{
    if (self->log.records.count == 0)
        return records_flush(&self->stored.cursor);
    rewrite state = {
        self, .writer = {self->stored.pages, &layer->records, .fields = layer_fields(layer)}};
    const hl_status status = apply_log(&state);
    block_writer_release(&state.writer);
    record_list_release(&state.before);
    mem_free(state.changes);
    mem_free(state.order.items);
    record_editor_release(self);
    return status;
}

void record_editor_release(record_editor *self)
{
    record_finder_release(&self->stored);
    record_list_release(&self->log);
    mem_free(self->latest.slots);
    self->latest = (index_map){0};
}
