/* Numbers to and from text. Rare cases go to the C library, in the "C" locale whatever
 * locale the host has set. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Printing may write this many bytes, though it reports fewer. It adds no terminator. */
enum { NUMBER_ROOM = 64 };

/* Reads a decimal number that fills text, correctly rounded; too large a one gives an infinity.
 * "nan", "inf" and hexadecimal are not numbers. text[length] must be a character that cannot
 * continue a number. */
bool number_parse(const char *text, size_t length, double *value);

/* strtod in the "C" locale. */
double number_strtod(const char *text, char **end);

/* Whether text is a 64-bit integer in its plain form: "7" or "-7", not "007" or "+7". */
bool number_is_plain_integer(const char *text);

/* The shortest decimal that reads back as value. Returns its length. */
size_t number_print(char *out, double value);
size_t number_print_integer(char *out, int64_t value);

#endif
