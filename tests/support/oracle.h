/* The definitions of the queries, by scanning, in GMP. On the plane it shares no code with the
 * library; on the sphere it takes the unit vectors, on which the queries are defined. For one
 * thread at a time. */
#ifndef TESTS_SUPPORT_ORACLE_H
#define TESTS_SUPPORT_ORACLE_H

#include "geometry/vec.h"
#include "tests/support/shapes.h"

/* One site's view of the points, worked out once for all values of k and radius. */
typedef struct oracle {
    hl_metric metric;
    point_set facilities;
    bool monochromatic;
    hl_point site;
    bool stored;
    point_set subjects; /* the users, or else the facilities, in the order of a result's rows */
    uint64_t *closer;   /* for each subject, the facilities closer than the site, up to counted */
    uint64_t counted;
    size_t *nearest; /* for each subject, its nearest facility; NULL until RANN needs it */
    size_t *by_x;    /* the facilities in the order of x; NULL until a sweep needs it */
    vec site_at, *facility_at, *subject_at;
} oracle;

/* users is NULL for queries on one layer. stored: the site is the facility with site.key. */
oracle oracle_open(point_set facilities, const point_set *users, hl_point site, bool stored);
oracle oracle_open_on(hl_metric metric, point_set facilities, const point_set *users, hl_point site,
                      bool stored);
void oracle_close(oracle *view);

/* The rows in order, to be freed. The query's layers and site are not looked at.
 * Ask for the largest k first: the counts are made again only for a larger one. */
point_set oracle_answer(oracle *view, const hl_query *query);

/* The sign of d(from, a) - d(from, b) on the plane. */
int oracle_compare(hl_point from, hl_point a, hl_point b);

/* Rounded, and from the coordinates alone: on the sphere, by haversines. */
double oracle_distance(hl_metric metric, hl_point a, hl_point b);

#endif
