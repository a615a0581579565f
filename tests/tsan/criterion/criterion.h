/* Stands in for Criterion under ThreadSanitizer, where it cannot start: it maps memory at addresses
 * that the sanitizer has reserved. Only what the threaded tests use is here. */
#ifndef TESTS_TSAN_CRITERION_H
#define TESTS_TSAN_CRITERION_H

#include <stdio.h>
#include <stdlib.h>

enum { TEST_SKIPPED = 77 };

void test_register(const char *name, void (*body)(void));

#define Test(suite, name, ...)                                                                     \
    static void suite##_##name(void);                                                              \
    __attribute__((constructor)) static void register_##suite##_##name(void)                       \
    {                                                                                              \
        test_register(#suite "/" #name, suite##_##name);                                           \
    }                                                                                              \
    static void suite##_##name(void)

#define TestSuite(suite, ...) struct suite##_suite
#define cr_assert_fail(...) (fprintf(stderr, __VA_ARGS__), fputc('\n', stderr), exit(EXIT_FAILURE))
#define cr_skip_test(...) exit(TEST_SKIPPED)

#endif
