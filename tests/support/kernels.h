#ifndef TESTS_SUPPORT_KERNELS_H
#define TESTS_SUPPORT_KERNELS_H

/* Makes the library run this set of kernels, or skips the test if the processor lacks it. The
 * library chooses once, so this comes before any load or query. */
void test_use_kernels(const char *name);

#endif
