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

probe_box probe_box_between(const bisector_params *params, vec lo, vec hi)
{
    const vec centre = vec_times(vec_plus(lo, hi), 0.5), half = vec_times(vec_minus(hi, lo), 0.5);
    double size = fabs(centre.x) + fabs(centre.y) + fabs(centre.z) + half.x + half.y + half.z;
    double bias = 0, spread = 0;
    if (params->weight > 0) {
        const double near2 = box_mindist2((box){lo, hi}, (vec){0}),
                     far2 = box_maxdist2((box){lo, hi}, (vec){0});
        size = 2 * size * size;
        bias = params->weight * (far2 + near2) / 2;
        spread = params->weight * (far2 - near2) / 2 +
                 params->arc_error * far2 * (far2 / (params->scale * params->scale));
    }
    if (!(size > SMALLEST_PROBE && size < LARGEST_PROBE))
        return (probe_box){.margin = INFINITY};
    return (probe_box){{(float)centre.x, (float)centre.y, (float)centre.z},
                       {(float)half.x, (float)half.y, (float)half.z},
                       (float)bias,
                       (float)(spread + size * PROBE_ERROR)};
}
