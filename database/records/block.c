#include "database/records/block.h"

hl_status record_list_add(record_list *self, curve_position at, byte_span record)
{
    TRY(ARRAY_PUSH(self->records, (listed_record){at, self->text.count, record.size}));
    return bytes_append(&self->text, record.bytes, record.size);
}

void record_list_release(record_list *self)
{
    mem_free(self->records.items);
    mem_free(self->text.items);
    *self = (record_list){0};
}

void block_reader_release(block_reader *self)
{
    mem_free(self->chain.items);
    mem_free(self->keys.items);
    mem_free(self->whole.items);
    *self = (block_reader){0};
}

static hl_status malformed_block(const block_reader *self)
{
    return PAGE_DAMAGED(self->chain.items[0], "its block of records is malformed");
}

static size_t bytes_per_page(const block_reader *self)
{
    return self->pages->page_size - sizeof(page_header);
}

/* Holds the chain's page with this index, and learns or verifies the number of the next. */
static hl_status hold(block_reader *self, size_t index, const page_header *page)
{
    const size_t room = bytes_per_page(self), left = self->header.size - index * room;
    if (page->count != MIN(left, room) || (page->next == NO_PAGE) != (left <= room) ||
        (index + 1 < self->chain.count && page->next != self->chain.items[index + 1]))
        return malformed_block(self);
    self->held = (byte_span){(const uint8_t *)(page + 1), page->count};
    self->held_offset = index * room;
    return left > room && index + 1 == self->chain.count ? ARRAY_PUSH(self->chain, page->next)
                                                         : HL_OK;
}

static hl_status turn_to(block_reader *self, size_t offset)
{
    if (offset >= self->header.size)
        return malformed_block(self);
    const size_t wanted = (uint32_t)offset / (uint32_t)bytes_per_page(self);
    for (size_t index = MIN(wanted, self->chain.count - 1); index <= wanted; index++) {
        const page_header *page;
        TRY(pager_read(self->pages, self->chain.items[index], PAGE_RECORDS, HL_ROLE_ATTRIBUTES,
                       &page));
        TRY(hold(self, index, page));
    }
    return HL_OK;
}

/* Gives the bytes from the offset to the end of its page: at least one. */
static inline hl_status view(block_reader *self, size_t offset, byte_span *rest)
{
    if (offset - self->held_offset >= self->held.size)
        TRY(turn_to(self, offset));
    const size_t skipped = offset - self->held_offset;
    *rest = (byte_span){self->held.bytes + skipped, self->held.size - skipped};
    return HL_OK;
}

static hl_status copy_bytes(block_reader *self, size_t offset, void *out, size_t size)
{
    for (size_t done = 0; done < size;) {
        byte_span rest;
        TRY(view(self, offset + done, &rest));
        const size_t part = MIN(rest.size, size - done);
        memcpy((uint8_t *)out + done, rest.bytes, part);
        done += part;
    }
    return HL_OK;
}

static inline hl_status read_number(block_reader *self, size_t offset, size_t width,
                                    uint32_t *number)
{
    byte_span rest;
    TRY(view(self, offset, &rest));
    *number = 0;
    if (rest.size < sizeof *number)
        return copy_bytes(self, offset, number, width);
    memcpy(number, rest.bytes, sizeof *number);
    *number &= (uint32_t)((UINT64_C(1) << 8 * width) - 1);
    return HL_OK;
}

hl_status block_open(block_reader *self, pager *pages, page_id first)
{
    const page_header *page;
    const field_block_header *header = &self->header;
    self->pages = pages;
    TRY(ARRAY_RESERVE(self->chain, 1 + MAX_LISTED_PAGES));
    self->chain.items[0] = first;
    TRY(pager_read(pages, first, PAGE_RECORDS, HL_ROLE_ATTRIBUTES, &page));
    memcpy(&self->header, page + 1, sizeof *header);
    const size_t list_size = header->listed * sizeof(page_id);
    const size_t keys_size = (size_t)header->rows * header->key_width;
    if (header->listed > MAX_LISTED_PAGES || header->rows == 0 || header->key_width == 0 ||
        header->key_width > sizeof(int64_t) || header->size > MAX_FIELD_BLOCK_BYTES ||
        header->size <= header->listed * bytes_per_page(self))
        return malformed_block(self);
    memcpy(self->chain.items + 1, (const uint8_t *)(page + 1) + sizeof *header, list_size);
    self->chain.count = 1U + header->listed;
    TRY(hold(self, 0, page));
    /* Each key is read as a whole word. */
    TRY(ARRAY_RESERVE(self->keys, keys_size + sizeof(uint64_t)));
    memset(self->keys.items + keys_size, 0, sizeof(uint64_t));
    return copy_bytes(self, sizeof *header + list_size, self->keys.items, keys_size);
}

/* How far the row's key is above the least. */
static uint64_t key_step(const block_reader *self, size_t row)
{
    uint64_t word;
    memcpy(&word, self->keys.items + row * self->header.key_width, sizeof word);
    return word & UINT64_MAX >> (64 - 8 * self->header.key_width);
}

