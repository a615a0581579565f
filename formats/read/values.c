#include "formats/read/values.h"

#include "base/memory.h"
#include "base/number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define BLANKS " \t\r\n"

bool value_is_missing(const field *value)
{
    static const char *const words[] = {"", "NA", "N/A", "#N/A", "NULL", "None", "\\N", "-"};
    const char *text = value->text + strspn(value->text, BLANKS);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0)
            return true;
    return false;
}

static bool take(const char **at, const char *word)
{
    const bool there = strncasecmp(*at, word, strlen(word)) == 0;
    *at += there ? strlen(word) : 0;
    return there;
}

/* Copies a number with ASCII for its minus and spaces, and without what surrounds it. */
static bool plain_copy(const char *at, char *out, size_t room)
{
    size_t length = 0;
    while (*at && length + 1 < room) {
        char c = ' ';
        if (take(&at, "\u2212"))
            c = '-';
        else if (!take(&at, "\u00A0") && !take(&at, "\u202F") && !take(&at, "\u00B0"))
            c = *at++;
        if (c != ' ' || length > 0)
            out[length++] = c;
    }
    while (length > 0 && out[length - 1] == ' ')
        length--;
    out[length] = '\0';
    return *at == '\0';
}

static bool starts_grouped(const char *digits)
{
    const size_t lead = strspn(digits, DIGITS);
    return lead >= 1 && lead <= 3 && *digits != '0' && digits[lead] &&
           strchr(".,' ", digits[lead]) && strspn(digits + lead + 1, DIGITS) == 3;
}

/* Removes the marks between thousands. Returns the mark, or zero if there was none for certain. */
static char ungroup(char *digits)
{
    char *at = digits + strspn(digits, DIGITS);
    const char mark = *at;
    if (!starts_grouped(digits) || (strchr(".,", mark) && !strpbrk(at + 1, ".,")))
        return '\0';
    for (; *at == mark && strspn(at + 1, DIGITS) == 3; at += 3)
        memmove(at, at + 1, strlen(at));
    return mark;
}

number_form value_number(const field *value, double *number)
{
    char text[128] = "";
    if (!plain_copy(value->text, text, sizeof text))
        return number_parse(value->text, value->length, number) ? NUMBER_POINT : NUMBER_NONE;
    char *digits = text + (*text == '-' || *text == '+');
    const char group = ungroup(digits);
    char *mark = strpbrk(digits, ".,");
    number_form form = NUMBER_WHOLE;
    if (mark) {
        const bool unsure = !group && starts_grouped(digits) && strlen(mark) == 4;
        if (*mark == group || (*mark == ',' && !isdigit((unsigned char)mark[1])))
            return NUMBER_NONE;
        if (*mark == ',')
            form = unsure ? NUMBER_COMMA_OR_GROUP : NUMBER_COMMA;
        else
            form = unsure ? NUMBER_POINT_OR_GROUP : NUMBER_POINT;
        *mark = '.';
    }
    return number_parse(text, strlen(text), number) ? form : NUMBER_NONE;
}

static bool take_word(const char **at, const char *word)
{
    *at += strspn(*at, BLANKS);
    return take(at, word);
}

static bool take_number(const char **at, double *number)
{
    *at += strspn(*at, BLANKS);
    const size_t length = strspn(*at, DIGITS "+-.eE");
    const bool taken = number_parse(*at, length, number);
    *at += taken ? length : 0;
    take(at, "\u00B0");
    return taken;
}

static bool at_end(const char *at)
{
    return at[strspn(at, BLANKS)] == '\0';
}

static point_form read_wkt(const char *at, double numbers[2])
{
    point_form form = POINT_WKT;
    double other;
    if (take_word(&at, "SRID=")) {
        if (!take_number(&at, &other) || !take_word(&at, ";"))
            return POINT_NONE;
        /* EPSG numbers its geographic systems from 4000; 0 is unknown. */
        if (other != 0)
            form = other >= 4000 && other < 5000 ? POINT_WKT_DEGREES : POINT_WKT_PROJECTED;
    }
    if (!take_word(&at, "POINT"))
        return POINT_NONE;
    take_word(&at, "Z");
    take_word(&at, "M");
    if (take_word(&at, "EMPTY"))
        return at_end(at) ? POINT_EMPTY : POINT_NONE;
    if (!take_word(&at, "(") || !take_number(&at, &numbers[0]) || !take_number(&at, &numbers[1]))
        return POINT_NONE;
    if (take_number(&at, &other))
        take_number(&at, &other);
    return take_word(&at, ")") && at_end(at) ? form : POINT_NONE;
}

point_form value_point(const field *value, double numbers[2])
{
    const point_form form = read_wkt(value->text, numbers);
    if (form != POINT_NONE)
        return form;
    const char *bracket = strrchr(value->text, '('), *at = bracket ? bracket + 1 : value->text;
    const char *const first = at;
    if (strcasestr(value->text, "POINT (") == value->text ||
        strcasestr(value->text, "POINT(") == value->text || !take_number(&at, &numbers[0]))
        return POINT_NONE;
    /* Without brackets a pair needs decimal points, or it could be one number with a comma. */
    const bool certain = bracket || (memchr(first, '.', (size_t)(at - first)) && strchr(at, '.'));
    return certain && take_word(&at, ",") && take_number(&at, &numbers[1]) &&
                   (!bracket || take_word(&at, ")")) && at_end(at)
               ? POINT_PAIR
               : POINT_NONE;
}
