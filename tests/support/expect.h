/* Criterion, and assertions on the library's statuses. */
#ifndef TESTS_SUPPORT_EXPECT_H
#define TESTS_SUPPORT_EXPECT_H

#include <criterion/criterion.h>

#include "hinterland.h"

#ifndef COUNT_OF
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#endif

/* As cr_assert, but a plain call: small enough to lint, and cheap enough for inner loops. */
#define require(condition, ...)                                                                    \
    ((condition) ? (void)0 : test_fail(__FILE__, __LINE__, #condition, __VA_ARGS__))

#define require_ok(call) test_status(__FILE__, __LINE__, #call, (call), HL_OK, "")

/* The call fails with this status, and a one-line message that holds these words. */
#define require_error(call, status, words)                                                         \
    test_status(__FILE__, __LINE__, #call, (call), (status), (words))

#define require_text(actual, expected) test_text(__FILE__, __LINE__, (actual), (expected))

__attribute__((noreturn, format(printf, 4, 5))) void
test_fail(const char *file, int line, const char *condition, const char *format, ...);
void test_status(const char *file, int line, const char *call, hl_status actual, hl_status expected,
                 const char *words);
void test_text(const char *file, int line, const char *actual, const char *expected);

/* Zeroed memory, never NULL. */
void *test_array(size_t count, size_t size);

#endif
