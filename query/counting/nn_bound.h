/* Bounds the distance from the users of a box to their nearest facility, for RANN. It uses the
 * covering radii in the facilities' inner nodes, and reads no leaf. */
#ifndef QUERY_COUNTING_NN_BOUND_H
#define QUERY_COUNTING_NN_BOUND_H

#include "query/search.h"

/* One level of the path taken for the last box, kept because the next box usually shares it. */
typedef struct nn_bound_step {
    page_id page; /* the page that inner is a copy of, or NO_PAGE */
    node inner;
    size_t taken;
    hl_box extent; /* of the entry taken */
    double covering_radius;
} nn_bound_step;

/* A zeroed structure is ready for nn_bound_start. */
typedef struct nn_bound {
    const search *owner;
    byte_buffer copies; /* a page for each level */
    nn_bound_step steps[MAX_TREE_HEIGHT];
} nn_bound;

/* The facilities must not be empty. */
hl_status nn_bound_start(nn_bound *self, const search *owner);
void nn_bound_release(nn_bound *self);

/* Lowers *bound2, the squared straight distance from q beyond which the box's users are pruned. It
 * stops once that is below enough2. It may request pages. */
hl_status nn_bound_tighten(nn_bound *self, hl_box users, bool is_leaf, double enough2,
                           double *bound2);

#endif
