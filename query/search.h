/* One query while it runs: what an algorithm is given, and how it gives its answer. */
#ifndef QUERY_SEARCH_H
#define QUERY_SEARCH_H

#include "database/reader.h"
#include "geometry/metric.h"

typedef struct answer answer;

typedef struct search {
    hl_reader *reader;
    const hl_query *query;
    hl_metric metric;
    tree_view facilities;
    tree_view users; /* of a monochromatic query: the facilities again */
    bool monochromatic;
    stored_point site;
    uint64_t site_link; /* of a stored site in a VoR-tree; otherwise 0 */
    vec q;              /* site.at */
    bool skips_site;    /* the site is a point of the layer that answers, and is left out */
    /* RkNN: a point is out once this many facilities are strictly closer than q. Monochromatic,
     * that is k + 1 with the point itself among them. At most the number of facilities plus 1. */
    uint64_t limit;
    double factor; /* by which they must be closer: RANN's, with a limit of 1; otherwise 1 */
    double radius; /* the query's, as a straight distance; infinite if it has none */
    bool counts_only;
    uint64_t count;
    answer *rows;
    void *context; /* from search_run's caller */
} search;

/* A row of an algorithm table. */
typedef struct algorithm {
    const char *name;
    hl_status (*run)(search *self);
    bool planar;       /* it refuses the sphere */
    unsigned vortrees; /* 1: it needs the facilities in a VoR-tree; 2: the users too */
    uint64_t
        largest_k; /* it refuses a larger k, unless that is above the layer's size; 0: no limit */
} algorithm;

/* Each ends with a row of zeros. */
extern const algorithm knn_algorithms[], range_algorithms[], box_algorithms[], rknn_algorithms[],
    rann_algorithms[];

static inline void search_phase(const search *self, hl_phase phase)
{
    reader_phase(self->reader, phase);
}

/* Those of the present phase. */
static inline hl_counters *search_counters(const search *self)
{
    return self->reader->pages.counters;
}

static inline bool search_is_site(const search *self, int64_t key)
{
    return self->skips_site && key == self->site.key;
}

/* Adds a point to the answer, in any order. The site is left out where it should be. */
hl_status answer_add(search *self, const stored_point *point);

/* Adds all the points of a subtree; by its stored count if that is all that is asked. */
hl_status answer_add_subtree(search *self, const tree_view *view, const subtree *whole);

/* The same for an entry if that needs no page; otherwise false. */
bool answer_count_subtree(search *self, const subtree *whole);

/* Keeps the nearest k of the rows, and those that tie with the k-th if the query asks for them. */
hl_status answer_keep_nearest(search *self, uint64_t k);

/* Runs a query's first steps and then the given function, which need not be in a table. */
hl_status search_run(hl_reader *reader, const hl_query *query, const algorithm *chosen,
                     void *context, hl_result *result);

/* For search_run. */
hl_status answer_start(search *self);
hl_status answer_finish(search *self, hl_result *result);

#endif
