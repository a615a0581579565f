#include "storage/radix.h"

#include <stdbool.h>

enum { FEW_RECORDS = 24, MAX_DIGIT_BITS = 11 };

#define INLINED static inline __attribute__((always_inline))

INLINED void insertion_sort(uint64_t *records, size_t count, size_t words)
{
    const size_t size = words * sizeof *records;
    for (size_t i = 1; i < count; i++) {
        uint64_t *slot = records + i * words, moved[MAX_RECORD_WORDS];
        if (slot[0] >= *(slot - words))
            continue;
        memcpy(moved, slot, size);
        for (; slot > records && *(slot - words) > moved[0]; slot -= words)
            memcpy(slot, slot - words, size);
        memcpy(slot, moved, size);
    }
}

/* Splits by the leading bits in which the keys differ, and sorts the large buckets alike. One
 * insertion sort then finishes all the small ones. */
INLINED void sort_records(uint64_t *records, uint64_t *scratch, size_t count, size_t words)
{
    if (count <= FEW_RECORDS) {
        insertion_sort(records, count, words);
        return;
    }
    uint64_t least = records[0], greatest = records[0];
    bool sorted = true;
    for (size_t i = 1; i < count; i++) {
        const uint64_t key = records[i * words];
        sorted &= key >= greatest;
        least = key < least ? key : least;
        greatest = key > greatest ? key : greatest;
    }
    if (sorted)
        return;
    const int count_bits = 64 - __builtin_clzll(count);
    const int digit_bits = count_bits < MAX_DIGIT_BITS ? count_bits : MAX_DIGIT_BITS;
    const int range_bits = 64 - __builtin_clzll(greatest - least);
    const int shift = range_bits > digit_bits ? range_bits - digit_bits : 0;
    const size_t buckets = (size_t)((greatest - least) >> shift) + 1;

    size_t ends[buckets + 1];
    memset(ends, 0, sizeof ends);
    for (size_t i = 0; i < count; i++)
        ends[((records[i * words] - least) >> shift) + 1]++;
    for (size_t bucket = 1; bucket < buckets; bucket++)
        ends[bucket] += ends[bucket - 1];
    for (size_t i = 0; i < count; i++) {
        const size_t place = ends[(records[i * words] - least) >> shift]++;
        memcpy(scratch + place * words, records + i * words, words * sizeof *records);
    }
    memcpy(records, scratch, count * words * sizeof *records);
    if (shift == 0)
        return;
    for (size_t bucket = 0, start = 0; bucket < buckets; start = ends[bucket++])
        if (ends[bucket] - start > FEW_RECORDS)
            radix_sort(records + start * words, scratch, ends[bucket] - start, words);
    insertion_sort(records, count, words);
}

void radix_sort(uint64_t *records, uint64_t *scratch, size_t count, size_t words)
{
    /* With a constant size, moving a record is a few instructions instead of a call. */
    if (words == 2)
        sort_records(records, scratch, count, 2);
    else if (words == 3)
        sort_records(records, scratch, count, 3);
    else if (words == 4)
        sort_records(records, scratch, count, 4);
    else
        sort_records(records, scratch, count, words);
}
