#include "base/number.h"
#include "base/powers.h"

#include <endian.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_EXACT_DIGITS = 19, HUGE_EXPONENT = 1000000000 };

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Eight characters less '0', the first in the lowest byte. */
static inline uint64_t load_word(const char *at)
{
    uint64_t word;
    memcpy(&word, at, 8);
    return le64toh(word) ^ 0x3030303030303030U;
}

static inline bool word_is_digits(uint64_t word)
{
    return (((word + 0x7676767676767676U) | word) & 0x8080808080808080U) == 0;
}

static inline uint64_t word_value(uint64_t word)
{
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFU;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFU;
    return (word * 10000 + (word >> 32)) & 0xFFFFFFFFU;
}

/* The read_ functions append a run of digits to *sum, which wraps if there are too many. */
static inline const char *read_digits(const char *at, const char *end, uint64_t *sum)
{
    for (; at < end && is_digit(*at); at++)
        *sum = *sum * 10 + (uint64_t)(*at - '0');
    return at;
}

/* Fractions are long and of uneven length, so a loop over digits would be mispredicted. The last
 * digits, up to seven, come from a word that overlaps those already read: 16 and 17 go one way. */
static inline const char *read_fraction(const char *at, const char *end, uint64_t *sum)
{
    if (end - at < 8)
        return read_digits(at, end, sum);
    for (; end - at >= 8 && word_is_digits(load_word(at)); at += 8)
        *sum = *sum * 100000000 + word_value(load_word(at));
    const uint64_t last = load_word(end - 8);
    if (end - at >= 8 || !word_is_digits(last))
        return read_digits(at, end, sum);
    const int count = (int)(end - at);
    const uint64_t unread = ~(UINT64_MAX >> 8 * count);
    *sum = *sum * (power_of_five(count) << count) + word_value(last & unread);
    return end;
}

static bool read_exponent(const char *at, const char *end, int64_t *exponent)
{
    if (*at != 'e' && *at != 'E')
        return false;
    at++;
    const bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (at == end)
        return false;
    int64_t size = 0;
    for (; at < end && is_digit(*at); at++)
        if (size < HUGE_EXPONENT)
            size = size * 10 + (*at - '0');
    *exponent += negative ? -size : size;
    return at == end;
}

static double power_of_two(int exponent)
{
    const uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* digits * 10^exponent, rounded once: by a division of exact doubles or by a cast. */
static double scale(uint64_t digits, int exponent)
{
    if (exponent >= 0)
        return (double)((uint128)digits * power_of_five(exponent)) * power_of_two(exponent);
    uint64_t divisor = power_of_five(-exponent);
    /* Doubles would do up to 2^53, but that splits 16-digit input unpredictably. */
    if ((digits >> 44 | divisor >> 53) == 0 || digits == 0)
        return (double)(int64_t)digits / (double)(int64_t)divisor * power_of_two(exponent);

    /* The quotient has 62 or 63 bits, so its rounding can change only at multiples of 256. The
     * estimate is short by less than 2. Next to such a multiple it takes a division, and then the
     * last bit stands for the remainder. */
    const int digits_shift = __builtin_clzll(digits), divisor_shift = __builtin_clzll(divisor);
    digits <<= digits_shift;
    uint64_t quotient = (uint64_t)((uint128)digits * reciprocal_of_five(-exponent) >> 64);
    if ((quotient + 1) % 256 < 2) {
        const uint128 dividend = (uint128)digits << 62;
        divisor <<= divisor_shift;
        quotient = (uint64_t)(dividend / divisor);
        quotient |= (uint128)quotient * divisor != dividend;
    }
    return (double)(int64_t)quotient * power_of_two(exponent + divisor_shift - digits_shift - 62);
}

static ptrdiff_t leading_zeros(const char *at, const char *end)
{
    ptrdiff_t zeros = 0;
    for (; at < end && (*at == '0' || *at == '.'); at++)
        zeros += *at == '0';
    return zeros;
}

bool number_parse(const char *text, size_t length, double *value)
{
    if (length == 0)
        return false;
    const char *end = text + length;
    const char *first = text + (*text == '-' || *text == '+');
    uint64_t digits = 0;
    const char *at = read_digits(first, end, &digits);
    ptrdiff_t count = at - first;
    int64_t exponent = 0;
    if (at < end && *at == '.') {
        const char *fraction = at + 1;
        at = read_fraction(fraction, end, &digits);
        exponent = fraction - at;
        count += at - fraction;
    }
    if (count == 0 || (at < end && !read_exponent(at, end, &exponent)))
        return false;
    if (count > MAX_EXACT_DIGITS)
        count -= leading_zeros(first, at);
    if (count > MAX_EXACT_DIGITS || exponent < -MAX_POWER_OF_FIVE || exponent > MAX_POWER_OF_FIVE) {
        *value = number_strtod(text, NULL);
        return true;
    }
    const double magnitude = scale(digits, (int)exponent);
    *value = *text == '-' ? -magnitude : magnitude;
    return true;
}

double number_strtod(const char *text, char **end)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return strtod(text, end);
    const double value = strtod_l(text, end, plain);
    freelocale(plain);
    return value;
}

bool number_is_plain_integer(const char *text)
{
    char plain[NUMBER_ROOM];
    plain[number_print_integer(plain, strtoll(text, NULL, 10))] = '\0';
    return strcmp(plain, text) == 0;
}
