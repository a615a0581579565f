/* The four papers' experiments. */
#include "bench/papers/experiment.h"

enum { NA_FACILITIES = 87902, NA_USERS = 87901, HISTORIC = 49601 };

#define REAL_SIZES [FACILITIES] = NA_FACILITIES, [USERS] = NA_USERS
#define SIZES(count) [FACILITIES] = (count), [USERS] = (count)
#define ZONE_PAPER [K] = 8, [QUERIES] = 500
#define SLICE_PAPER [K] = 10, [QUERIES] = 500
/* The conic paper has no buffer pool. With 10 pages, a query at its largest k reads millions. */
#define CONIC_PAPER [K] = 200, [PARTITIONS] = 6, [QUERIES] = 30, [POOL] = 16384
#define RANN_PAPER [FACTOR] = 1.5, [QUERIES] = 200

static const setting zone_real = {NORTH_AMERICA, NORTH_AMERICA, {ZONE_PAPER, REAL_SIZES}};
static const setting zone_normal_users = {NORTH_AMERICA, NORMAL, {ZONE_PAPER, REAL_SIZES}};
static const setting zone_normal_facilities = {NORMAL, NORTH_AMERICA, {ZONE_PAPER, REAL_SIZES}};
static const setting zone_uniform = {UNIFORM, UNIFORM, {ZONE_PAPER, SIZES(1e5)}};
static const setting zone_moving = {
    STATE_BOX, STATE_BOX, {ZONE_PAPER, SIZES(1e5), [MOBILITY] = 80, [SPEED] = 80, [TICKS] = 5}};
static const setting slice_real = {NORTH_AMERICA, NORTH_AMERICA, {SLICE_PAPER, REAL_SIZES}};
static const setting slice_normal = {NORMAL, NORMAL, {SLICE_PAPER, SIZES(1e5)}};
static const setting slice_uniform = {UNIFORM, UNIFORM, {SLICE_PAPER, SIZES(1e5)}};
static const setting conic_uniform = {UNIFORM, UNIFORM, {CONIC_PAPER, [FACILITIES] = 1e6}};
static const setting conic_real = {
    HISTORIC_PLACES, UNIFORM, {CONIC_PAPER, [FACILITIES] = HISTORIC}};
static const setting rann_real = {NORTH_AMERICA, NORTH_AMERICA, {RANN_PAPER, REAL_SIZES}};
static const setting rann_towns = {TOWNS, TOWNS, {RANN_PAPER, SIZES(3e5)}};
static const setting rann_normal = {NORMAL, NORMAL, {RANN_PAPER, SIZES(1e5)}};
static const setting rann_moving = {
    CITY_ROADS,
    CITY_ROADS,
    {[FACTOR] = 1.5, [QUERIES] = 100, SIZES(1e4), [MOBILITY] = 80, [SPEED] = 80, [TICKS] = 20}};

static const contender zone_alone[] = {{.name = "infzone"}, {0}};
static const contender zone_rivals[] = {{.name = "infzone"}, {.name = "finch"}, {0}};
static const contender zone_monitors[] = {{.name = "infzone"}, {.name = "lazy"}, {0}};
static const contender slice_alone[] = {{.name = "slice"}, {0}};
static const contender slice_rivals[] = {
    {.name = "slice"}, {.name = "six"}, {.name = "infzone"}, {0}};
static const contender conic_by_size[] = {{.name = "csd"}, {.name = "slice"}, {.name = "vr"}, {0}};
static const contender conic_by_k[] = {
    {.name = "csd"}, {.name = "slice"}, {.name = "vr", .skip_from = 1e4}, {0}};
static const contender rann_rivals[] = {
    {.name = "voronoi"}, {.name = "standard"}, {.name = "irq"}, {0}};
static const contender rann_leaders[] = {{.name = "voronoi"}, {.name = "standard"}, {0}};
static const contender rann_strategies[] = {
    {"moderate", "standard", HL_MODERATE, 0},
    {"aggressive-filtering", "standard", HL_AGGRESSIVE_FILTERING, 0},
    {"aggressive-pruning", "standard", HL_AGGRESSIVE_PRUNING, 1e6},
    {0}};
static const contender rann_monitors[] = {{.name = "voronoi"}, {.name = "infzone"}, {0}};

static const char zone_ticks[] = "The paper runs 300 ticks on the roads of Texas.";
static const char rann_ticks[] = "The paper runs 100 ticks on the roads of Los Angeles, with ten "
                                 "times the facilities, users and queries.";
static const char rann_queries[] = "The paper runs 2,000 queries.";
static const char conic_sites[] =
    "The paper asks at random places. vr is left out at k = 10,000, where a query takes minutes.";

