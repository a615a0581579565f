/* The k nearest facilities of many users, a group of nearby users at a time. README.md explains it.
 */
#ifndef QUERY_JOIN_NEAREST_H
#define QUERY_JOIN_NEAREST_H

#include "query/join/ranking.h"

enum { MAX_NARROWINGS = 24 };

/* In steps of progress, of which a facility takes two. */
enum { STEPS_PER_USER = 4 };

/* Set the members down to with_extra, and zero the rest. */
typedef struct nearest_search {
    kd_cursor cursor;
    nearest_rules rules;
    /* Is told of locations that have fewer than k facilities strictly closer to each of some users.
     * If the rules are ordered, it is told of all of a user's at once; otherwise in any portions.
     */
    hl_status (*take)(void *context, const numbered_point *users, size_t count,
                      const neighbours *found);
    void *context;
    bool with_extra; /* the location after the tree's last is a facility too */

    bool extra_mattered; /* set if that location, left out, could have changed anything */
    double usual2;       /* about the k-th squared distance of the last users; 0: unknown */
    candidate_list lists[MAX_NARROWINGS + 1], single;
    ranking ranked;
    ARRAY(numbered_point) scratch;
} nearest_search;

/* Reorders the users. The nearer they are to each other, the faster it is. */
hl_status nearest_search_run(nearest_search *self, numbered_point *users, size_t count);
void nearest_search_release(nearest_search *self);

#endif
