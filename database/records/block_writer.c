#include "database/records/block_writer.h"

#include "base/random.h"

/* Tuning. A block has a little more than a leaf's points, or more if they fit in a page. A change
 * rewrites its block, so very wide records get fewer. */
enum { PAGE_BYTES_PER_ROW = 20, LEAST_BYTES_PER_ROW = 4, MOST_PAGES = 48 };

static size_t page_capacity(const block_writer *self)
{
    return self->pages->page_size - sizeof(page_header);
}

/* The bytes that the records would take if no strings were shared, roughly. */
static size_t weight_of(const block_writer *self, size_t rows, size_t text_size)
{
    return text_size + rows * (self->fields + 3);
}

/* Errs on the high side, since a block that overshoots by a byte takes another page. */
static size_t pages_expected(const block_writer *self, size_t rows, size_t text_size)
{
    const double ratio = self->size_ratio > 0 ? self->size_ratio : 1;
    const double size = (double)weight_of(self, rows, text_size) * ratio * 1.03;
    return (size_t)size / page_capacity(self) + 1;
}

void block_writer_learn(block_writer *self, const record_list *records, size_t size)
{
    self->size_ratio =
        (double)size / (double)weight_of(self, records->records.count, records->text.count);
}

static bool ends_before(const block_writer *self, size_t next_size)
{
    const size_t rows = self->open.records.count, size = self->open.text.count;
    if (rows >= self->pages->page_size / LEAST_BYTES_PER_ROW ||
        weight_of(self, rows + 1, size + next_size) > MOST_PAGES * page_capacity(self))
        return true;
    return rows >= self->pages->page_size / PAGE_BYTES_PER_ROW &&
           pages_expected(self, rows + 1, size + next_size) > pages_expected(self, rows, size);
}

bool block_writer_is_overfull(const block_writer *self)
{
    const size_t rows = self->open.records.count, size = self->open.text.count;
    if (rows > self->pages->page_size / LEAST_BYTES_PER_ROW * 2 ||
        weight_of(self, rows, size) > MOST_PAGES * page_capacity(self) * 2)
        return rows > 1;
    return rows > self->pages->page_size / PAGE_BYTES_PER_ROW * 5 / 2 &&
           pages_expected(self, rows, size) > 2;
}

hl_status block_writer_add(block_writer *self, curve_position at, byte_span record)
{
    if (ends_before(self, record.size))
        TRY(block_writer_flush(self));
    return record_list_add(&self->open, at, record);
}

/* Puts the rows in order of key, each with the offset of its next field in the open text. */
static hl_status order_rows(block_writer *self)
{
    const size_t count = self->rows.count = self->open.records.count;
    TRY(ARRAY_RESERVE(self->rows, 2 * count));
    for (size_t i = 0; i < count; i++) {
        const listed_record *record = &self->open.records.items[i];
        self->rows.items[i] =
            (positioned){position_of_key(position_key(record->at)), record->offset};
    }
    positions_sort(self->rows.items, count);
    return HL_OK;
}

static hl_status append_keys(block_writer *self, field_block_header *header)
{
    const positioned *rows = self->rows.items;
    const uint64_t greatest = rows[self->rows.count - 1].at.key - rows->at.key;
    header->least_key = position_key(rows->at);
    header->key_width = (uint8_t)((71 - __builtin_clzll(greatest | 1)) / 8);
    for (size_t i = 0; i < self->rows.count; i++)
        TRY(bytes_append(&self->body, &(uint64_t){rows[i].at.key - rows->at.key},
                         header->key_width));
    return HL_OK;
}

static uint64_t hash_of(const uint8_t *bytes, size_t size)
{
    uint64_t hash = 0;
    for (; size >= sizeof hash; bytes += sizeof hash, size -= sizeof hash) {
        uint64_t word;
        memcpy(&word, bytes, sizeof word);
        hash = mix_bits(hash ^ word);
    }
    while (size > 0)
        hash = (hash << 8 | hash >> 56) ^ bytes[--size];
    return mix_bits(hash);
}

/* Takes the next field of each row. Equal strings are kept once, unless another with the same slot
 * in the table came between them. */
static hl_status gather_strings(block_writer *self)
{
    const size_t count = self->rows.count, slots = (size_t)4 << (63 - __builtin_clzll(count));
    TRY(ARRAY_RESERVE(self->starts, count));
    TRY(ARRAY_RESERVE(self->seen, slots));
    memset(self->seen.items, 0, slots * sizeof *self->seen.items);
    self->strings.count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *string = self->open.text.items + self->rows.items[i].value;
        const size_t size = strlen((const char *)string) + 1;
        uint32_t *start = &self->seen.items[hash_of(string, size) & (slots - 1)];
        if (*start + size > self->strings.count ||
            memcmp(self->strings.items + *start, string, size) != 0) {
            *start = (uint32_t)self->strings.count;
            TRY(bytes_append(&self->strings, string, size));
        }
        self->starts.items[i] = *start;
        self->rows.items[i].value += size;
    }
    return HL_OK;
}

