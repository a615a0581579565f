#include "pager/backup.h"

#include <string.h>

#include "pager/pager.h"

/* Tuning. It must be a multiple of every page size. */
enum { BATCH_BYTES = 1 << 20 };

typedef struct copier {
    pager source;
    uint8_t *batch;
    job_progress progress; /* in bytes */
} copier;

/* A page does not say where in the file it is, so its bytes and its checksum stay as they are. */
static hl_status copy_pages(void *context, const file *target)
{
    copier *self = context;
    const snapshot *state = self->source.state;
    uint64_t offset = state->page_size;
    size_t filled = 0;
    for (page_id number = 1; number < state->map.count; number++) {
        if (page_map_get(&state->map, number).physical != 0) {
            const page_header *page;
            TRY(pager_read_any(&self->source, number, &page));
            memcpy(self->batch + filled, page, state->page_size);
            filled += state->page_size;
        }
        if (filled == BATCH_BYTES || number + 1 == state->map.count) {
            TRY(file_write(target, offset, self->batch, filled));
            TRY(progress_add(&self->progress, filled));
            offset += filled;
            filled = 0;
        }
    }
    return HL_OK;
}

/* In the copy the pages follow each other in the order of their logical numbers. */
static hl_status close_gaps(snapshot *copy)
{
    copy->physical_count = 1;
    for (size_t number = 1; number < copy->map.count; number++) {
        page_mapping *mapping;
        TRY(page_map_edit(&copy->map, number, &mapping));
        if (mapping->physical != 0)
            mapping->physical = copy->physical_count++;
    }
    return HL_OK;
}

hl_status store_backup(store *source, const char *path, job_progress progress)
{
    copier self = {.batch = mem_alloc(BATCH_BYTES, 1), .progress = progress};
    snapshot *copy = NULL;
    hl_status status = self.batch
                           ? pager_open(&self.source, source, NULL,
                                        &(hl_pool_options){.pages = LEAST_POOL_TO_READ_AHEAD})
                           : HL_NO_MEMORY;
    if (status == HL_OK)
        status = snapshot_successor(self.source.state, &copy);
    if (status == HL_OK)
        status = close_gaps(copy);
    if (status == HL_OK) {
        self.progress.total = (uint64_t)copy->physical_count * copy->page_size;
        status = store_create(source, path, &(store_seed){copy, copy_pages, &self});
    }
    snapshot_release(copy);
    pager_close(&self.source);
    mem_free(self.batch);
    return status;
}
