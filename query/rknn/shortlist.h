/* The candidates of slice, six and tpl: how they are gathered, and how they are verified. */
#ifndef QUERY_RKNN_SHORTLIST_H
#define QUERY_RKNN_SHORTLIST_H

#include "query/search.h"
#include "rstar/browse.h"

typedef ARRAY(stored_point) shortlist;

/* The area that pruning has left. Both tests may give false positives, never false negatives. */
typedef struct unpruned_area {
    bool (*meets)(const void *shape, box bounds);
    bool (*holds)(const void *shape, vec point);
    const void *shape;
} unpruned_area;

typedef hl_status (*verifier)(const search *owner, void *context, vec user, bool *in_answer);

/* Whether the answer is every user: there are fewer facilities than the limit, or no users. */
static inline bool everyone_answers(const search *owner)
{
    return owner->limit > owner->facilities.tree->root.points ||
           owner->users.tree->root.height == 0;
}

hl_status answer_everyone(search *owner);

/* browse_expand, with the points of a leaf counted as accessed. */
hl_status open_facilities(const search *owner, browser *queue, const subtree *parent,
                          browse_filter filter, void *context);

/* The filtering phase. In a monochromatic query it reads nothing, and keeps the listed facilities
 * that are in the area (all, if area is NULL). Otherwise it lists the users in the area. */
hl_status shortlist_filter(shortlist *list, search *owner, const unpruned_area *area);

/* The verification phase. A run of candidates at one location is verified once. */
hl_status shortlist_verify(const shortlist *list, search *owner, verifier verify, void *context);

/* The same with a boolean range query for each. */
hl_status shortlist_verify_by_range(const shortlist *list, search *owner);

/* Orders by x and then y, which brings duplicates together. */
static inline int compare_locations(vec a, vec b)
{
    return a.x != b.x ? (a.x > b.x) - (a.x < b.x) : (a.y > b.y) - (a.y < b.y);
}

/* The same order, for qsort. */
static inline int by_location(const void *a, const void *b)
{
    return compare_locations(*(const vec *)a, *(const vec *)b);
}

#endif
