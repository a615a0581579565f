#include "database/records.h"

#include <string.h>

/* Returns how many slots, from first on, go into the next block if all blocks get equal shares. */
static size_t even_share(const record_cursor *self, size_t first)
{
    size_t weight = 0;
    for (size_t i = first; i < self->slots.count; i++)
        weight += slot_weight(&self->slots.items[i]);
    const size_t blocks = blocks_for_weight(self, weight);
    return (self->slots.count - first + blocks - 1) / blocks;
}

static hl_status drop_stored_block(record_cursor *self)
{
    const page_id first = (page_id)self->stored.value;
    if (first == NO_PAGE)
        return HL_OK;
    self->stored.value = NO_PAGE;
    TRY(block_walk(self->pages, first, pager_free_visited, self->pages));
    return btree_remove(self->pages, self->blocks, self->stored.key);
}

hl_status records_flush(record_cursor *self)
{
    const bool changed = self->open && self->changed;
    self->open = self->changed = false;
    if (!changed)
        return HL_OK;
    TRY(drop_stored_block(self));
    for (size_t first = 0, count; first < self->slots.count; first += count) {
        count = self->last ? self->slots.count - first : even_share(self, first);
        TRY(block_write(self, first, &count));
    }
    return HL_OK;
}

/* Writes a full block from the front of the open last block, and keeps the remaining records open.
 */
static hl_status write_front(record_cursor *self)
{
    block_entry *slots = self->slots.items;
    size_t written = self->slots.count;
    TRY(drop_stored_block(self));
    TRY(block_write(self, 0, &written));
    if (__builtin_add_overflow(slots[written - 1].key, 1, &self->low))
        self->open = false;
    self->slots.count -= written;
    self->plain.count = 0;
    for (size_t i = 0; i < self->slots.count; i++) {
        const block_entry slot = slots[written + i];
        slots[i] = (block_entry){slot.key, self->plain.count, slot.size};
        TRY(bytes_append(&self->plain, self->contents.items + slot.offset, slot.size));
    }
    self->contents.count = 0;
    return bytes_append(&self->contents, self->plain.items, self->plain.count);
}

/* A writer that goes past the last block adds to it, or single inserts would take a page each. */
static hl_status find_last_block(record_cursor *self, bool *found)
{
    *found = self->pages->writer && self->blocks->height > 0;
    return *found ? btree_last(self->pages, self->blocks, self->role, &self->stored) : HL_OK;
}

/* Opens the block that has the key or should get it. */
static hl_status move_to(record_cursor *self, int64_t key)
{
    if (self->open && key >= self->low && (self->last || key <= self->stored.key))
        return HL_OK;
    TRY(records_flush(self));
    bool found;
    TRY(btree_seek(self->pages, self->blocks, key, self->role, &self->stored, &found));
    self->last = !found;
    self->low = key;
    if (!found)
        TRY(find_last_block(self, &found));
    if (found) {
        TRY(block_read(self, self->stored));
        self->low = MIN(key, self->slots.items[0].key);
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
    const block_entry slot = self->slots.items[at];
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
    return self->changed && self->slots.count > 0 &&
           weight > block_target_size(self) * (self->last ? 1 : 8);
}

hl_status records_put(record_cursor *self, int64_t key, byte_span record)
{
    size_t at;
    bool found;
    if (self->open && is_full(self, record.size))
        TRY(self->last ? write_front(self) : records_flush(self));
    TRY(find(self, key, &at, &found));
    TRY(ARRAY_RESERVE(self->slots, self->slots.count + 1));
    const block_entry slot = {key, self->contents.count, record.size};
    TRY(bytes_append(&self->contents, record.bytes, record.size));
    block_entry *slots = self->slots.items;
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
        block_entry *slots = self->slots.items;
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

static hl_status walk_block(void *context, btree_entry stored)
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

static hl_status walk_btree_page(void *context, page_id number)
{
    const record_visitor *visitor = ((const walk *)context)->visitor;
    return visitor->page ? visitor->page(visitor->context, number) : HL_OK;
}

hl_status records_walk(pager *pages, const btree *blocks, const record_visitor *visitor)
{
    walk state = {{.pages = pages, .role = HL_ROLE_ATTRIBUTES}, visitor};
    const hl_status status = btree_walk(pages, blocks, HL_ROLE_ATTRIBUTES,
                                        &(btree_visitor){walk_block, walk_btree_page, &state});
    records_release(&state.cursor);
    return status;
}
