/* The loops that run on vector units, chosen once at run time.
 *
 * Their arithmetic is rounded and differs between the sets. Each says how far it can be trusted;
 * what they leave open goes to geometry/predicates.h. Every array may be read and written up to
 * LANE_SLACK items past its count, except columns, which are read to a multiple of 8. */
#ifndef GEOMETRY_KERNELS_H
#define GEOMETRY_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#include "geometry/vec.h"

enum { LANE_SLACK = 16, SECTORS = 16, TRIAL_RADII = 4, RINGS = 7 };

/* Boxes, a column for each axis, stride apart. Points have hi == lo. */
typedef struct box_columns {
    const double *lo, *hi;
    size_t stride, count;
    unsigned dims;
} box_columns;

/* Points that were picked from columns, as offsets from an origin. */
typedef struct picked {
    double *offset[3];
    double *distance2;
    uint32_t *index;
} picked;

/* Facilities as half-spaces, with the query at the origin and lengths scaled: one beats the query
 * at u exactly when u . normal - offset exceeds u's bias.
 *
 * For RkNN the bias is 0 and normals have unit length, so that the test's rounding error is in
 * proportion to |u|, whatever the facility. For RANN the normal is the facility itself and the bias
 * a multiple of |u|^2, and so is the error. */
typedef struct rivals {
    float *normal[3];
    float *offset;
} rivals;

/* Users, or balls around boxes of them, at the same scale. The margin covers the rounding error
 * and the ball's radius; it is infinite where floats cannot be trusted. */
typedef struct probes {
    float *at[3];
    float *bias, *margin;
    uint32_t *sure;     /* rivals that certainly beat the query */
    uint32_t *possible; /* rivals that may, the sure ones included */
} probes;

/* A box of users in the same terms. */
typedef struct probe_box {
    float centre[3], half[3];
    float bias, margin;
} probe_box;

/* How offsets become rivals and probes. */
typedef struct bisector_params {
    unsigned dims;
    double scale;
    double weight; /* of |u|^2 in the bias: (1 - 1 / factor^2) / 2, so 0 for RkNN */
    double bend;   /* of |u|^4 in the margin, where arcs count and chords are measured */
} bisector_params;

#define PROBE_ERROR 0x1p-19
#define SMALLEST_PROBE 0x1p-60
#define LARGEST_PROBE 0x1p60

/* The edge directions of the sectors around the query: sector s lies from edge s to edge s + 1. */
typedef struct sector_fan {
    float edge[3][SECTORS + 1];
    float least_offset; /* nearer rivals are left out */
} sector_fan;

typedef struct kernel_set {
    const char *name;

    /* The position of key, or count. */
    size_t (*find_key)(const int64_t *keys, size_t count, int64_t key);

    /* Squared distances from a point to the nearest point of each box, and infinity up to a
     * multiple of 8. Returns the least. */
    double (*distances)(const box_columns *boxes, vec from, double *out);

    /* Over values padded in that way: the least and where it is; how many are at most a bound. */
    double (*least)(const double *values, size_t count, size_t *position);
    size_t (*count_up_to)(const double *values, size_t count, double bound);

    /* The k-th least of values padded in that way. It compares all pairs, which pays up to `few`.
     */
    double (*kth_of_few)(const double *values, size_t count, size_t k);
    size_t few;

    /* The positions of the values that are at most a bound. */
    size_t (*select_up_to)(const double *values, size_t count, double bound, uint32_t *out);

    /* The points whose squared distance from origin is above low and at most high. */
    size_t (*pick_ring)(const box_columns *points, vec origin, double low, double high,
                        const picked *out);

    /* Among boxes whose key is at most max_key, the one that reaches deepest into the discs that
     * are centred in region and pass through q. Returns a depth, which is negative unless no point
     * of any such box can be strictly inside any such disc. */
    double (*deepest)(const box_columns *boxes, const double *keys, double max_key,
                      const box *region, vec q, size_t *position);

    /* No facility may be at the origin. */
    void (*make_rivals)(const picked *facilities, size_t count, const bisector_params *rules,
                        const rivals *out);
    void (*make_probes)(const picked *users, size_t count, const bisector_params *rules,
                        const probes *out);
    /* For RkNN. */
    void (*make_ball_probes)(const box_columns *boxes, vec origin, double scale, const probes *out);

    /* Adds to each probe's sure and possible counts. It may stop counting for a probe whose sure
     * count has reached enough. */
    void (*count_rivals)(const probes *users, size_t user_count, const rivals *list, size_t count,
                         unsigned dims, uint64_t enough);

    /* The positions of the counts that are below enough. */
    size_t (*select_short)(const uint32_t *counts, size_t count, uint64_t enough, uint32_t *out);

    /* Copies the rivals that win only part of the box, and returns how many; *sure grows by the
     * number that win all of it. */
    size_t (*sift_rivals)(const probe_box *users, const rivals *list, size_t count, unsigned dims,
                          const rivals *out, uint64_t *sure);

    /* For each radius, a number of rivals that certainly beat the query at every point beyond it:
     * the least, over the sectors, of those that win the whole of the sector's far part. */
    void (*count_sectors)(const sector_fan *fan, const rivals *list, size_t count, unsigned dims,
                          const float radii[TRIAL_RADII], uint32_t fewest[TRIAL_RADII]);

    /* For RANN: a bit for each ring, from one radius to the next, in whose every sector some rival
     * certainly beats the query throughout. */
    unsigned (*close_rings)(const sector_fan *fan, const rivals *list, size_t count,
                            const bisector_params *rules, const float radii[RINGS + 1]);
} kernel_set;

const kernel_set *kernels_chosen(void);

/* Those that this processor can run, the widest first; NULL past the last. */
const kernel_set *kernels_available(size_t position);

extern const kernel_set kernels_portable, kernels_avx2, kernels_avx512;

static inline rivals rivals_from(const rivals *list, size_t first)
{
    return (rivals){{list->normal[0] + first, list->normal[1] + first, list->normal[2] + first},
                    list->offset + first};
}

static inline probes probes_from(const probes *all, size_t first)
{
    return (probes){{all->at[0] + first, all->at[1] + first, all->at[2] + first},
                    all->bias + first,
                    all->margin + first,
                    all->sure + first,
                    all->possible + first};
}

#endif
