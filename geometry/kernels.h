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

/* A point that keeps its identity while points are reordered. */
typedef struct numbered_point {
    vec at;
    uint32_t number, spare;
} numbered_point;

/* Eight capsules: each is everything within radius of the segment from a to a + along. */
typedef struct capsule_columns {
    double a[3][8], along[3][8];
    double inverse_length2[8], radius[8];
} capsule_columns;

/* Rounded squared distances from the centre below inner2 are in the disc, and above outer2 out. */
typedef struct counted_disc {
    vec centre;
    double inner2, outer2;
    double count;
} counted_disc;

enum { COVERED_POINTS = 32 };

/* The limits of rank_nearest. A rank is a squared distance whose lowest ten bits have been replaced
 * by a position in the list. */
enum { RANKED_USERS = 32, MAX_RANKED = 32, MAX_RANKED_LIST = 1024 };

/* Points selected from columns, as offsets from an origin. */
typedef struct picked {
    double *offset[3];
    double *distance2;
    uint32_t *index;
} picked;

/* Facilities as half-spaces, with the query at the origin and lengths scaled. A rival wins a user
 * u, or beats the query there, exactly when u . normal - offset exceeds u's bias. The normal is a
 * unit vector for RkNN and the facility itself for RANN. README.md derives the rounding error. */
typedef struct rivals {
    float *normal[3];
    float *offset;
} rivals;

/* A probe is a user, or a ball around a box of users, at the rivals' scale. The margin covers the
 * rounding error and the ball's radius; it is infinite where floats cannot be trusted. */
typedef struct probes {
    float *at[3];
    float *bias, *margin;
    uint32_t *sure;     /* rivals that certainly beat the query */
    uint32_t *possible; /* rivals that may, the sure ones included */
} probes;

/* A box of users at the rivals' scale. */
typedef struct probe_box {
    float centre[3], half[3];
    float bias, margin;
} probe_box;

/* The parameters that turn offsets from the query into rivals and probes. */
typedef struct bisector_params {
    unsigned dims;
    double scale;
    double weight;    /* the bias is weight |u|^2: (1 - 1 / factor^2) / 2, so 0 for RkNN */
    double arc_error; /* ARC_ERROR for RANN on the sphere, and otherwise 0 */
} bisector_params;

/* The edge directions of the sectors around the query: sector s lies from edge s to edge s + 1. */
typedef struct sector_fan {
    float edge[3][SECTORS + 1];
    float least_offset; /* nearer rivals are left out */
} sector_fan;

/* How far the answer can go in each sector. Sector 0 starts at east, and sector 4 at north. */
typedef struct sector_bounds {
    vec east, north;
    float radius2[SECTORS]; /* squared, at the rivals' scale; may be infinite */
} sector_bounds;

