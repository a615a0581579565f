#include "base/radix.h"

#include <stdbool.h>

/* Tuning. */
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

/* A key's bucket is (key - least) >> shift: the leading bits in which the keys differ. */
typedef struct digit {
    uint64_t least;
    int shift;
    size_t buckets; /* 0: the records are in order already */
} digit;

INLINED digit choose_digit(const uint64_t *records, size_t count, size_t words)
{
    uint64_t least = records[0], greatest = records[0];
    bool sorted = true;
    for (size_t i = 1; i < count; i++) {
        const uint64_t key = records[i * words];
        sorted &= key >= greatest;
        least = key < least ? key : least;
        greatest = key > greatest ? key : greatest;
    }
    if (sorted)
        return (digit){0};
    const int count_bits = 65 - __builtin_clzll(count);
    const int digit_bits = count_bits < MAX_DIGIT_BITS ? count_bits : MAX_DIGIT_BITS;
    const int range_bits = 64 - __builtin_clzll(greatest - least);
    const int shift = range_bits > digit_bits ? range_bits - digit_bits : 0;
    return (digit){least, shift, (size_t)((greatest - least) >> shift) + 1};
}

static void sort_to(uint64_t *records, uint64_t *other, size_t count, size_t words, uint64_t *out);

/* Sorts a stretch of small buckets by insertion, and leaves it in out. */
INLINED void finish_buckets(uint64_t *records, size_t count, size_t words, uint64_t *out)
{
    insertion_sort(records, count, words);
    if (out != records)
        memcpy(out, records, count * words * sizeof *records);
}

/* out is records or other. The records are dealt into buckets in other, and each large bucket is
 * sorted alike with the two buffers exchanged, so that nothing is moved only to be moved again. */
INLINED void sort_records(uint64_t *records, uint64_t *other, size_t count, size_t words,
                          uint64_t *out)
{
    const digit by = count > FEW_RECORDS ? choose_digit(records, count, words) : (digit){0};
    if (by.buckets == 0) {
        finish_buckets(records, count, words, out);
        return;
    }
    size_t ends[by.buckets + 1];
    memset(ends, 0, sizeof ends);
    for (size_t i = 0; i < count; i++)
        ends[((records[i * words] - by.least) >> by.shift) + 1]++;
    for (size_t bucket = 1; bucket < by.buckets; bucket++)
        ends[bucket] += ends[bucket - 1];
    for (size_t i = 0; i < count; i++) {
        const size_t position = ends[(records[i * words] - by.least) >> by.shift]++;
        memcpy(other + position * words, records + i * words, words * sizeof *records);
    }
    size_t done = 0;
    for (size_t bucket = 0, start = 0; bucket < by.buckets; start = ends[bucket++]) {
        if (ends[bucket] - start <= FEW_RECORDS)
            continue;
        finish_buckets(other + done * words, start - done, words, out + done * words);
        sort_to(other + start * words, records + start * words, ends[bucket] - start, words,
                out + start * words);
        done = ends[bucket];
    }
    finish_buckets(other + done * words, count - done, words, out + done * words);
}

static void sort_to(uint64_t *records, uint64_t *other, size_t count, size_t words, uint64_t *out)
{
    /* With a constant size, moving a record is a few instructions instead of a call. */
    if (words == 2)
        sort_records(records, other, count, 2, out);
    else if (words == 3)
        sort_records(records, other, count, 3, out);
    else if (words == 4)
        sort_records(records, other, count, 4, out);
    else
        sort_records(records, other, count, words, out);
}

void radix_sort(uint64_t *records, uint64_t *scratch, size_t count, size_t words)
{
    if (count > 1)
        sort_to(records, scratch, count, words, records);
}