#define ZONE_K .varied = K, .values = {1, 2, 4, 8, 16}
#define SLICE_K .varied = K, .values = {1, 5, 10, 15, 20, 25}
#define CONIC_K .varied = K, .values = {10, 100, 1000, 10000}
#define RANN_X .varied = FACTOR, .values = {1.1, 1.5, 2, 3, 4}
#define POOLS .varied = POOL, .values = {2, 5, 10, 20, 40, 100}
#define USER_SHARES .varied = USERS, .values = {25e3, 5e4, 1e5, 2e5, 4e5}
#define STEPS .values = {5e4, 1e5, 15e4, 2e5}
#define DECADES .values = {1e3, 1e4, 1e5, 1e6}
#define BY_PHASE .charts = {CHART_CPU, CHART_CPU_PHASES, CHART_PAGES, CHART_READ_PHASES}
#define ZONE .contenders = zone_rivals, .cap = 0.3, BY_PHASE
#define SLICE .contenders = slice_rivals, .cap = 0.3, BY_PHASE
#define THEORY .models = true, .cap = 0.3
#define CONIC .index = HL_VORTREE, .cap = 1, .models = true
#define RANN .index = HL_VORTREE, .cap = 0.5
#define ZONE_MONITOR                                                                               \
    .remark = zone_ticks, .base = &zone_moving, .contenders = zone_monitors,                       \
    .charts = {CHART_SET_UP, CHART_TICK}
#define RANN_MONITOR                                                                               \
    .remark = rann_ticks, .base = &rann_moving, .index = HL_VORTREE, .contenders = rann_monitors,  \
    .charts = {CHART_SET_UP, CHART_TICK, CHART_UPDATES}

