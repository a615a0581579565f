/* The experiments' points: real ones where the data folder has them, and otherwise generated. */
#ifndef BENCH_PAPERS_POINTS_H
#define BENCH_PAPERS_POINTS_H

#include "base/buffer.h"
#include "bench/harness/harness.h"
#include "bench/papers/experiment.h"
#include "tools/traffic/traffic.h"

typedef struct point_set {
    distribution shape;
    bool users; /* facilities and users of one shape are different points */
    size_t count;
} point_set;

/* Fills an empty buffer with hl_point, keyed from 1. A real set gives at most what it has. */
bool points_make(point_set wanted, buffer *points);

/* Says what the points are, and what they stand in for. */
const char *points_describe(distribution shape);

/* Users on the roads of STATE_BOX or CITY_ROADS, with a tick a second. NULL on failure. */
traffic *points_drive(distribution map, size_t count, double km_per_hour, double mobility);

#endif
