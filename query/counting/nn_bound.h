/* For RANN: how far the users of a box can be from their nearest facility, from the gaps that the
 * facilities' inner entries store. It reads no leaf. */
#ifndef QUERY_COUNTING_NN_BOUND_H
#define QUERY_COUNTING_NN_BOUND_H

#include "query/search.h"

/* The way down that served the last box, which mostly serves its neighbour too. */
typedef struct nn_bound_step {
    page_id page; /* whose copy is held; NO_PAGE: none */
    node inner;
    size_t taken;
    hl_box extent; /* of that entry */
    double gap;
} nn_bound_step;

/* All zero is ready to start. */
typedef struct nn_bound {
    const search *owner;
    byte_buffer copies; /* a page for each level */
    nn_bound_step steps[MAX_TREE_HEIGHT];
} nn_bound;

/* The facilities must not be empty. */
hl_status nn_bound_start(nn_bound *self, const search *owner);
void nn_bound_release(nn_bound *self);

/* Lowers *bound2, a squared straight distance from q beyond which the users within an extent are
 * out. It stops trying once that is below enough2. It may request pages. */
hl_status nn_bound_tighten(nn_bound *self, hl_box users, bool is_leaf, double enough2,
                           double *bound2);

#endif
