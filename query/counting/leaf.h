/* The counting operator within one leaf of users. */
#ifndef QUERY_COUNTING_LEAF_H
#define QUERY_COUNTING_LEAF_H

#include "query/counting/counting.h"

hl_status leaf_users_reserve(leaf_users *self, size_t wanted);
void leaf_users_release(leaf_users *self);

/* Adds to the answer the users of the leaf that belong to it. */
hl_status count_leaf(counting *self, const user_box *leaf, const rival_count *current);

#endif
