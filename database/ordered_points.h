/* A tree's points in id order, in bounded memory. */
#ifndef DATABASE_ORDERED_POINTS_H
#define DATABASE_ORDERED_POINTS_H

#include "base/progress.h"
#include "rstar/walk.h"
#include "storage/sorter.h"

typedef struct ordered_points {
    sorter *by_key;
    uint64_t count;
} ordered_points;

/* Reads the whole tree, at one step a point. Call ordered_points_close whatever it returns. */
hl_status ordered_points_open(ordered_points *self, const tree_view *view, workspace space,
                              job_progress *progress);

/* May be called count times. */
hl_status ordered_points_next(ordered_points *self, hl_point *point);
void ordered_points_close(ordered_points *self);

#endif
