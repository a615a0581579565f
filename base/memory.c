#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/faults.h"

/* Tuning. A region starts in small pages, so that one that is barely used clears no huge page. */
enum { WORTH_HUGE_PAGES = 4 << 20, SMALL_PAGED_START = 1 << 20 };

enum { FIRST_EXTENT = 256 << 10 };

static bool may_allocate(size_t count, size_t size, size_t *total)
{
    if (__builtin_mul_overflow(count, size, total) || *total > PTRDIFF_MAX)
        return false;
    *total = MAX(*total, 1);
    return !fault_strikes((fault_event){.kind = FAULT_ALLOCATE, .descriptor = -1, .size = *total});
}

static void *reported(void *block, size_t size)
{
    if (!block)
        error_set("out of memory for %zu bytes", size);
    return block;
}

static void tally(bool happened, int blocks, size_t mapped_bytes)
{
    if (memory_hook && happened)
        memory_hook(blocks, mapped_bytes);
}

static void *mem_resize(void *block, size_t count, size_t size)
{
    size_t total;
    const bool is_new = !block;
    void *resized = may_allocate(count, size, &total) ? realloc(block, total) : NULL;
    tally(resized && is_new, 1, 0);
    return reported(resized, total);
}

void *mem_alloc(size_t count, size_t size)
{
    return mem_resize(NULL, count, size);
}

void *mem_zeroed(size_t count, size_t size)
{
    size_t total;
    void *block = may_allocate(count, size, &total) ? calloc(1, total) : NULL;
    tally(block != NULL, 1, 0);
    return reported(block, total);
}

void *mem_copy(const void *bytes, size_t size)
{
    void *copy = mem_alloc(size, 1);
    if (copy && size > 0)
        memcpy(copy, bytes, size);
    return copy;
}

char *mem_copy_text(const char *text)
{
    return mem_copy(text, strlen(text) + 1);
}

void mem_free(void *block)
{
    tally(block != NULL, -1, 0);
    free(block);
}

/* NULL if it fails. */
static uint8_t *map(size_t size)
{
    void *block = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return block == MAP_FAILED ? NULL : block;
}

void *mem_reserve(size_t size)
{
    size_t total;
    uint8_t *block = may_allocate(size, 1, &total) ? map(total) : NULL;
    if (block && total >= WORTH_HUGE_PAGES)
        (void)madvise(block + SMALL_PAGED_START, total - SMALL_PAGED_START, MADV_HUGEPAGE);
    tally(block != NULL, 1, total);
    return reported(block, size);
}

void *mem_huge_page(void)
{
    size_t size;
    uint8_t *wide = may_allocate(HUGE_PAGE_BYTES, 1, &size) ? map(2 * size) : NULL;
    if (!wide)
        return reported(NULL, size);
    /* Mappings are handed out downwards, so the highest aligned block adjoins the previous one. */
    const size_t after = (uintptr_t)wide % size, before = size - after;
    (void)munmap(wide, before);
    if (after > 0)
        (void)munmap(wide + before + size, after);
    (void)madvise(wide + before, size, MADV_HUGEPAGE);
    tally(true, 1, size);
    return wide + before;
}

void *mem_extend(void *block, size_t size, size_t new_size)
{
    size_t total;
    if (!may_allocate(new_size, 1, &total))
        return reported(NULL, new_size);
    void *moved = block ? mremap(block, size, total, MREMAP_MAYMOVE) : map(total);
    if (!moved || moved == MAP_FAILED)
        return reported(NULL, new_size);
    /* Advice on a part would split the mapping, which mremap then refuses. */
    if (total >= WORTH_HUGE_PAGES)
        (void)madvise(moved, total, MADV_HUGEPAGE);
    tally(block != NULL, -1, size);
    tally(true, 1, total);
    return moved;
}

/* Sizes are just under powers of two, which the system rounds up and aligns for huge pages. */
size_t mem_next_capacity(size_t capacity, size_t most, size_t item_size)
{
    size_t size = FIRST_EXTENT;
    while (size / item_size <= capacity && size <= SIZE_MAX / 2)
        size *= 2;
    return MIN(size / item_size, most);
}

void mem_release(void *block, size_t size)
{
    tally(block != NULL, -1, MAX(size, 1));
    if (block)
        (void)munmap(block, MAX(size, 1));
}

void mem_discard(void *part, size_t size)
{
    enum { LARGEST_SYSTEM_PAGE = 1 << 16 };
    const size_t skipped = -(uintptr_t)part % LARGEST_SYSTEM_PAGE;
    if (size > skipped)
        (void)madvise((uint8_t *)part + skipped,
                      (size - skipped) / LARGEST_SYSTEM_PAGE * LARGEST_SYSTEM_PAGE, MADV_DONTNEED);
}

hl_status array_grow(void *items_address, size_t *capacity, size_t wanted, size_t size)
{
    const size_t grown = MAX(MAX(wanted, 16), *capacity * 2);
    void *items;
    memcpy(&items, items_address, sizeof items);
    items = mem_resize(items, grown, size);
    if (!items)
        return HL_NO_MEMORY;
    memcpy(items_address, &items, sizeof items);
    *capacity = grown;
    return HL_OK;
}
