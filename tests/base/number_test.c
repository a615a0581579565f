/* The program's conversions against the C library's. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "tests/support/expect.h"
#include "tests/support/random.h"

static bool same(double a, double b)
{
    return a == b && !signbit(a) == !signbit(b);
}

static void require_parsed(const char *text)
{
    double value = NAN;
    require(number_parse(text, strlen(text), &value) && same(value, strtod(text, NULL)),
            "%s gave %.17g", text, value);
}

Test(number, parses_as_strtod)
{
    test_random random = {1};
    char text[128];
    for (int round = 0; round < 500000; round++) {
        const size_t digits = 1 + draw_below(&random, 22), point = draw_below(&random, digits + 2);
        char *at = text;
        if (round % 3 == 0)
            *at++ = '-';
        for (size_t i = 0; i < digits; i++) {
            if (i == point)
                *at++ = '.';
            *at++ = (char)('0' + draw_below(&random, 10));
        }
        *at = '\0';
        if (round % 2)
            snprintf(at, 16, "e%d", (int)draw_below(&random, 70) - 35);
        require_parsed(text);
    }
}

Test(number, rounds_ties_and_their_neighbours)
{
    test_random random = {2};
    char text[64];
    for (int round = 0; round < 50000; round++) {
        uint64_t tie = draw_bits(&random) >> 10 | (uint64_t)1 << 53 | 1; /* 54 bits, odd */
        for (int places = 0; places < 4; places++, tie *= 5) {
            for (uint64_t digits = tie - 1; digits <= tie + 1; digits++) {
                snprintf(text, sizeof text, "%" PRIu64 "e-%d", digits, places);
                require_parsed(text);
            }
        }
    }
}

Test(number, rounds_long_fractions_next_to_a_tie)
{
    test_random random = {4};
    char text[64];
    for (int round = 0; round < 100000; round++) {
        const uint64_t tie = draw_bits(&random) >> 10 | (uint64_t)1 << 53 | 1;
        const long double value = ldexpl((long double)tie, -(int)draw_below(&random, 80));
        snprintf(text, sizeof text, "%.*Le", 17 + round % 2, value);
        require_parsed(text);
    }
}

Test(number, takes_decimals_and_nothing_else)
{
    static const char *const good[] = {"-0",
                                       "+.5",
                                       "5.",
                                       "0e-27",
                                       "1E+3",
                                       "4.9e-324",
                                       "1e99999999999999999999",
                                       "18446744073709551616",
                                       "0.00000001234567890123456789"};
    static const char *const bad[] = {
        "",    "-",   ".",    "e5",       "1e",         "1e+",          "1.2.3",       "1,5", " 1",
        "nan", "inf", "0x10", "1234567:", "0.1234567/", "0.123456789:", "1234567\xB9", "--1"};
    for (size_t i = 0; i < COUNT_OF(good); i++)
        require_parsed(good[i]);
    double value;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        require(!number_parse(bad[i], strlen(bad[i]), &value), "took '%s'", bad[i]);
}

static const char *printed(double value)
{
    static char text[NUMBER_ROOM];
    text[number_print(text, value)] = '\0';
    return text;
}

static int significant_digits(const char *text)
{
    int count = 0, zeros = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text >= '1' && *text <= '9') {
            count += (count ? zeros : 0) + 1;
            zeros = 0;
        }
        zeros += *text == '0';
    }
    return count;
}

static void require_shortest(double value)
{
    const char *text = printed(value);
    require(same(strtod(text, NULL), value), "%a printed as %s", value, text);
    const int digits = significant_digits(text);
    char other[320];
    snprintf(other, sizeof other, "%.*g", digits - 1, value);
    require(digits <= 1 || strtod(other, NULL) != value, "%s is shorter than %s", other, text);
    snprintf(other, sizeof other, "%.*g", digits, value);
    require(strtod(other, NULL) != value || strtold(other, NULL) == strtold(text, NULL),
            "%s is nearer than %s", other, text);
}

static double draw_coordinate(test_random *random)
{
    return ldexp(draw_between(random, -2, 2), (int)draw_below(random, 92) - 38);
}

Test(number, printing_reads_back)
{
    test_random random = {3};
    for (int round = 0; round < 2000000; round++) {
        const double value = draw_coordinate(&random);
        require(same(strtod(printed(value), NULL), value), "%a", value);
    }
}

Test(number, printing_is_shortest_and_nearest)
{
    for (int exponent = -1074; exponent < 1024; exponent++) {
        const double power = ldexp(1, exponent);
        require_shortest(power);
        require_shortest(nextafter(power, 0));
        require_shortest(-nextafter(power, INFINITY));
    }
    test_random random = {4};
    for (int round = 0; round < 100000; round++) {
        require_shortest(draw_coordinate(&random));
        require_shortest((double)draw_below(&random, 1000000) / pow(10, round % 18));
    }
    require_text(printed(0.1), "0.1");
    require_text(printed(-1200), "-1200");
    require_text(printed(5118838.1), "5118838.1");
    require_text(printed(0.000001), "0.000001");
    require_text(printed(1.5e-7), "1.5e-7");
    require_text(printed(1e30), "1e+30");
}

Test(number, integers)
{
    test_random random = {5};
    char text[NUMBER_ROOM], expected[NUMBER_ROOM];
    for (int round = 0; round < 100000; round++) {
        const int64_t value = round ? (int64_t)(draw_bits(&random) >> round % 64) : INT64_MIN;
        text[number_print_integer(text, value)] = '\0';
        snprintf(expected, sizeof expected, "%" PRId64, value);
        require(strcmp(text, expected) == 0 && number_is_plain_integer(text), "%s", expected);
    }
    static const char *const other[] = {"", "007", "+7", "-0", "7 ", "9223372036854775808"};
    for (size_t i = 0; i < COUNT_OF(other); i++)
        require(!number_is_plain_integer(other[i]), "took '%s'", other[i]);
}
