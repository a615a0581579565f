/* The kNN join: answers a batch of sites in the order of their locations, on several threads. */
#ifndef QUERY_JOIN_JOIN_H
#define QUERY_JOIN_JOIN_H

#include "database/reader.h"
#include "query/join/facilities.h"
#include "query/join/nearest.h"

typedef struct join_worker join_worker;

/* Where a batch's answers go, by the position of the site. Each has room for slots rows, in either
 * rows or the two other arrays, or in neither. An answer with more rows is only counted. */
typedef struct join_answers {
    size_t slots;
    uint64_t *counts; /* may be NULL */
    hl_match *rows;
    int64_t *keys;
    double *distances; /* infinite, with a key of -1, where an answer has fewer rows */
} join_answers;

struct hl_join {
    hl_join_options options;
    hl_metric metric;
    uint64_t facility_count;
    hl_reader *reader; /* NULL if the facilities are a caller's array */
    const hl_layer *layer;
    facility_index index;
    bool indexed;
    uint32_t largest_pile; /* the greatest multiplicity in the index, if any is above 1 */
    uint64_t sites_seen;
    job_progress progress;
    join_worker *workers;
};

/* Sets up the threads of a join whose options, metric and facilities are set. */
hl_status join_start(hl_join *self);
void join_release(hl_join *self);

/* Builds the index of facilities that have been listed. */
hl_status join_index(hl_join *self);

/* Starts the progress of a call with so many sites. A stored layer is read into memory if it fits,
 * and the sites so far are enough to repay that. */
hl_status join_prepare(hl_join *self, uint64_t site_count);

/* The sites have been admitted. Their keys are not looked at. */
hl_status join_answer(hl_join *self, const hl_point *sites, size_t count,
                      const join_answers *answers);

/* The whole answer of one site, valid until the join's next call. */
hl_status join_answer_one(hl_join *self, const hl_point *site, const hl_match **rows);

/* What a site takes in join_answer, besides its rows. */
enum { BYTES_PER_JOINED_SITE = 2 * sizeof(numbered_point) + sizeof(hl_point) + sizeof(uint64_t) };

#endif