typedef struct kernel_set {
    const char *name;

    /* Returns the position of key, or count if it is absent. */
    size_t (*find_key)(const int64_t *keys, size_t count, int64_t key);

    /* Writes the squared mindist from a point to each box, padded with infinity to a multiple of 8.
     * Returns the least. */
    double (*distances)(const box_columns *boxes, vec from, double *out);

    /* These take padded values. They find the least, and count those that are at most a bound. */
    double (*least)(const double *values, size_t count, size_t *position);
    size_t (*count_up_to)(const double *values, size_t count, double bound);

    /* Returns the k-th least of padded values. It compares all pairs, so it suits `few` values. */
    double (*kth_of_few)(const double *values, size_t count, size_t k);
    size_t few;

    /* Writes the positions of the values that are at most a bound, and returns how many. */
    size_t (*select_up_to)(const double *values, size_t count, double bound, uint32_t *out);

    /* Raises each of eight squared distances to a lower bound on that from a point to its capsule.
     */
    void (*capsule_distances)(const capsule_columns *capsules, vec from, unsigned dims,
                              double *least2);

    /* Sets a bit in *whole for each of up to COVERED_POINTS discs that holds all of a box, and
     * returns one for each that may hold only a part. */
    uint32_t (*cover_box)(const box *bounds, unsigned dims, const counted_disc *const *discs,
                          size_t count, uint32_t *whole);

    /* For up to COVERED_POINTS points: adds the disc's count to the sum of each that is in it, and
     * gives a bit for each of those in *inside. Returns a bit for each that is neither in nor out.
     */
    uint32_t (*cover_points)(const box_columns *points, const counted_disc *disc, double *sums,
                             uint32_t *inside);

    /* Puts each user's k least ranks in ranks[0..k)[user], in order, and infinity where there are
     * no more. Entries beyond bound2 may be left out. Returns a bit for each user of whose first
     * k + 1 ranks two are within RANK_MARGIN. */
    unsigned (*rank_nearest)(const box_columns *list, const numbered_point *users, size_t count,
                             size_t k, double bound2, double (*ranks)[RANKED_USERS]);

    /* Selects the points whose squared distance from origin is above low and at most high. */
    size_t (*pick_ring)(const box_columns *points, vec origin, double low, double high,
                        const picked *out);

    /* Among boxes whose key is at most max_key, finds the one deepest inside the discs that are
     * centred in region and pass through q. Returns a negative depth if a box may enter one. */
    double (*deepest)(const box_columns *boxes, const double *keys, double max_key,
                      const box *region, vec q, size_t *position);

    /* No facility may be at the origin. */
    void (*make_rivals)(const picked *facilities, size_t count, const bisector_params *params,
                        const rivals *out);
    void (*make_probes)(const picked *users, size_t count, const bisector_params *params,
                        const probes *out);
    /* Makes a probe of each box's bounding ball. Only RkNN can use these. */
    void (*make_ball_probes)(const box_columns *boxes, vec origin, double scale, const probes *out);

    /* Finds the least and the greatest of one or more values. */
    void (*range_of)(const float *values, size_t count, float *least, float *greatest);

    /* Moves the probes that are below a cut on one axis to the front, and returns how many. Their
     * index moves with them, but their counts do not. Nothing past count is changed. */
    size_t (*split_probes)(const probes *users, uint32_t *index, size_t count, unsigned dims,
                           unsigned cut_axis, float cut);

    /* Adds to each probe's sure and possible counts. It may stop counting for a probe whose sure
     * count has reached enough. */
    void (*count_rivals)(const probes *users, size_t user_count, const rivals *list, size_t count,
                         unsigned dims, uint64_t enough);

    /* Writes the positions of the counts that are below enough, and returns how many. */
    size_t (*select_below)(const uint32_t *counts, size_t count, uint64_t enough, uint32_t *out);

    /* Copies the rivals that win only part of the box, and returns how many; *sure grows by the
     * number that win all of it. */
    size_t (*filter_rivals)(const probe_box *users, const rivals *list, size_t count, unsigned dims,
                            const rivals *out, uint64_t *sure);

    /* For each radius, counts in each sector the rivals that certainly win all of it beyond that
     * radius. The radii must be positive and finite. */
    void (*count_sectors)(const sector_fan *fan, const rivals *list, size_t count, unsigned dims,
                          const float radii[TRIAL_RADII], uint32_t counts[TRIAL_RADII][SECTORS]);

    /* Selects the points that are within their sector's radius. Their scaled distances from origin
     * must be below LARGEST_PROBE, and on the sphere their chords below LONGEST_FOR_SECTORS. */
    size_t (*pick_sectors)(const box_columns *points, vec origin, double scale,
                           const sector_bounds *bounds, const picked *out);

    /* For RANN. Returns a bit for each ring between consecutive radii, set if in every sector some
     * rival certainly wins all of the ring. */
    unsigned (*prune_rings)(const sector_fan *fan, const rivals *list, size_t count,
                            const bisector_params *params, const float radii[RINGS + 1]);
} kernel_set;

/* Returns the box from lo to hi, which are relative to the query and scaled. */
probe_box probe_box_between(const bisector_params *params, vec lo, vec hi);

const kernel_set *kernels_chosen(void);

/* Returns the sets that this processor can run, the widest first, and NULL past the last. */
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
