#include "geometry/kernels.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "hinterland.h"

static const kernel_set *chosen;

const kernel_set *kernels_available(size_t position)
{
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") &&
                        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    if (avx512 && position-- == 0)
        return &kernels_avx512;
    if (avx2 && position-- == 0)
        return &kernels_avx2;
#endif
    return position == 0 ? &kernels_portable : NULL;
}

static void choose(void)
{
    const char *asked = getenv("HINTERLAND_KERNELS");
    chosen = kernels_available(0);
    for (size_t i = 0; asked && kernels_available(i); i++)
        if (strcmp(kernels_available(i)->name, asked) == 0)
            chosen = kernels_available(i);
}

const kernel_set *kernels_chosen(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, choose);
    return chosen;
}

const char *hl_kernels(void)
{
    return kernels_chosen()->name;
}
