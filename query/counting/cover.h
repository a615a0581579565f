/* For RANN: how far the users of a box can be from their nearest facility, from the gaps that the
 * facilities' inner entries store. It reads no leaf. */
#ifndef QUERY_COUNTING_COVER_H
#define QUERY_COUNTING_COVER_H

#include "query/search.h"

/* The way down that served the last box, which mostly serves its neighbour too. */
typedef struct cover_step {
    page_id page; /* whose copy is held; NO_PAGE: none */
    node inner;
    size_t taken;
    hl_box extent; /* of that entry */
    double gap;
} cover_step;

/* All zero is ready to start. */
typedef struct cover {
    const search *owner;
    byte_buffer copies; /* a page for each level */
    cover_step steps[MAX_TREE_HEIGHT];
} cover;

/* The facilities must not be empty. */
hl_status cover_start(cover *self, const search *owner);
void cover_release(cover *self);

/* Lowers *bound2, a squared straight distance from q beyond which the users within an extent are
 * out. It stops trying once that is below enough2. It may request pages. */
hl_status cover_tighten(cover *self, hl_box users, bool is_leaf, double enough2, double *bound2);

#endif
