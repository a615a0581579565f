#include "pager/audit.h"

#include <string.h>

/* A later commit may have cut free pages off the file, but none that this snapshot uses. */
static hl_status audit_length(const pager *pages)
{
    const snapshot *state = pages->state;
    uint64_t size, needed = 1;
    for (size_t page = 1; page < state->map.count; page++)
        needed = MAX(needed, (uint64_t)page_map_get(&state->map, page).physical + 1);
    TRY(file_size(&pages->pages, &size));
    if (size < needed * pages->page_size)
        return FAIL(HL_DAMAGED, "%s is cut short; restore a backup", pages->pages.path);
    return HL_OK;
}

hl_status audit_file(const pager *pages)
{
    TRY(audit_length(pages));
    uint8_t *stored = mem_alloc(2, pages->page_size);
    if (!stored)
        return HL_NO_MEMORY;
    uint8_t *expected = stored + pages->page_size;
    hl_status status = file_read(&pages->pages, 0, stored, pages->page_size);
    /* An upgrade leaves the header as the file's first format wrote it. */
    bool sound = false;
    for (uint32_t version = 1; status == HL_OK && version <= pages->state->format_version;
         version++) {
        file_header_fill((void *)expected, pages->page_size, version);
        sound |= memcmp(stored, expected, pages->page_size) == 0;
    }
    if (status == HL_OK && !sound)
        status = FAIL(HL_DAMAGED, "the header of %s is damaged; backup makes a copy with a new one",
                      pages->pages.path);
    mem_free(stored);
    return status;
}

static hl_status count_uses(const snapshot *state, uint8_t *seen)
{
    for (size_t page = 1; page < state->map.count; page++) {
        const uint32_t physical = page_map_get(&state->map, page).physical;
        if (physical != 0 && seen[physical]++)
            return FAIL(HL_DAMAGED, "physical page %u has two logical pages", physical);
    }
    for (size_t i = 0; i < state->free.count; i++) {
        const free_extent extent = state->free.items[i];
        for (uint32_t physical = extent.first; physical - extent.first < extent.count; physical++)
            if (seen[physical]++)
                return FAIL(HL_DAMAGED, "physical page %u is free, and also used or free again",
                            physical);
    }
    for (uint32_t physical = 1; physical < state->physical_count; physical++)
        if (!seen[physical])
            return FAIL(HL_DAMAGED, "physical page %u is neither used nor free", physical);
    return HL_OK;
}

hl_status audit_physical_pages(const snapshot *state)
{
    uint8_t *seen = mem_zeroed(state->physical_count, 1);
    const hl_status status = seen ? count_uses(state, seen) : HL_NO_MEMORY;
    mem_free(seen);
    return status;
}
