/* A block of format 2: the records of a stretch of the curve, field by field and not compressed, so
 * that a value is read where it lies in the pool. docs/file-format.md has the layout.
 *
 * A record's fields are its id, if ids are text, and then its columns. A row is a record's number
 * in its block, where records are in order of their keys. */
#ifndef DATABASE_RECORDS_BLOCK_H
#define DATABASE_RECORDS_BLOCK_H

#include "database/records/block_index.h"

/* Part of the file format. */
enum { MAX_LISTED_PAGES = 128, MAX_FIELD_BLOCK_BYTES = 2 * HL_MAX_ROW_BYTES };

/* A field's descriptor is four times its offset in the block, plus a code for this width. */
static inline size_t start_width(uint32_t descriptor)
{
    return (1U << (descriptor & 3)) / 2;
}

typedef struct field_block_header {
    int64_t least_key;
    uint32_t size;
    uint32_t first_field; /* its descriptor */
    uint32_t table;       /* the offset of the other fields' descriptors */
    uint16_t rows;
    uint8_t key_width;
    uint8_t listed; /* pages after the first, whose numbers follow */
} field_block_header;

_Static_assert(sizeof(field_block_header) == 24, "the header is part of the file format");

typedef struct listed_record {
    curve_position at;
    size_t offset, size;
} listed_record;

/* Records in memory, each a string for every field. All zero is empty. */
typedef struct record_list {
    ARRAY(listed_record) records;
    byte_buffer text;
} record_list;

hl_status record_list_add(record_list *self, curve_position at, byte_span record);
void record_list_release(record_list *self);

static inline byte_span record_list_get(const record_list *self, size_t i)
{
    return (byte_span){self->text.items + self->records.items[i].offset,
                       self->records.items[i].size};
}

/* Starts as zero. While it is used on one block, nothing else may request pages from its pager. */
typedef struct block_reader {
    pager *pages;
    field_block_header header;
    ARRAY(page_id) chain; /* as far as it is known */
    byte_buffer keys, whole;
    byte_span held; /* the last page that was read, or a copy of the block's start */
    size_t held_offset;
} block_reader;

hl_status block_open(block_reader *self, pager *pages, page_id first);
void block_reader_release(block_reader *self);

/* Whether the open block has the key. */
bool block_find_row(const block_reader *self, int64_t key, uint32_t *row);

/* Appends a field of count rows to text, and puts where each begins in starts[i]. */
hl_status block_copy_field(block_reader *self, size_t field, const uint32_t *rows, size_t count,
                           byte_buffer *text, size_t *starts);

/* Opens a block and lists the first fields of all its records, verifying them. Their positions are
 * those of position_of_key. */
hl_status block_read_all(block_reader *self, pager *pages, page_id first, size_t fields,
                         record_list *out);

#endif
