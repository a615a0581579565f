/* Lists of the locations that may be among some users' k nearest, and how a kd-tree fills them. */
#ifndef QUERY_JOIN_CANDIDATES_H
#define QUERY_JOIN_CANDIDATES_H

#include <float.h>

#include "query/join/kd_tree.h"

/* In columns that kernels can scan. All zero is empty. */
typedef struct candidate_list {
    double *coordinates; /* x, then y, then z, capacity apart */
    double *distances;   /* squared, from the point last measured from */
    uint32_t *locations;
    uint32_t *chosen; /* room for positions in the list */
    size_t count, capacity;
} candidate_list;

hl_status list_reserve(candidate_list *self, size_t wanted);
void list_release(candidate_list *self);

static inline box_columns list_columns(const candidate_list *self, unsigned dims)
{
    return (box_columns){self->coordinates, self->coordinates, self->capacity, self->count, dims};
}

static inline vec list_at(const candidate_list *self, size_t i)
{
    const double *x = self->coordinates + i;
    return (vec){x[0], x[self->capacity], x[2 * self->capacity]};
}

static inline void list_put(const candidate_list *self, size_t i, vec at, uint32_t location)
{
    double *x = self->coordinates + i;
    x[0] = at.x;
    x[self->capacity] = at.y;
    x[2 * self->capacity] = at.z;
    self->locations[i] = location;
}

/* Fills a list with the first count chosen entries of source, which may be the list itself. */
hl_status list_copy_chosen(candidate_list *self, const candidate_list *source, size_t count);

/* One thread's way into a tree. Set the first three members and zero the rest. */
typedef struct kd_cursor {
    const kd_tree *tree;
    const kernel_set *kernels;
    hl_counters *counters;
    ARRAY(double) values; /* for selecting */
} kd_cursor;

/* The least squared distance within which a measured list has k facilities; infinite if it has
 * fewer. */
hl_status list_kth(kd_cursor *cursor, const candidate_list *list, uint64_t k, double *kth2);

/* Lists, measured, the k nearest to a point and all that rounding may have put after them, but none
 * that are well beyond limit2. *kth2 is as from list_kth. */
hl_status gather_nearest(kd_cursor *cursor, vec from, uint64_t k, double limit2,
                         candidate_list *list, double *kth2);

/* Users within radius of a centre, whose own k nearest are within kth2 and lie in a box. */
typedef struct user_ball {
    vec centre;
    double radius, kth2;
    box nearest;
} user_ball;

/* The squared distance from the centre beyond which a facility is among no user's k nearest.
 * span2 is its greatest squared distance from the box. README.md derives this. */
static inline double ball_outer2(const user_ball *users, double span2)
{
    const double rho = users->radius;
    return (users->kth2 + 2 * rho * lesser(sqrt(span2), 2 * (sqrt(users->kth2) + rho))) *
           (1 + DISTANCE_SLACK);
}

/* The squared distance from the centre within which a facility is among every user's k nearest, of
 * facilities that are no more than span2 apart. */
static inline double ball_inner2(const user_ball *users, double span2)
{
    const double rho = users->radius, margin = greater(sqrt(users->kth2) - 2 * rho, 0);
    return greater(margin * margin, users->kth2 - 2 * rho * sqrt(span2)) -
           lesser(users->kth2, DBL_MAX) * DISTANCE_SLACK;
}

/* Each lists what it says, unless that is more than most locations: then *complete is false. */

/* All that may be among the k nearest of a user in the ball, and are not well beyond limit2 from
 * its centre. */
hl_status gather_for_ball(kd_cursor *cursor, const user_ball *users, double limit2, size_t most,
                          candidate_list *list, bool *complete);

/* All whose rounded squared distance from a box is at most bound2. */
hl_status gather_around_box(kd_cursor *cursor, box users, double bound2, size_t most,
                            candidate_list *list, bool *complete);

#endif
