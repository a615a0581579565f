/* The candidates of slice, six and tpl: how they are gathered, and how they are verified. */
#ifndef QUERY_RKNN_SHORTLIST_H
#define QUERY_RKNN_SHORTLIST_H

#include "query/search.h"
#include "rstar/browse.h"

typedef ARRAY(stored_point) shortlist;

/* What pruning has left. Both may err towards true. */
typedef struct unpruned_area {
    bool (*meets)(const void *shape, box bounds);
    bool (*holds)(const void *shape, vec point);
    const void *shape;
} unpruned_area;

typedef hl_status (*verifier)(const search *owner, void *context, vec user, bool *in_answer);

/* With fewer facilities than the limit nothing can be pruned, and the answer is every user.
 * So it is when there are no users. */
static inline bool everyone_answers(const search *owner)
{
    return owner->limit > owner->facilities.tree->root.points ||
           owner->users.tree->root.height == 0;
}

hl_status answer_everyone(search *owner);

/* browse_expand, with the points of a leaf counted as accessed. */
hl_status open_facilities(const search *owner, browser *queue, const subtree *parent,
                          browse_filter filter, void *context);

/* The filtering phase. Monochromatic, it thins out the facilities that pruning has put on the list,
 * and reads nothing; a NULL area keeps them. Otherwise it fills the list from the users. */
hl_status shortlist_filter(shortlist *list, search *owner, const unpruned_area *area);

/* The verification phase. A run of candidates at one place is verified once. */
hl_status shortlist_verify(const shortlist *list, search *owner, verifier verify, void *context);

/* The same with a boolean range query for each. */
hl_status shortlist_verify_by_range(const shortlist *list, search *owner);

/* An order of places that brings copies together. */
static inline int compare_places(vec a, vec b)
{
    return a.x != b.x ? (a.x > b.x) - (a.x < b.x) : (a.y > b.y) - (a.y < b.y);
}

#endif
