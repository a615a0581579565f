#include "pager/records.h"

#include <string.h>

#include "pager/record_block.h"

/* The number of slots, from first on, that make an even share of the pages they are to need. */
static size_t even_share(const record_cursor *self, size_t first)
{
    size_t weight = 0;
    for (size_t i = first; i < self->slots.count; i++)
        weight += slot_weight(&self->slots.items[i]);
    const size_t blocks = MAX(weight * 15 / 16 / block_target_size(self) + 1, 1);
    return (self->slots.count - first + blocks - 1) / blocks;
}

hl_status records_flush(record_cursor *self)
{
    const bool changed = self->open && self->changed;
    self->open = self->changed = false;
    if (!changed)
        return HL_OK;
    if (self->stored.value != NO_PAGE) {
        TRY(block_walk(self->pages, (page_id)self->stored.value, pager_free_visited, self->pages));
        TRY(table_remove(self->pages, self->blocks, self->stored.key));
    }
    for (size_t first = 0, count; first < self->slots.count; first += count) {
        count = self->last ? self->slots.count - first : even_share(self, first);
        TRY(block_write(self, first, &count));
    }
    return HL_OK;
}

/* Opens the block that has the key or should get it. Past the last block that is a new one. */
static hl_status move_to(record_cursor *self, int64_t key)
{
    if (self->open && key >= self->low && (self->last || key <= self->stored.key))
        return HL_OK;
    TRY(records_flush(self));
    bool found;
    TRY(table_seek(self->pages, self->blocks, key, self->role, &self->stored, &found));
    self->last = !found;
    self->low = key;
    if (found) {
        TRY(block_read(self, self->stored));
        self->low = MIN(key, self->slots.items[0].key);
        self->plain_per_page = 0;
    } else {
        self->stored.value = NO_PAGE;
        self->slots.count = self->contents.count = 0;
    }
    self->open = true;
    return HL_OK;
}

static size_t first_slot_from(const record_cursor *self, int64_t key)
{
    size_t low = 0, high = self->slots.count;
    if (high > 0 && self->slots.items[high - 1].key < key)
        return high;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (self->slots.items[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static hl_status find(record_cursor *self, int64_t key, size_t *at, bool *found)
{
    TRY(move_to(self, key));
    *at = first_slot_from(self, key);
    *found = *at < self->slots.count && self->slots.items[*at].key == key;
    return HL_OK;
}

static byte_span record_at(const record_cursor *self, size_t at)
{
    const record_slot slot = self->slots.items[at];
    return (byte_span){self->contents.items + slot.offset, slot.size};
}

hl_status records_get(record_cursor *self, int64_t key, byte_span *record, bool *found)
{
    size_t at;
    TRY(find(self, key, &at, found));
    if (*found)
        *record = record_at(self, at);
    return HL_OK;
}

static bool is_full(const record_cursor *self, size_t more)
{
    const size_t weight = self->contents.count + 2 * self->slots.count + more;
    return self->changed && weight > block_target_size(self) * (self->last ? 1 : 8);
}

hl_status records_put(record_cursor *self, int64_t key, byte_span record)
{
    size_t at;
    bool found;
    if (self->open && is_full(self, record.size))
        TRY(records_flush(self));
    TRY(find(self, key, &at, &found));
    TRY(ARRAY_RESERVE(self->slots, self->slots.count + 1));
    const record_slot slot = {key, self->contents.count, record.size};
    TRY(bytes_append(&self->contents, record.bytes, record.size));
    record_slot *slots = self->slots.items;
    if (!found)
        memmove(slots + at + 1, slots + at, (self->slots.count++ - at) * sizeof *slots);
    slots[at] = slot;
    self->changed = true;
    return HL_OK;
}

hl_status records_remove(record_cursor *self, int64_t key)
{
    size_t at;
    bool found;
    TRY(find(self, key, &at, &found));
    if (found) {
        record_slot *slots = self->slots.items;
        memmove(slots + at, slots + at + 1, (--self->slots.count - at) * sizeof *slots);
        self->changed = true;
    }
    return HL_OK;
}

void records_release(record_cursor *self)
{
    mem_free(self->slots.items);
    mem_free(self->contents.items);
    mem_free(self->plain.items);
    mem_free(self->packed.items);
    *self = (record_cursor){.pages = self->pages, .blocks = self->blocks, .role = self->role};
}

typedef struct walk {
    record_cursor cursor;
    const record_visitor *visitor;
} walk;

static hl_status walk_block(void *context, table_entry stored)
{
    walk *self = context;
    const record_visitor *visitor = self->visitor;
    if (visitor->record) {
        TRY(block_read(&self->cursor, stored));
        for (size_t at = 0; at < self->cursor.slots.count; at++)
            TRY(visitor->record(visitor->context, self->cursor.slots.items[at].key,
                                record_at(&self->cursor, at)));
    }
    if (!visitor->page)
        return HL_OK;
    return block_walk(self->cursor.pages, (page_id)stored.value, visitor->page, visitor->context);
}

static hl_status walk_table_page(void *context, page_id number)
{
    const record_visitor *visitor = ((const walk *)context)->visitor;
    return visitor->page ? visitor->page(visitor->context, number) : HL_OK;
}

hl_status records_walk(pager *pages, const table *blocks, const record_visitor *visitor)
{
    walk state = {{.pages = pages, .role = HL_ROLE_ATTRIBUTES}, visitor};
    const hl_status status = table_walk(pages, blocks, HL_ROLE_ATTRIBUTES,
                                        &(table_visitor){walk_block, walk_table_page, &state});
    records_release(&state.cursor);
    return status;
}
