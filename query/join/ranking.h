/* The exact choice of one user's k nearest from a list of candidates. */
#ifndef QUERY_JOIN_RANKING_H
#define QUERY_JOIN_RANKING_H

#include "geometry/metric.h"
#include "query/join/candidates.h"

typedef struct nearest_rules {
    uint64_t k;
    bool ordered; /* neighbours come nearest first, and may be limited to a radius */
    hl_metric metric;
    double radius, straight; /* as for metric_within; both infinite if there is none */
} nearest_rules;

static inline bool rules_admit(const nearest_rules *rules, vec user, vec facility)
{
    return isinf(rules->straight) ||
           metric_within(rules->metric, user, facility, rules->radius, rules->straight);
}

typedef struct neighbours {
    const uint32_t *locations;
    size_t count;
    const bool *ties; /* whether each is exactly as far as the one before; NULL if none is */
} neighbours;

typedef struct ranked_entry {
    uint64_t distance2; /* as from word_of_double */
    uint64_t entry;
} ranked_entry;

/* Working memory. All zero is new. */
typedef struct ranking {
    ARRAY(ranked_entry) entries;
    ARRAY(uint32_t) locations;
    ARRAY(bool) ties;
} ranking;

/* The list has been measured from the user, and kth2 is from list_kth with this k, which may be
 * less than the rules'. The result is valid until the next call. */
hl_status rank_exactly(ranking *self, const kd_cursor *cursor, const nearest_rules *rules,
                       const candidate_list *list, vec user, uint64_t k, double kth2,
                       neighbours *found);
void ranking_release(ranking *self);

#endif
