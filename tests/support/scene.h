/* Facilities and users, both in memory and in a database, to hold every algorithm in the
 * library's table against the oracle or against a known answer. */
#ifndef TESTS_SUPPORT_SCENE_H
#define TESTS_SUPPORT_SCENE_H

#include "tests/support/database.h"

#define POINTS(...)                                                                                \
    point_set_of((const double[][2]){__VA_ARGS__}, COUNT_OF(((const double[][2]){__VA_ARGS__})))
#define KEYS(...) (const int64_t[]){__VA_ARGS__}, COUNT_OF(((const int64_t[]){__VA_ARGS__}))

typedef struct scene {
    test_db db; /* with the layers "f" and "u" */
    point_set facilities, users;
    const char *label;          /* for messages */
    const char *only_algorithm; /* NULL: all */
    uint64_t largest_k;         /* of those that take counting; any k above the layer's size runs */
    bool skips_tree_baselines;  /* those that run alike on either index */
    hl_metric metric;
} scene;

/* Loads the points into the smallest pages, so that trees are deep. Takes over both sets. */
scene scene_open(point_set facilities, point_set users, const hl_load_options *options);
void scene_close(scene *world);

/* A query of this kind on "f"; the second with "u" as its users. */
hl_query scene_query(const scene *world, hl_query_kind kind, hl_site site, uint64_t k);
hl_query scene_bichromatic(const scene *world, hl_site site, uint64_t k);

hl_site site_stored(int64_t key);
hl_site site_new(double x, double y);

/* Every algorithm gives these rows, and their number when it only counts. */
void scene_require_rows(const scene *world, hl_query query, point_set rows);
void scene_require_keys(const scene *world, hl_query query, const int64_t *keys, size_t count);

/* Every algorithm agrees with the oracle: on every kind of query from a site, over a spread of k
 * and radius; and on a box. `auto` also counts each answer, the others one in five. */
void scene_check_site(const scene *world, hl_site site);
void scene_check_box(const scene *world, hl_box area);

#endif
