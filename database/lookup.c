#include "database/lookup.h"

#include <inttypes.h>

record_cursor layer_records(pager *pages, const hl_layer *layer)
{
    /* The cast is safe: a cursor changes its B+-tree only when it is given changes. */
    return (record_cursor){pages, (btree *)&layer->records, .role = HL_ROLE_ATTRIBUTES};
}

bool record_fits(const hl_layer *layer, byte_span record)
{
    size_t strings = 0;
    for (const char *string; bytes_take_text(&record, &string);)
        strings++;
    return record.size == 0 && strings == layer_fields(layer);
}

hl_status unknown_id(const hl_layer *layer, const char *id)
{
    return FAIL(HL_NOT_FOUND, "layer %s has no id %.200s", layer->name, id);
}

hl_status unknown_key(const hl_layer *layer, int64_t key)
{
    char text[INTEGER_TEXT_BYTES];
    (void)id_format(key, text);
    return layer->text_ids ? FAIL(HL_NOT_FOUND, "layer %s has no key %s", layer->name, text)
                           : unknown_id(layer, text);
}

hl_status key_of_id(pager *pages, const hl_layer *layer, const char *id, int64_t *key)
{
    if (!id)
        return FAIL(HL_INVALID, "the id is missing");
    if (!layer->text_ids)
        return id_parse_integer(id, key) ? HL_OK : unknown_id(layer, id);
    record_finder records = record_finder_make(pages, layer);
    name_search name;
    const hl_status status = name_find(pages, &layer->names, record_find, &records, id, &name);
    record_finder_release(&records);
    TRY(status);
    *key = name.key;
    return name.found ? HL_OK : unknown_id(layer, id);
}

hl_status locate_key(pager *pages, const hl_layer *layer, int64_t key, node *leaf, size_t *slot)
{
    uint64_t page;
    bool found;
    TRY(btree_get(pages, &layer->ids, key, HL_ROLE_IDS, &page, &found));
    if (!found) {
        (void)unknown_key(layer, key);
        return HL_NOT_FOUND; /* spelled out for the static analyser */
    }
    /* The keys are wanted first, and tree_read asks only for the positions. */
    const node_layout *layout = &layer->tree.layout;
    const size_t column = sizeof key * layout->leaf_capacity;
    const size_t keys = NODE_COLUMNS_START + layout->axes * column;
    pager_prefetch(pages, (page_id)page, 0, 1);
    pager_prefetch(pages, (page_id)page, keys, keys + column);
    TRY(tree_read(&(tree_view){pages, &layer->tree, HL_ROLE_FACILITIES}, (page_id)page, 0, leaf));
    *slot = kernels_chosen()->find_key(leaf->keys, leaf->boxes.count, key);
    if (*slot == leaf->boxes.count)
        return PAGE_DAMAGED(leaf->page, "it lacks a point that the id index puts there");
    return HL_OK;
}

hl_status point_of_key(pager *pages, const hl_layer *layer, int64_t key, hl_point *point)
{
    node leaf;
    size_t slot;
    TRY(locate_key(pages, layer, key, &leaf, &slot));
    const stored_point found = node_point(&leaf, slot);
    *point = (hl_point){key, found.x, found.y};
    return HL_OK;
}

hl_status missing_record(int64_t key)
{
    return FAIL(HL_DAMAGED,
                "the records and the indexes disagree at key %" PRId64 "; restore a backup", key);
}

hl_status point_of_stored_key(pager *pages, const hl_layer *layer, int64_t key, hl_point *point)
{
    const hl_status status = point_of_key(pages, layer, key, point);
    return status == HL_NOT_FOUND ? missing_record(key) : status;
}

record_finder record_finder_make(pager *pages, const hl_layer *layer)
{
    return (record_finder){pages, layer, .cursor = layer_records(pages, layer)};
}

void record_finder_release(record_finder *self)
{
    records_release(&self->cursor);
    block_reader_release(&self->block);
    mem_free(self->text.items);
    self->text = (byte_buffer){0};
}

static hl_status find_by_place(record_finder *self, int64_t key, size_t fields, byte_span *record)
{
    hl_point point;
    block_range range;
    uint32_t row;
    TRY(point_of_stored_key(self->pages, self->layer, key, &point));
    TRY(block_index_find(self->pages, &self->layer->records, position_of(point), &range));
    TRY(block_open(&self->block, self->pages, range.page));
    if (!block_find_row(&self->block, key, &row))
        return missing_record(key);
    self->text.count = 0;
    for (size_t field = 0, start; field < fields; field++) {
        TRY(block_copy_field(&self->block, field, &row, 1, &self->text, &start));
        if (self->text.count > MAX_FIELD_BLOCK_BYTES)
            return PAGE_DAMAGED(range.page, "a record in its block is too long");
    }
    *record = (byte_span){self->text.items, self->text.count};
    return HL_OK;
}

hl_status record_find(void *context, int64_t key, size_t fields, byte_span *record)
{
    record_finder *self = context;
    bool found;
    if (records_lie_by_place(self->layer))
        return find_by_place(self, key, fields, record);
    TRY(records_get(&self->cursor, key, record, &found));
    if (!found)
        return missing_record(key);
    if (record->size == 0 || !record_fits(self->layer, *record))
        return PAGE_DAMAGED((page_id)self->cursor.stored.value,
                            "a record has the wrong number of values");
    return HL_OK;
}
