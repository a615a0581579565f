#include "tests/support/expect.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void test_fail(const char *file, int line, const char *condition, const char *format, ...)
{
    char detail[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    cr_assert_fail("%s:%d: %s: %s", file, line, condition, detail);
    abort();
}

void test_status(const char *file, int line, const char *call, hl_status actual, hl_status expected,
                 const char *words)
{
    const char *message = actual == HL_OK ? "" : hl_last_error();
    if (actual != expected)
        test_fail(file, line, call, "status %d, not %d: %s", actual, expected, message);
    if (actual != HL_OK && (!*message || strchr(message, '\n') || !strstr(message, words)))
        test_fail(file, line, call, "\"%s\" is not one line with \"%s\"", message, words);
}

void test_text(const char *file, int line, const char *actual, const char *expected)
{
    if (!actual || strcmp(actual, expected) != 0)
        test_fail(file, line, "text differs", "\"%.200s\", not \"%.200s\"",
                  actual ? actual : "(null)", expected);
}

void *test_array(size_t count, size_t size)
{
    void *array = calloc(count ? count : 1, size);
    require(array, "no memory for %zu items", count);
    return array;
}
