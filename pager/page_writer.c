#include "pager/page_writer.h"

#include <string.h>

#include "base/assert.h"

hl_status page_writer_flush(page_writer *self)
{
    const uint64_t offset = (uint64_t)self->batch_first * self->next->page_size;
    const size_t size = (size_t)self->batch_count * self->next->page_size;
    if (size == 0)
        return HL_OK;
    self->written = true;
    TRY(file_write(self->pages, offset, self->batch, size));
    if (size == WRITE_BATCH_BYTES)
        file_start_writeback(self->pages, offset, size);
    self->batch_count = 0;
    return HL_OK;
}

hl_status page_writer_before_read(page_writer *self, uint32_t physical)
{
    return physical - self->batch_first < self->batch_count ? page_writer_flush(self) : HL_OK;
}

static bool is_committed(const page_writer *self, page_id number)
{
    return page_map_get(&self->base->map, number).physical ==
           page_map_get(&self->next->map, number).physical;
}

void page_writer_release(page_writer *self, page_id number)
{
    const uint32_t physical = page_map_get(&self->next->map, number).physical;
    if (physical != NOT_WRITTEN)
        space_give_back(&self->space, physical,
                        is_committed(self, number) ? PHYSICAL_RELEASED : PHYSICAL_AVAILABLE);
}

hl_status page_writer_put(page_writer *self, page_id number, const page_header *contents)
{
    const uint32_t page_size = self->next->page_size;
    page_mapping *mapping;
    TRY(page_map_edit(&self->next->map, number, &mapping));
    ASSERT(atomic_load(&self->next->references) == 1); /* P4 */
    if (mapping->physical == NOT_WRITTEN || is_committed(self, number)) {
        page_writer_release(self, number);
        TRY(space_take(&self->space, &mapping->physical));
    }
    ASSERT(mapping->physical != 0); /* P5 */
    if (mapping->physical != self->batch_first + self->batch_count ||
        self->batch_count == WRITE_BATCH_BYTES / page_size) {
        TRY(page_writer_flush(self));
        self->batch_first = mapping->physical;
    }
    page_header *page = (void *)(self->batch + (size_t)self->batch_count++ * page_size);
    memcpy(page, contents, page_size);
    page->number = number;
    page->crc = mapping->crc = page_crc(page, page_size);
    return HL_OK;
}

void page_writer_close(page_writer *self)
{
    if (self->keep_pages > 0)
        file_trim(self->pages, (uint64_t)self->keep_pages * self->next->page_size);
    snapshot_release(self->base);
    space_close(&self->space);
    mem_free(self->batch);
    mem_free(self);
}
