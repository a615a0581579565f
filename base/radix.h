/* Stable sorting in memory of records made of 64-bit words, by their first word. */
#ifndef BASE_RADIX_H
#define BASE_RADIX_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { MAX_RECORD_WORDS = 16 };

/* scratch is as large as the records. */
void radix_sort(uint64_t *records, uint64_t *scratch, size_t count, size_t words);

/* Order-preserving conversions between values and words. */

#define SIGN_BIT (UINT64_C(1) << 63)

static inline uint64_t word_of_integer(int64_t value)
{
    return (uint64_t)value ^ SIGN_BIT;
}

static inline int64_t integer_of_word(uint64_t word)
{
    return (int64_t)(word ^ SIGN_BIT);
}

static inline uint64_t word_of_double(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits & SIGN_BIT ? ~bits : bits | SIGN_BIT;
}

static inline double double_of_word(uint64_t word)
{
    const uint64_t bits = word & SIGN_BIT ? word ^ SIGN_BIT : ~word;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

#endif