const experiment experiments[] = {
    {"zone-6.1", "Influence zone, Figure 6.1: k, monochromatic", .base = &zone_real,
     .monochromatic = true, ZONE_K, ZONE},
    {"zone-6.2", "Influence zone, Figure 6.2: k", .base = &zone_real, ZONE_K, ZONE},
    {"zone-6.3", "Influence zone, Figure 6.3: users", .base = &zone_normal_users, .varied = USERS,
     STEPS, ZONE},
    {"zone-6.4", "Influence zone, Figure 6.4: facilities", .base = &zone_normal_facilities,
     .varied = FACILITIES, STEPS, ZONE},
    {"zone-6.5", "Influence zone, Figure 6.5: distributions", .base = &zone_real, .varied = MIX,
     ZONE},
    {"zone-6.6", "Influence zone, Figure 6.6: buffer", .base = &zone_real, POOLS, ZONE},
    {"zone-6.7", "Influence zone, Figures 6.7 and 6.8: theory", .base = &zone_uniform, ZONE_K,
     THEORY, .contenders = zone_alone,
     .charts = {CHART_READ_MODELS, CHART_PRUNING_MODELS, CHART_AREA, CHART_RESULTS}},
    {"zone-6.9", "Influence zone, Figure 6.9: monitoring, k", ZONE_MONITOR, ZONE_K},
    {"zone-6.10", "Influence zone, Figure 6.10: monitoring, mobility", ZONE_MONITOR,
     .varied = MOBILITY, .values = {5, 20, 40, 60, 80, 100}},
    {"zone-6.11", "Influence zone, Figure 6.11: monitoring, queries", ZONE_MONITOR,
     .varied = QUERIES, .values = {100, 300, 500, 700, 1000}},
    {"zone-6.12", "Influence zone, Figure 6.12: monitoring, users", ZONE_MONITOR, .varied = USERS,
     .values = {4e4, 6e4, 8e4, 1e5, 12e4}},
    {"zone-6.13", "Influence zone, Figure 6.13: monitoring, facilities", ZONE_MONITOR,
     .varied = FACILITIES, .values = {4e4, 6e4, 8e4, 1e5, 12e4}},
    {"slice-12", "SLICE, Figure 12: size, monochromatic", .base = &slice_normal,
     .monochromatic = true, .varied = SIZE, STEPS, SLICE},
    {"slice-13", "SLICE, Figure 13: size", .base = &slice_normal, .varied = SIZE, STEPS, SLICE},
    {"slice-14a", "SLICE, Figure 14: k, monochromatic, real", .base = &slice_real,
     .monochromatic = true, SLICE_K, SLICE},
    {"slice-14b", "SLICE, Figure 14: k, monochromatic, normal", .base = &slice_normal,
     .monochromatic = true, SLICE_K, SLICE},
    {"slice-15a", "SLICE, Figure 15: k, real", .base = &slice_real, SLICE_K, SLICE},
    {"slice-15b", "SLICE, Figure 15: k, normal", .base = &slice_normal, SLICE_K, SLICE},
    {"slice-16", "SLICE, Figure 16: distributions", .base = &slice_real, .varied = MIX, SLICE},
    {"slice-17", "SLICE, Figure 17: users", .base = &slice_normal, USER_SHARES, SLICE},
    {"slice-18", "SLICE, Figure 18: buffer", .base = &slice_normal, POOLS, SLICE},
    {"slice-19a", "SLICE, Figure 19a: partitions", .base = &slice_uniform, .varied = PARTITIONS,
     .values = {6, 9, 12, 18, 24, 48}, THEORY, .contenders = slice_alone,
     .charts = {CHART_READ_MODELS, CHART_CPU}},
    {"slice-19b", "SLICE, Figures 19b and 20a: theory, k", .base = &slice_uniform, SLICE_K, THEORY,
     .contenders = slice_alone, .charts = {CHART_READ_MODELS, CHART_SIG_LIST}},
    {"slice-20b", "SLICE, Figure 20b: sigList, facilities", .base = &slice_uniform,
     .varied = FACILITIES, STEPS, THEORY, .contenders = slice_alone, .charts = {CHART_SIG_LIST}},
    {"slice-21a", "SLICE, Figure 21a: candidates, k", .base = &slice_uniform, SLICE_K, THEORY,
     .contenders = slice_rivals, .charts = {CHART_CANDIDATES}},
    {"slice-21b", "SLICE, Figure 21b: candidates, users", .base = &slice_uniform, USER_SHARES,
     THEORY, .contenders = slice_rivals, .charts = {CHART_CANDIDATES}},
    {"conic-2", "Conic, Table II: size", .remark = "The paper asks at random places.",
     .base = &conic_uniform, .varied = FACILITIES, DECADES, CONIC, .contenders = conic_by_size,
     .charts = {CHART_CPU, CHART_PAGES}},
    {"conic-3a", "Conic, Tables III to V: k, uniform", .remark = conic_sites,
     .base = &conic_uniform, CONIC_K, CONIC, .contenders = conic_by_k,
     .charts = {CHART_CPU, CHART_VERIFIED, CHART_ACCESSED, CHART_PAGES}},
    {"conic-3b", "Conic, Tables III to V: k, real", .remark = conic_sites, .base = &conic_real,
     CONIC_K, CONIC, .contenders = conic_by_k,
     .charts = {CHART_CPU, CHART_VERIFIED, CHART_ACCESSED, CHART_PAGES}},
    {"conic-pool", "Conic, by buffer", .remark = "The paper names no buffer, so this varies it.",
     .base = &conic_real, .varied = POOL, .values = {10, 40, 100, 1000}, .index = HL_VORTREE,
     .cap = 0.3, .contenders = conic_by_size, .charts = {CHART_CPU, CHART_PAGES}},
    {"rann-14a", "RANN, Figures 14 and 15: x, real", .remark = rann_queries, .base = &rann_real,
     RANN_X, RANN, .contenders = rann_rivals, .charts = {CHART_CPU, CHART_PAGES, CHART_CANDIDATES}},
    {"rann-14b", "RANN, Figures 14 and 15: x, towns",
     .remark = "The paper runs 2,000 queries on 2.6 million points of Los Angeles.",
     .base = &rann_towns, RANN_X, RANN, .contenders = rann_rivals,
     .charts = {CHART_CPU, CHART_PAGES}},
    {"rann-15", "RANN, Figure 15 by buffer",
     .remark = "The paper names no buffer, so this varies it.", .base = &rann_real, POOLS, RANN,
     .contenders = rann_rivals, .charts = {CHART_PAGES}},
    {"rann-16", "RANN, Figure 16: facilities", .remark = rann_queries, .base = &rann_normal,
     .varied = FACILITIES, DECADES, RANN, .contenders = rann_leaders,
     .charts = {CHART_CPU, CHART_PAGES, CHART_READ_TREES}},
    {"rann-17", "RANN, Figure 17: users", .remark = rann_queries, .base = &rann_normal,
     .varied = USERS, DECADES, RANN, .contenders = rann_leaders,
     .charts = {CHART_CPU, CHART_PAGES, CHART_READ_TREES}},
    {"rann-18", "RANN, Figure 18: strategies",
     .remark =
         "The paper runs 2,000 queries, and has no aggressive pruning at the largest size either.",
     .base = &rann_normal, .varied = FACILITIES, DECADES, RANN, .contenders = rann_strategies,
     .charts = {CHART_CPU, CHART_PAGES, CHART_CANDIDATES}},
    {"rann-19", "RANN, Figure 19: monitoring, x", RANN_MONITOR, RANN_X},
    {"rann-20", "RANN, Figure 20: monitoring, facilities", RANN_MONITOR, .varied = FACILITIES,
     .values = {1e3, 5e3, 1e4, 15e3}},
    {"rann-21", "RANN, Figure 21: monitoring, users", RANN_MONITOR, .varied = USERS,
     .values = {1e3, 5e3, 1e4, 15e3}},
    {"rann-22", "RANN, Figure 22: monitoring, mobility", RANN_MONITOR, .varied = MOBILITY,
     .values = {20, 40, 60, 80, 100}},
    {"rann-23", "RANN, Figure 23: monitoring, speed", RANN_MONITOR, .varied = SPEED,
     .values = {40, 60, 80, 100, 120}},
    {0},
};
