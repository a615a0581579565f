/* A transaction's output: chooses the physical page for each changed page, and batches the writes.
 * It lies below the pager, which calls it to evict a dirty page. */
#ifndef PAGER_PAGE_WRITER_H
#define PAGER_PAGE_WRITER_H

#include "pager/space.h"
#include "storage/file.h"

/* Tuning: the most that one write takes. It must be a multiple of every page size. */
enum { WRITE_BATCH_BYTES = 1 << 20 };

/* The physical page of a logical page that exists but has not been written yet. */
#define NOT_WRITTEN UINT32_MAX

typedef struct page_writer {
    const file *pages;
    snapshot *base, *next; /* the last commit, and the pager's state that will follow it */
    file_space space;
    size_t lowest_unused; /* no logical number below this is free */
    int64_t growth;
    bool written;        /* the file has changed, and needs a sync */
    uint32_t keep_pages; /* the length that closing cuts the file to; 0: do not cut it */
    uint8_t *batch;      /* neighbouring pages, gathered for one write */
    uint32_t batch_first, batch_count;
} page_writer;

hl_status page_writer_put(page_writer *self, page_id number, const page_header *contents);
hl_status page_writer_flush(page_writer *self);

/* Flushes the batch if it has this physical page, so that the page can be read from the file. */
hl_status page_writer_before_read(page_writer *self, uint32_t physical);

/* Frees the physical page that a logical page has now. The caller changes the map. */
void page_writer_release(page_writer *self, page_id number);
void page_writer_close(page_writer *self);

#endif
