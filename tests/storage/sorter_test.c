#include "storage/sorter.h"

#include "tests/support/database.h"
#include "tests/support/expect.h"

/* The second word is the order of arrival, so the output shows both loss and instability. */
static void sort_and_check(size_t memory, size_t words, uint64_t count, uint64_t key_mask)
{
    test_random random = {count ^ key_mask};
    sorter *sorting;
    uint64_t sum = 0, previous[2] = {0};
    require_ok(sorter_open((workspace){test_folder(), memory}, words, &sorting));
    for (uint64_t i = 1; i <= count; i++) {
        const uint64_t record[MAX_RECORD_WORDS] = {draw_bits(&random) & key_mask, i};
        sum += record[0] * i;
        require_ok(sorter_add(sorting, record));
    }
    const uint64_t *record;
    for (uint64_t i = 0; i < count; i++) {
        require_ok(sorter_next(sorting, &record));
        require(record && (record[0] > previous[0] ||
                           (record[0] == previous[0] && record[1] > previous[1])),
                "record %llu is in order", (unsigned long long)i);
        sum -= record[0] * record[1];
        memcpy(previous, record, sizeof previous);
    }
    require_ok(sorter_next(sorting, &record));
    require(!record && sum == 0, "the same records come out");
    sorter_close(sorting);
}

Test(sorter, is_stable_in_memory_in_one_merge_and_in_several)
{
    const uint64_t masks[] = {UINT64_MAX, 0, 7, UINT64_C(0x8000100000200003)};
    const uint64_t counts[] = {0, 1, 25, 2048, 2049, 9000, 150000};
    for (size_t i = 0; i < COUNT_OF(masks); i++) {
        for (size_t j = 0; j < COUNT_OF(counts); j++)
            sort_and_check(64 << 10, 2, counts[j], masks[i]);
        sort_and_check(16 << 20, 3, 100000, masks[i]);
        sort_and_check(64 << 10, 14, 5000, masks[i]);
    }
}
