/* Buffers with a budget hold about what is in them, and never more than the budget. */
#include "base/faults.h"
#include "pager/pool.h"
#include "storage/sorter.h"
#include "storage/spool.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { BUDGET = 9 << 20, SLACK = 256 << 10 };

static size_t mapped;

static void count_mapped(int blocks, size_t bytes)
{
    mapped = blocks > 0 ? mapped + bytes : mapped - bytes;
}

static void require_at_most(size_t needed)
{
    require(mapped <= MIN(needed, BUDGET), "%zu bytes are mapped, not %zu", mapped, needed);
}

Test(growth, of_a_sorter)
{
    const uint64_t count = BUDGET / 20;
    sorter *sorting;
    memory_hook = count_mapped;
    require_ok(sorter_open((workspace){test_folder(), BUDGET}, 3, &sorting));
    for (uint64_t i = 0; i < count; i++) {
        require_ok(sorter_add(sorting, (const uint64_t[]){count - i, 0, i}));
        require_at_most(4 * i * 3 * sizeof i + SLACK);
    }
    require(mapped == BUDGET, "the whole budget is used before the disk is");
    for (uint64_t i = count; i-- > 0;) {
        const uint64_t *record;
        require_ok(sorter_next(sorting, &record));
        require(record && record[2] == i, "the records are kept");
    }
    sorter_close(sorting);
    require_at_most(0);
}

Test(growth, of_a_spool)
{
    spool words = spool_make(test_folder(), BUDGET);
    memory_hook = count_mapped;
    for (uint64_t at = 0; at < BUDGET + SLACK; at += sizeof at) {
        require_ok(spool_append(&words, &at, sizeof at));
        require_at_most(2 * at + SLACK);
    }
    require(words.spilled == BUDGET, "the whole budget is used before the disk is");
    spool_cursor cursor;
    spool_cursor_start(&cursor, &words);
    for (uint64_t at = 0, word; at < BUDGET + SLACK; at += sizeof at) {
        require_ok(spool_cursor_read(&cursor, at, &word, sizeof word));
        require(word == at, "the bytes are kept");
    }
    spool_clear(&words);
    require_at_most(0);
}

Test(growth, of_a_pool)
{
    enum { PAGE_SIZE = 4096, FRAMES = BUDGET / PAGE_SIZE };
    pool frames;
    require_ok(pool_open(&frames, FRAMES, PAGE_SIZE, HL_LRU, 0));
    memory_hook = count_mapped;
    for (uint32_t i = 1; i <= FRAMES; i++) {
        require_ok(pool_prepare_victim(&frames));
        pool_page(&frames, pool_victim(&frames))->number = i;
        require_at_most((size_t)i * PAGE_SIZE + SLAB_BYTES);
    }
    require_ok(pool_prepare_victim(&frames));
    require(mapped == BUDGET, "a full pool takes no more");
    for (uint32_t at = 1; at <= FRAMES; at++)
        require(pool_page(&frames, at)->number == at, "the pages are kept");
    pool_close(&frames);
}
