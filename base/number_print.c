/* Shortest decimals by Giulietti's Schubfach method. From about 1e-11 to 4e15 its products fit 128
 * bits exactly, so it needs no table of rounded powers; other magnitudes go through printf. */
#include "base/number.h"
#include "base/powers.h"

#include <endian.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIGITS = 24, MAX_LEADING_ZEROS = 5 };

typedef struct decimal {
    uint64_t digits;
    int exponent;
} decimal;

/* Splits a number below 10^8 into halves, quarters and digits, all lanes at once. The first digit
 * is in the lowest byte. */
static inline uint64_t digit_lanes(uint64_t value)
{
    uint64_t lanes = value / 10000 | (value % 10000) << 32;
    uint64_t high = (lanes * 10486 >> 20) & 0x0000007F0000007FU;
    lanes = high | (lanes - high * 100) << 16;
    high = (lanes * 103 >> 10) & 0x000F000F000F000FU;
    return high | (lanes - high * 10) << 8;
}

static inline void store_digits(char *out, uint64_t lanes)
{
    const uint64_t text = htole64(lanes | 0x3030303030303030U);
    memcpy(out, &text, 8);
}

/* Writes value so that it ends at out + DIGITS, and returns where it starts. */
static inline const char *spell(char *out, uint64_t value)
{
    char *at = out + DIGITS;
    do {
        at -= 8;
        store_digits(at, digit_lanes(value % 100000000));
        value /= 100000000;
    } while (value);
    while (*at == '0' && at < out + DIGITS - 1)
        at++;
    return at;
}

size_t number_print_integer(char *out, int64_t value)
{
    if (value > 0 && value < 100000000) {
        const uint64_t lanes = digit_lanes((uint64_t)value);
        const unsigned zeros = (unsigned)__builtin_ctzll(lanes) / 8;
        store_digits(out, lanes >> 8 * zeros);
        return 8 - zeros;
    }
    char text[2 * DIGITS] = {0};
    const char *first = spell(text, value < 0 ? 0 - (uint64_t)value : (uint64_t)value);
    *out = '-';
    memcpy(out + (value < 0), first, DIGITS);
    return (size_t)(text + DIGITS - first) + (value < 0);
}

/* Rounding to odd keeps every comparison with an even number exact. */
static uint64_t shift_to_odd(uint128 value, int shift)
{
    return (uint64_t)(value >> shift) | (((uint64_t)value & (((uint64_t)1 << shift) - 1)) != 0);
}

static bool shortest(uint64_t bits, decimal *result)
{
    const uint64_t hidden = (uint64_t)1 << 52;
    const uint64_t mantissa = (bits & (hidden - 1)) | hidden;
    const int exponent = (int)(bits >> 52 & 0x7FF) - 1075;
    const bool narrow_below = mantissa == hidden;
    /* floor(log10) of the width of the interval that rounds to the value */
    const int k = (exponent * 1262611 - (narrow_below ? 524031 : 0)) >> 22;
    if (exponent >= 0 || k < -MAX_POWER_OF_FIVE)
        return false;

    /* The value and the interval's ends, in quarters of 10^k. */
    const uint128 five = power_of_five(-k), product = five * mantissa * 4;
    const int shift = k - exponent;
    const uint64_t open = mantissa & 1, value = shift_to_odd(product, shift);
    const uint64_t low = shift_to_odd(product - (narrow_below ? five : 2 * five), shift) + open;
    const uint64_t high = shift_to_odd(product + 2 * five, shift) - open;

    const uint64_t tens = value / 40, units = value / 4;
    if (low <= 40 * tens || 40 * tens + 40 <= high) {
        *result = (decimal){tens + (low > 40 * tens), k + 1};
        return true;
    }
    const bool nearer_above = value % 4 + (units & 1) > 2;
    const bool up = low > 4 * units || (4 * units + 4 <= high && nearer_above);
    *result = (decimal){units + up, k};
    return true;
}

/* Copies of a fixed size are much faster than exact ones; NUMBER_ROOM allows for them. */
static size_t lay_out(char *out, decimal number)
{
    char text[3 * DIGITS] = {0};
    const char *first = spell(text, number.digits), *end = text + DIGITS;
    const int point = (int)(end - first) + number.exponent;
    while (end[-1] == '0' && end - first > point)
        end--;
    const size_t count = (size_t)(end - first);
    if (point < -MAX_LEADING_ZEROS)
        return (size_t)snprintf(out, NUMBER_ROOM - 1, "%c%s%.*se%d", *first, count > 1 ? "." : "",
                                (int)count - 1, first + 1, point - 1);
    if (point <= 0) {
        memset(out, '0', 2 + MAX_LEADING_ZEROS);
        out[1] = '.';
        memcpy(out + 2 - point, first, DIGITS);
        return (size_t)(2 - point) + count;
    }
    memcpy(out, first, DIGITS);
    out[point] = '.';
    memcpy(out + point + 1, first + point, DIGITS);
    return count + (count > (size_t)point);
}

/* At a power of two the interval is wider above, so the 16-digit decimal after the nearest one can
 * read back although the nearest does not. */
static bool next_decimal_reads_back(char *out, double magnitude)
{
    (void)snprintf(out, NUMBER_ROOM - 1, "%.15e", magnitude);
    char *last = out + 16;
    if (*last == '9')
        return false; /* it would end in 0, and 15 digits were tried */
    ++*last;
    return strtod(out, NULL) == magnitude;
}

static size_t print_by_trial(char *out, double magnitude)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), before = uselocale(plain);
    for (int digits = magnitude < 0x1p-1022 ? 1 : 15; digits <= 17; digits++) {
        (void)snprintf(out, NUMBER_ROOM - 1, "%.*g", digits, magnitude);
        if (strtod(out, NULL) == magnitude ||
            (digits == 16 && next_decimal_reads_back(out, magnitude)))
            break;
    }
    uselocale(before);
    if (plain)
        freelocale(plain);
    return strlen(out);
}

size_t number_print(char *out, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const size_t sign = bits >> 63;
    *out = '-';
    out += sign;
    if (value == 0) {
        *out = '0';
        return sign + 1;
    }
    decimal number;
    if (shortest(bits, &number))
        return sign + lay_out(out, number);
    return sign + print_by_trial(out, sign ? -value : value);
}
