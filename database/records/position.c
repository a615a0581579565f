#include "database/records/position.h"

#include "base/memory.h"

enum { FRACTION_BITS = 52, LOW_BITS = 28, HIGH_BITS = FRACTION_BITS + 1 - LOW_BITS };
enum { POSITION_WORDS = 3, ITEM_WORDS = 4 };

/* Moves bit i to bit 2 i. */
static uint64_t spread(uint64_t bits)
{
    bits = (bits | bits << 16) & UINT64_C(0x0000ffff0000ffff);
    bits = (bits | bits << 8) & UINT64_C(0x00ff00ff00ff00ff);
    bits = (bits | bits << 4) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    bits = (bits | bits << 2) & UINT64_C(0x3333333333333333);
    return (bits | bits << 1) & UINT64_C(0x5555555555555555);
}

static uint64_t magnitude_bits(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits & ~SIGN_BIT;
}

/* The magnitude in units of the last place of a double with this exponent, rounded down. */
static uint64_t scaled(uint64_t bits, uint64_t exponent)
{
    const uint64_t own = bits >> FRACTION_BITS, one = UINT64_C(1) << FRACTION_BITS;
    return own == 0 ? 0 : (one | (bits & (one - 1))) >> MIN(exponent - own, 63);
}

curve_position position_of(hl_point point)
{
    const uint64_t x_bits = magnitude_bits(point.x), y_bits = magnitude_bits(point.y);
    const uint64_t exponent = MAX(x_bits, y_bits) >> FRACTION_BITS;
    const uint64_t x = scaled(x_bits, exponent), y = scaled(y_bits, exponent);
    const uint64_t quadrant = (uint64_t)(point.x < 0) << 1 | (point.y < 0);
    const uint64_t low = (UINT64_C(1) << LOW_BITS) - 1;
    return (curve_position){quadrant << 62 | exponent << 2 * HIGH_BITS |
                                spread(x >> LOW_BITS) << 1 | spread(y >> LOW_BITS),
                            spread(x & low) << 1 | spread(y & low), word_of_integer(point.key)};
}

static void bring_to_front(uint64_t *items, size_t count, size_t word)
{
    for (uint64_t *item = items; word > 0 && count-- > 0; item += ITEM_WORDS) {
        const uint64_t first = item[0];
        item[0] = item[word];
        item[word] = first;
    }
}

/* The items agree in the words before this one. */
static void sort_by_word(uint64_t *items, uint64_t *scratch, size_t count, size_t word)
{
    bring_to_front(items, count, word);
    radix_sort(items, scratch, count, ITEM_WORDS);
    for (size_t first = 0, end; word + 1 < POSITION_WORDS && first < count; first = end) {
        for (end = first + 1; end < count && items[end * ITEM_WORDS] == items[first * ITEM_WORDS];)
            end++;
        if (end - first > 1)
            sort_by_word(items + first * ITEM_WORDS, scratch, end - first, word + 1);
    }
    bring_to_front(items, count, word);
}

void positions_sort(positioned *items, size_t count)
{
    _Static_assert(sizeof *items == ITEM_WORDS * sizeof(uint64_t), "an item is a run of words");
    if (count > 1)
        sort_by_word((void *)items, (void *)(items + count), count, 0);
}
