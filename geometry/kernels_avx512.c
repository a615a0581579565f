#include "geometry/kernels.h"

#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL_SET kernels_avx512
#define KERNEL_NAME "avx512"

enum { DOUBLES = 8, FLOATS = 16, POSITIONS = 8 };

typedef __m512d doubles;
typedef __m512 floats;
typedef __m512i integers;

#define d_all _mm512_set1_pd
#define d_load _mm512_loadu_pd
#define d_store _mm512_storeu_pd
#define d_min _mm512_min_pd
#define d_max _mm512_max_pd
#define d_abs _mm512_abs_pd
#define d_sqrt _mm512_sqrt_pd
#define d_mul_add _mm512_fmadd_pd
#define d_least _mm512_reduce_min_pd
#define d_below(a, b) ((unsigned)_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ))
#define d_up_to(a, b) ((unsigned)_mm512_cmp_pd_mask(a, b, _CMP_LE_OQ))
#define d_add_up_to(sum, a, b)                                                                     \
    _mm512_mask_add_pd(sum, _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ), sum, d_all(1))
#define d_choose(mask, a, b) _mm512_mask_blend_pd((__mmask8)(mask), b, a)
#define d_within(low, a, high) (d_below(low, a) & d_up_to(a, high))
#define d_gather(from, at) _mm512_i32gather_pd(_mm256_loadu_si256((const void *)(at)), from, 8)
#define d_store_floats(to, a) _mm256_storeu_ps(to, _mm512_cvtpd_ps(a))

static inline doubles d_tag(doubles a, uint64_t tag)
{
    const __m512i kept =
        _mm512_and_si512(_mm512_castpd_si512(a), _mm512_set1_epi64(-MAX_RANKED_LIST));
    return _mm512_castsi512_pd(_mm512_or_si512(kept, _mm512_set1_epi64((int64_t)tag)));
}

#define f_all _mm512_set1_ps
#define f_load _mm512_loadu_ps
#define f_store _mm512_storeu_ps
#define f_min _mm512_min_ps
#define f_max _mm512_max_ps
#define f_abs _mm512_abs_ps
#define f_mul_add _mm512_fmadd_ps
#define f_mul_sub _mm512_fmsub_ps
#define f_below(a, b) ((unsigned)_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ))
#define f_if_below(a, b, then, other)                                                              \
    _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), other, then)
#define f_narrow(parts)                                                                            \
    _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps((parts)[0])),                        \
                       _mm512_cvtpd_ps((parts)[1]), 1)
#define f_store_chosen(to, mask, a)                                                                \
    _mm512_storeu_ps(to, _mm512_mask_compress_ps(a, (__mmask16)(mask), a))

#define i_zero _mm512_setzero_si512
#define i_load _mm512_loadu_si512
#define i_store _mm512_storeu_si512
#define i_store_chosen(to, mask, t) _mm512_mask_storeu_epi32(to, (__mmask16)(mask), t)
#define i_below(t, bound) ((unsigned)_mm512_cmplt_epi32_mask(t, _mm512_set1_epi32(bound)))
#define i_add_if(t, a, test, b)                                                                    \
    _mm512_mask_sub_epi32(t, _mm512_cmp_ps_mask(a, b, test), t, _mm512_set1_epi32(-1))
#define i_add_below(t, a, b) i_add_if(t, a, _CMP_LT_OQ, b)
#define i_add_exceeded i_add_below
#define i_add_not_below(t, a, b) i_add_if(t, a, _CMP_NLT_UQ, b)

static inline void store_positions(uint32_t *to, unsigned mask, size_t first)
{
    const __m256i all =
        _mm256_add_epi32(_mm256_set1_epi32((int)first), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    _mm256_storeu_si256((void *)to, _mm256_mask_compress_epi32(all, (__mmask8)mask, all));
}

static inline unsigned keys_equal(const int64_t *keys, int64_t key)
{
    return _mm512_cmpeq_epi64_mask(_mm512_loadu_si512(keys), _mm512_set1_epi64(key));
}

#include "geometry/kernel_loops.h"

#endif
