#include "geometry/kernels.h"

#include <string.h>

#define KERNEL_SET kernels_portable
#define KERNEL_NAME "portable"

enum { DOUBLES = 1, FLOATS = 1, POSITIONS = 1 };

typedef double doubles;
typedef float floats;
typedef uint32_t integers;

#define d_all(a) ((double)(a))
#define d_load(from) (*(from))
#define d_store(to, a) (*(to) = (a))
#define d_min lesser
#define d_max greater
#define d_abs fabs
#define d_sqrt sqrt
#define d_mul_add(a, b, c) ((a) * (b) + (c))
#define d_least(a) (a)
#define d_below(a, b) ((unsigned)((a) < (b)))
#define d_up_to(a, b) ((unsigned)((a) <= (b)))
#define d_add_up_to(sum, a, b) ((sum) + d_up_to(a, b))
#define d_choose(mask, a, b) ((mask)&1 ? (a) : (b))
#define d_within(low, a, high) (d_below(low, a) & d_up_to(a, high))
#define d_gather(from, at) ((from)[*(at)])
#define d_store_floats(to, a) (*(to) = (float)(a))

static inline double d_tag(double a, uint64_t tag)
{
    uint64_t bits;
    memcpy(&bits, &a, sizeof bits);
    bits = bits / MAX_RANKED_LIST * MAX_RANKED_LIST | tag;
    memcpy(&a, &bits, sizeof a);
    return a;
}

#define f_all(a) ((float)(a))
#define f_load d_load
#define f_store d_store
#define f_abs fabsf
#define f_mul_add d_mul_add
#define f_mul_sub(a, b, c) ((a) * (b) - (c))
#define f_below d_below
#define f_if_below(a, b, then, other) ((a) < (b) ? (then) : (other))
#define f_narrow(parts) ((float)(parts)[0])
#define f_store_chosen(to, mask, a) d_store(to, a)

static inline float f_min(float a, float b)
{
    return a < b ? a : b;
}

static inline float f_max(float a, float b)
{
    return a > b ? a : b;
}

#define i_zero() 0U
#define i_load d_load
#define i_store d_store
#define i_store_chosen(to, mask, t) i_store(to, t)
#define i_below(t, bound) ((unsigned)((t) < (uint32_t)(bound)))
#define i_add_below(t, a, b) ((t) + f_below(a, b))
#define i_add_exceeded i_add_below
#define i_add_not_below(t, a, b) ((t) + 1 - f_below(a, b))

#define store_positions(to, mask, first) (*(to) = (uint32_t)(first))
#define keys_equal(keys, key) ((unsigned)(*(keys) == (key)))

#include "geometry/kernel_loops.h"
