#include "geometry/kernels.h"

#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL_SET kernels_avx2
#define KERNEL_NAME "avx2"

enum { DOUBLES = 4, FLOATS = 8, POSITIONS = 8 };

typedef __m256d doubles;
typedef __m256 floats;
typedef __m256i integers;

/* Packs the numbers of the lanes that an 8-bit mask chooses, a byte each. */
#define PACKED_LANE(mask, lane)                                                                    \
    ((uint64_t)((mask) >> (lane)&1U) * (lane)                                                      \
     << 8 * __builtin_popcount((mask) & ((1U << (lane)) - 1)))
#define CHOSEN(m)                                                                                  \
    (PACKED_LANE(m, 1) | PACKED_LANE(m, 2) | PACKED_LANE(m, 3) | PACKED_LANE(m, 4) |               \
     PACKED_LANE(m, 5) | PACKED_LANE(m, 6) | PACKED_LANE(m, 7))
#define FOUR(of, first) of(first), of((first) + 1), of((first) + 2), of((first) + 3)
#define SIXTEEN(of, first)                                                                         \
    FOUR(of, first), FOUR(of, (first) + 4), FOUR(of, (first) + 8), FOUR(of, (first) + 12)
#define SIXTY_FOUR(of, first)                                                                      \
    SIXTEEN(of, first), SIXTEEN(of, (first) + 16), SIXTEEN(of, (first) + 32),                      \
        SIXTEEN(of, (first) + 48)

static const uint64_t chosen_lanes[256] = {SIXTY_FOUR(CHOSEN, 0U), SIXTY_FOUR(CHOSEN, 64U),
                                           SIXTY_FOUR(CHOSEN, 128U), SIXTY_FOUR(CHOSEN, 192U)};

static inline __m256i lanes_of(unsigned mask)
{
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)&chosen_lanes[mask]));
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
#define d_store_floats(to, a) _mm_storeu_ps(to, _mm256_cvtpd_ps(a))

/* Adds 1 to each lane where a <= b. The sum must be from 2^52 to 2^53. */
static inline doubles d_add_up_to(doubles sum, doubles a, doubles b)
{
    const __m256i up_to = _mm256_castpd_si256(_mm256_cmp_pd(a, b, _CMP_LE_OQ));
    return _mm256_castsi256_pd(_mm256_sub_epi64(_mm256_castpd_si256(sum), up_to));
}

static inline doubles d_tag(doubles a, uint64_t tag)
{
    const doubles low_bits = _mm256_castsi256_pd(_mm256_set1_epi64x(MAX_RANKED_LIST - 1));
    return _mm256_or_pd(_mm256_andnot_pd(low_bits, a),
                        _mm256_castsi256_pd(_mm256_set1_epi64x((int64_t)tag)));
}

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

static inline unsigned d_within(doubles low, doubles a, doubles high)
{
    return (unsigned)_mm256_movemask_pd(
        _mm256_and_pd(_mm256_cmp_pd(low, a, _CMP_LT_OQ), _mm256_cmp_pd(a, high, _CMP_LE_OQ)));
}

/* Four loads are faster than the gather instruction on AMD processors. */
static inline doubles d_gather(const double *from, const uint32_t *at)
{
    return _mm256_setr_pd(from[at[0]], from[at[1]], from[at[2]], from[at[3]]);
}

#define f_all _mm256_set1_ps
#define f_load _mm256_loadu_ps
#define f_store _mm256_storeu_ps
#define f_min _mm256_min_ps
#define f_max _mm256_max_ps
#define f_abs(a) _mm256_andnot_ps(f_all(-0.0F), a)
#define f_mul_add _mm256_fmadd_ps
#define f_mul_sub _mm256_fmsub_ps
#define f_below(a, b) ((unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ)))
#define f_if_below(a, b, then, other) _mm256_blendv_ps(other, then, _mm256_cmp_ps(a, b, _CMP_LT_OQ))
#define f_narrow(parts) _mm256_set_m128(_mm256_cvtpd_ps((parts)[1]), _mm256_cvtpd_ps((parts)[0]))

static inline void f_store_chosen(float *to, unsigned mask, floats a)
{
    _mm256_storeu_ps(to, _mm256_permutevar8x32_ps(a, lanes_of(mask)));
}

#define i_zero _mm256_setzero_si256
#define i_load(from) _mm256_loadu_si256((const void *)(from))
#define i_store(to, t) _mm256_storeu_si256((void *)(to), t)
#define i_add_if(t, a, test, b) _mm256_sub_epi32(t, _mm256_castps_si256(_mm256_cmp_ps(a, b, test)))
#define i_add_below(t, a, b) i_add_if(t, a, _CMP_LT_OQ, b)
#define i_add_not_below(t, a, b) i_add_if(t, a, _CMP_NLT_UQ, b)

/* For a >= 0, where neither is NaN. Such floats are ordered as their bits are, and more of the
 * processor's units compare integers. */
static inline integers i_add_exceeded(integers t, floats a, floats b)
{
    return _mm256_sub_epi32(t, _mm256_cmpgt_epi32(_mm256_castps_si256(b), _mm256_castps_si256(a)));
}

/* A masked store is slow on AMD processors. */
static inline void i_store_chosen(uint32_t *to, unsigned mask, integers t)
{
    const __m256i signs = _mm256_sllv_epi32(_mm256_set1_epi32((int)mask),
                                            _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24));
    i_store(to, _mm256_blendv_epi8(i_load(to), t, _mm256_srai_epi32(signs, 31)));
}

static inline unsigned i_below(integers t, int32_t bound)
{
    const __m256i below = _mm256_cmpgt_epi32(_mm256_set1_epi32(bound), t);
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(below));
}

static inline void store_positions(uint32_t *to, unsigned mask, size_t first)
{
    i_store(to, _mm256_add_epi32(_mm256_set1_epi32((int)first), lanes_of(mask)));
}

static inline unsigned keys_equal(const int64_t *keys, int64_t key)
{
    const __m256i equal = _mm256_cmpeq_epi64(i_load(keys), _mm256_set1_epi64x(key));
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(equal));
}

#include "geometry/kernel_loops.h"

#endif
