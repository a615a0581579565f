/* An experiment varies one parameter of a setting and measures some algorithms at each value. */
#ifndef BENCH_PAPERS_EXPERIMENT_H
#define BENCH_PAPERS_EXPERIMENT_H

#include "hinterland.h"

enum { MOST_VALUES = 9, MOST_CONTENDERS = 3, MOST_CHARTS = 6, BUILD_COUNT = 2, PAPER_POOL = 10 };

/* SIZE and MIX set other members of a setting. Sizes and QUERIES are multiplied by the scale. */
typedef enum parameter {
    K,
    FACTOR,
    FACILITIES,
    USERS,
    SIZE,
    MIX,
    POOL,
    PARTITIONS,
    QUERIES,
    MOBILITY,
    SPEED,
    TICKS,
    PARAMETER_COUNT
} parameter;

/* A value of MIX is 3 x the facilities' distribution + the users', from the first three. */
typedef enum distribution {
    UNIFORM,
    NORTH_AMERICA,
    NORMAL,
    HISTORIC_PLACES,
    TOWNS,
    STATE_BOX, /* uniform over the map of the state's roads */
    CITY_ROADS
} distribution;

typedef struct setting {
    distribution facilities, users;
    double value[PARAMETER_COUNT]; /* no USERS: monochromatic; a FACTOR: RANN; TICKS: a monitor */
} setting;

typedef struct contender {
    const char *name;
    const char *algorithm; /* NULL: the name */
    hl_strategy strategy;
    double skip_from; /* the varied parameter's first value that would take too long; 0: none */
} contender;

typedef enum chart_kind {
    CHART_NONE,
    CHART_CPU,
    CHART_CPU_PHASES,
    CHART_PAGES,
    CHART_READ_PHASES,
    CHART_READ_TREES,
    CHART_READ_MODELS,
    CHART_PRUNING_MODELS,
    CHART_AREA,
    CHART_RESULTS,
    CHART_CANDIDATES,
    CHART_SIG_LIST,
    CHART_VERIFIED,
    CHART_ACCESSED,
    CHART_SET_UP,
    CHART_TICK,
    CHART_UPDATES
} chart_kind;

typedef struct experiment {
    const char *id, *title;
    const char *remark; /* how it departs from the paper; may be NULL */
    const setting *base;
    bool monochromatic;
    hl_index index;
    double cap; /* CPU seconds after which an algorithm gets no further query at a point */
    parameter varied;
    double values[MOST_VALUES];  /* 0 ends them, except for MIX, which has all nine */
    const contender *contenders; /* ends with {0} */
    bool models;                 /* of the first contender */
    chart_kind charts[MOST_CHARTS];
} experiment;

/* Ends with {0}. */
extern const experiment experiments[];

/* Means of one query or tick. Of the lookup of the site's id, only its leaf is counted. */
typedef enum metric {
    NO_METRIC,
    QUERIES_RUN,
    RESULTS,
    CPU,
    CPU_PRUNING,
    CPU_FILTERING,
    CPU_VERIFICATION,
    REQUESTS,
    READS,
    READS_PRUNING,
    READS_FILTERING,
    READS_VERIFICATION,
    READS_FACILITIES,
    READS_VORONOI,
    READS_USERS,
    CANDIDATES,
    VERIFIED,
    ACCESSED,
    SIG_LIST,
    SIG_SCANNED,
    AREA,
    SET_UP,
    TICK,
    UPDATES,
    EVENTS,
    METRIC_COUNT
} metric;

typedef enum origin { MEASURED, PUBLISHED, REFINED, ORIGIN_COUNT } origin;

/* NAN where there is no figure. */
typedef struct outcome {
    double of[ORIGIN_COUNT][METRIC_COUNT];
} outcome;

typedef struct experiment_results {
    double x[MOST_VALUES]; /* after scaling */
    outcome at[MOST_VALUES][BUILD_COUNT][MOST_CONTENDERS];
} experiment_results;

size_t value_count(const experiment *plan);
size_t contender_count(const experiment *plan);
bool is_monitoring(const experiment *plan);

/* Monitors work in memory, so the way that the tree was built is not varied for them. */
size_t build_count(const experiment *plan);
bool has_chart(const experiment *plan, chart_kind kind);
setting setting_at(const experiment *plan, size_t position, double scale);
void results_clear(experiment_results *found);

#endif