static hl_status append_field(block_writer *self, uint32_t *descriptor)
{
    TRY(gather_strings(self));
    uint32_t bits = 0;
    for (size_t i = 0; i < self->rows.count; i++)
        bits |= self->starts.items[i];
    *descriptor =
        (uint32_t)self->body.count * 4 + (bits > 0) + (bits > UINT8_MAX) + (bits > UINT16_MAX);
    const size_t width = start_width(*descriptor);
    /* Each start is written as a whole word, whose excess the next overwrites. */
    TRY(ARRAY_RESERVE(self->body, self->body.count + self->rows.count * width + sizeof bits));
    for (size_t i = 0; i < self->rows.count; i++, self->body.count += width)
        memcpy(self->body.items + self->body.count, &self->starts.items[i], sizeof bits);
    return bytes_append(&self->body, self->strings.items, self->strings.count);
}

/* Makes all that follows the list of pages, with offsets that do not count what comes before it.
 * The first field precedes the table, so that an id is near its key however wide the layer is. */
static hl_status encode_body(block_writer *self, field_block_header *header)
{
    const size_t table_size = (self->fields - 1) * sizeof(uint32_t);
    self->body.count = 0;
    TRY(order_rows(self));
    TRY(append_keys(self, header));
    TRY(append_field(self, &header->first_field));
    header->table = (uint32_t)self->body.count;
    TRY(ARRAY_RESERVE(self->body, self->body.count + table_size));
    self->body.count += table_size;
    TRY(ARRAY_RESERVE(self->descriptors, self->fields));
    for (size_t field = 1; field < self->fields; field++)
        TRY(append_field(self, &self->descriptors.items[field]));
    return HL_OK;
}

/* Takes the block's pages, and puts the header and their list before the body. */
static hl_status prepend_header(block_writer *self, field_block_header header)
{
    size_t count = 0, before;
    do {
        header.listed = (uint8_t)MIN(count, MAX_LISTED_PAGES);
        before = sizeof header + header.listed * sizeof(page_id);
    } while (before + self->body.count > ++count * page_capacity(self));
    TRY(ARRAY_RESERVE(self->chain, count));
    for (self->chain.count = 0; self->chain.count < count; self->chain.count++)
        TRY(pager_reserve(self->pages, &self->chain.items[self->chain.count]));
    for (size_t field = 1; field < self->fields; field++)
        memcpy(self->body.items + header.table + (field - 1) * sizeof(uint32_t),
               &(uint32_t){self->descriptors.items[field] + (uint32_t)before * 4},
               sizeof(uint32_t));
    header.first_field += (uint32_t)before * 4;
    header.table += (uint32_t)before;
    header.size = (uint32_t)(before + self->body.count);
    TRY(ARRAY_RESERVE(self->body, header.size));
    memmove(self->body.items + before, self->body.items, self->body.count);
    memcpy(self->body.items, &header, sizeof header);
    memcpy(self->body.items + sizeof header, self->chain.items + 1, before - sizeof header);
    self->body.count = header.size;
    return HL_OK;
}

static hl_status write_pages(block_writer *self)
{
    const size_t room = page_capacity(self);
    TRY(ARRAY_RESERVE(self->page, self->pages->page_size));
    page_header *page = (void *)self->page.items;
    for (size_t i = 0; i < self->chain.count; i++) {
        const size_t size = MIN(room, self->body.count - i * room);
        *page =
            (page_header){.kind = PAGE_RECORDS,
                          .count = (uint16_t)size,
                          .next = i + 1 < self->chain.count ? self->chain.items[i + 1] : NO_PAGE};
        memcpy(page + 1, self->body.items + i * room, size);
        memset((uint8_t *)(page + 1) + size, 0, room - size);
        TRY(pager_put(self->pages, self->chain.items[i], page));
    }
    return HL_OK;
}

hl_status block_writer_flush(block_writer *self)
{
    if (self->open.records.count == 0)
        return HL_OK;
    field_block_header header = {.rows = (uint16_t)self->open.records.count};
    TRY(encode_body(self, &header));
    TRY(prepend_header(self, header));
    TRY(write_pages(self));
    block_writer_learn(self, &self->open, self->body.count);
    const curve_position start = self->open.records.items->at;
    const curve_position *replaced = self->replaced;
    self->open.records.count = self->open.text.count = 0;
    self->replaced = NULL;
    return replaced ? block_index_replace(self->pages, self->index, *replaced, *self->chain.items)
                    : block_index_insert(self->pages, self->index, start, *self->chain.items);
}

void block_writer_release(block_writer *self)
{
    record_list_release(&self->open);
    mem_free(self->rows.items);
    mem_free(self->starts.items);
    mem_free(self->seen.items);
    mem_free(self->descriptors.items);
    mem_free(self->chain.items);
    mem_free(self->body.items);
    mem_free(self->strings.items);
    mem_free(self->page.items);
}
