/* The guard against a spreadsheet taking text for a formula: an apostrophe before it. Text that
 * already looks guarded gets one more, so that the guard can always be taken off again. */
#ifndef FORMATS_FORMULA_H
#define FORMATS_FORMULA_H

#include "base/number.h"

#include <string.h>

static inline bool formula_needs_guard(const char *text)
{
    while (*text == '\'' || *text == ' ')
        text++;
    double number;
    if (*text == '+' || *text == '-')
        return !number_parse(text, strlen(text), &number);
    return *text == '=' || *text == '@' || *text == '\t' || *text == '\r';
}

static inline const char *formula_unguarded(const char *text)
{
    return text + (*text == '\'' && formula_needs_guard(text));
}

#endif