bool block_find_row(const block_reader *self, int64_t key, uint32_t *row)
{
    const uint64_t step = (uint64_t)key - (uint64_t)self->header.least_key;
    uint32_t low = 0;
    for (uint32_t span = self->header.rows; span > 1; span -= span / 2)
        low += key_step(self, low + span / 2) <= step ? span / 2 : 0;
    *row = low;
    return key_step(self, low) == step;
}

static hl_status read_descriptor(block_reader *self, size_t field, uint32_t *descriptor)
{
    *descriptor = self->header.first_field;
    return field > 0 ? read_number(self, self->header.table + (field - 1) * sizeof *descriptor,
                                   sizeof *descriptor, descriptor)
                     : HL_OK;
}

static inline hl_status find_string(block_reader *self, uint32_t descriptor, size_t row,
                                    size_t *offset)
{
    const size_t width = start_width(descriptor), first = descriptor / 4;
    uint32_t start = 0;
    if (width > 0)
        TRY(read_number(self, first + row * width, width, &start));
    *offset = first + self->header.rows * width + start;
    return HL_OK;
}

static inline hl_status copy_string(block_reader *self, size_t offset, byte_buffer *text)
{
    for (const uint8_t *end = NULL; !end;) {
        byte_span rest;
        TRY(view(self, offset, &rest));
        end = memchr(rest.bytes, '\0', rest.size);
        TRY(bytes_append(text, rest.bytes, end ? (size_t)(end - rest.bytes) + 1 : rest.size));
        offset += rest.size;
    }
    return HL_OK;
}

/* Marks an offset in the block that has been replaced by one in the text. */
#define COPIED (SIZE_MAX - SIZE_MAX / 2)

/* Copies the strings that start in the same page as the first, waiting for their memory at once. */
static hl_status copy_page_of_strings(block_reader *self, size_t *starts, size_t count,
                                      byte_buffer *text)
{
    byte_span rest;
    TRY(view(self, starts[0], &rest));
    const size_t first = self->held_offset, size = self->held.size;
    for (size_t i = 0; i < count; i++)
        if (starts[i] - first < size) {
            __builtin_prefetch(self->held.bytes + (starts[i] - first));
            __builtin_prefetch(self->held.bytes + MIN(starts[i] - first + 63, size - 1));
        }
    for (size_t i = 0; i < count; i++) {
        const size_t offset = starts[i];
        if (offset - first >= size)
            continue;
        starts[i] = text->count | COPIED;
        TRY(copy_string(self, offset, text));
    }
    return HL_OK;
}

hl_status block_copy_field(block_reader *self, size_t field, const uint32_t *rows, size_t count,
                           byte_buffer *text, size_t *starts)
{
    uint32_t descriptor;
    TRY(read_descriptor(self, field, &descriptor));
    /* All offsets come first, so that their page is requested once. */
    for (size_t i = 0; i < count; i++)
        TRY(find_string(self, descriptor, rows[i], &starts[i]));
    for (size_t i = 0; i < count; i++) {
        if (!(starts[i] & COPIED))
            TRY(copy_page_of_strings(self, starts + i, count - i, text));
        starts[i] &= ~COPIED;
    }
    return HL_OK;
}

static hl_status list_record(block_reader *self, size_t row, size_t fields, record_list *out)
{
    const size_t start = out->text.count;
    int64_t key;
    if (__builtin_add_overflow(self->header.least_key, key_step(self, row), &key) ||
        (row > 0 && key_step(self, row) <= key_step(self, row - 1)))
        return malformed_block(self);
    for (size_t field = 0; field < fields; field++) {
        uint32_t descriptor;
        size_t offset;
        TRY(read_descriptor(self, field, &descriptor));
        TRY(find_string(self, descriptor, row, &offset));
        TRY(copy_string(self, offset, &out->text));
        /* Rows share strings, so a small forged block could stand for any amount of text. */
        if (out->text.count > MAX_FIELD_BLOCK_BYTES)
            return malformed_block(self);
    }
    return ARRAY_PUSH(out->records,
                      (listed_record){position_of_key(key), start, out->text.count - start});
}

hl_status block_read_all(block_reader *self, pager *pages, page_id first, size_t fields,
                         record_list *out)
{
    TRY(block_open(self, pages, first));
    if (fields == 0)
        return malformed_block(self);
    const size_t size =
        fields == 1 ? MIN(self->header.table, self->header.size) : self->header.size;
    TRY(ARRAY_RESERVE(self->whole, size));
    TRY(copy_bytes(self, 0, self->whole.items, size));
    self->held = (byte_span){self->whole.items, size};
    self->held_offset = 0;
    out->records.count = out->text.count = 0;
    for (size_t row = 0; row < self->header.rows; row++)
        TRY(list_record(self, row, fields, out));
    return HL_OK;
}
