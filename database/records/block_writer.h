/* Gathers records into blocks of format 2, and writes them. */
#ifndef DATABASE_RECORDS_BLOCK_WRITER_H
#define DATABASE_RECORDS_BLOCK_WRITER_H

#include "database/records/block.h"

/* Starts as zero but for pages, index and fields. */
typedef struct block_writer {
    pager *pages;
    btree *index;
    size_t fields;
    record_list open;               /* the records of the next block */
    const curve_position *replaced; /* that block takes over the range with this; may be NULL */
    double size_ratio;              /* of the last block's bytes to its weight; 0: not known yet */
    ARRAY(positioned) rows;
    ARRAY(uint32_t) starts, seen, descriptors;
    ARRAY(page_id) chain;
    byte_buffer body, strings, page;
} block_writer;

/* Positions must rise. Each block but one that replaces divides the range that it starts in. */
hl_status block_writer_add(block_writer *self, curve_position at, byte_span record);

/* Writes the open records, if there are any, as one block. */
hl_status block_writer_flush(block_writer *self);
void block_writer_release(block_writer *self);

/* Learns what to expect from a block that has these records in this many bytes. */
void block_writer_learn(block_writer *self, const record_list *records, size_t size);

/* Whether a changed block with the open records should be divided. It may first grow to about twice
 * the size that a load gives it. */
bool block_writer_is_overfull(const block_writer *self);

#endif
