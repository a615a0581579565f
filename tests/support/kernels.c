#include "tests/support/kernels.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"

/* The library is not asked: a set that it overlooks must fail, and not be skipped. */
static bool processor_lacks(const char *name)
{
    bool avx2 = false, avx512 = false;
#ifdef __x86_64__
    avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
             __builtin_cpu_supports("avx512vl");
#endif
    return (!avx2 && strcmp(name, "avx2") == 0) || (!avx512 && strcmp(name, "avx512") == 0);
}

void test_use_kernels(const char *name)
{
    if (processor_lacks(name))
        cr_skip_test("this processor has no %s", name);
    setenv("HINTERLAND_KERNELS", name, 1);
    require_text(hl_kernels(), name);
}
