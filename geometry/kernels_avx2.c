#include "geometry/kernels.h"

#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL_SET kernels_avx2
#define KERNEL_NAME "avx2"

enum { DOUBLES = 4, FLOATS = 8 };

typedef __m256d doubles;
typedef __m256 floats;
typedef __m256i tallies;

/* For each mask of four lanes, the chosen lanes first. */
static const uint32_t chosen_lanes[16][4] = {
    {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
    {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};

static inline __m128i lanes_of(unsigned mask)
{
    return _mm_loadu_si128((const void *)chosen_lanes[mask & 15]);
}

#define d_all _mm256_set1_pd
#define d_load _mm256_loadu_pd
#define d_store _mm256_storeu_pd
#define d_min _mm256_min_pd
#define d_max _mm256_max_pd
#define d_abs(a) _mm256_andnot_pd(d_all(-0.0), a)
#define d_sqrt _mm256_sqrt_pd
#define d_mul_add _mm256_fmadd_pd
#define d_below(a, b) ((unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ)))
#define d_up_to(a, b) ((unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ)))
#define d_add_up_to(sum, a, b) ((sum) + _mm256_and_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ), d_all(1)))
#define d_store_floats(to, a) _mm_storeu_ps(to, _mm256_cvtpd_ps(a))

static inline double d_least(doubles a)
{
    const __m128d pair = _mm_min_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
    return _mm_cvtsd_f64(_mm_min_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

static inline doubles d_choose(unsigned mask, doubles a, doubles b)
{
    const __m256i signs =
        _mm256_sllv_epi64(_mm256_set1_epi64x(mask), _mm256_setr_epi64x(63, 62, 61, 60));
    return _mm256_blendv_pd(b, a, _mm256_castsi256_pd(signs));
}

static inline void d_store_chosen(double *to, unsigned mask, doubles a)
{
    const __m256i low = _mm256_slli_epi64(_mm256_cvtepu32_epi64(lanes_of(mask)), 1);
    const __m256i high = _mm256_slli_epi64(_mm256_add_epi64(low, _mm256_set1_epi64x(1)), 32);
    const floats packed = _mm256_permutevar8x32_ps(_mm256_castpd_ps(a), _mm256_or_si256(low, high));
    d_store(to, _mm256_castps_pd(packed));
}

#define f_all _mm256_set1_ps
#define f_load _mm256_loadu_ps
#define f_min _mm256_min_ps
#define f_max _mm256_max_ps
#define f_abs(a) _mm256_andnot_ps(f_all(-0.0F), a)
#define f_mul_add _mm256_fmadd_ps
#define f_mul_sub _mm256_fmsub_ps
#define f_below(a, b) ((unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ)))

static inline void f_store_chosen(float *to, unsigned mask, floats a)
{
    _mm_storeu_ps(to, _mm_permutevar_ps(_mm256_castps256_ps128(a), lanes_of(mask)));
    _mm_storeu_ps(to + __builtin_popcount(mask & 15),
                  _mm_permutevar_ps(_mm256_extractf128_ps(a, 1), lanes_of(mask >> 4)));
}

#define t_zero _mm256_setzero_si256
#define t_load(from) _mm256_loadu_si256((const void *)(from))
#define t_store(to, t) _mm256_storeu_si256((void *)(to), t)
#define t_add_if(t, a, test, b) _mm256_sub_epi32(t, _mm256_castps_si256(_mm256_cmp_ps(a, b, test)))
#define t_add_below(t, a, b) t_add_if(t, a, _CMP_LT_OQ, b)
#define t_add_not_below(t, a, b) t_add_if(t, a, _CMP_NLT_UQ, b)

static inline void t_store_chosen(uint32_t *to, unsigned mask, tallies t)
{
    const __m256i signs = _mm256_sllv_epi32(_mm256_set1_epi32((int)mask),
                                            _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24));
    _mm256_maskstore_epi32((int *)to, signs, t);
}

static inline unsigned t_below(tallies t, int32_t bound)
{
    const __m256i below = _mm256_cmpgt_epi32(_mm256_set1_epi32(bound), t);
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(below));
}

static inline void store_positions(uint32_t *to, unsigned mask, size_t first)
{
    _mm_storeu_si128((void *)to, _mm_add_epi32(_mm_set1_epi32((int)first), lanes_of(mask)));
}

static inline unsigned keys_equal(const int64_t *keys, int64_t key)
{
    const __m256i equal = _mm256_cmpeq_epi64(t_load(keys), _mm256_set1_epi64x(key));
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(equal));
}

#include "geometry/kernel_loops.h"

#endif
