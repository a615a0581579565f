#include "tests/support/scene.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/expect.h"
#include "tests/support/oracle.h"

scene scene_open(point_set facilities, point_set users, const hl_load_options *options)
{
    scene world = {.db = test_db_create(HL_MIN_PAGE_SIZE),
                   .facilities = facilities,
                   .users = users,
                   .label = "",
                   .largest_k = 150,
                   .metric = options ? options->metric : HL_PLANE};
    test_db_load(&world.db, "f", facilities, options);
    test_db_load(&world.db, "u", users, options);
    test_db_read(&world.db, NULL);
    return world;
}

void scene_close(scene *world)
{
    test_db_close(&world->db);
    free(world->facilities.points);
    free(world->users.points);
}

hl_query scene_query(const scene *world, hl_query_kind kind, hl_site site, uint64_t k)
{
    return (hl_query){.kind = kind, .layer = test_db_layer(&world->db, "f"), .site = site, .k = k};
}

hl_query scene_bichromatic(const scene *world, hl_site site, uint64_t k)
{
    hl_query query = scene_query(world, HL_RKNN, site, k);
    query.users = test_db_layer(&world->db, "u");
    return query;
}

hl_site site_stored(int64_t key)
{
    return (hl_site){.kind = HL_SITE_KEY, .key = key};
}

hl_site site_new(double x, double y)
{
    return (hl_site){.kind = HL_SITE_AT, .x = x, .y = y};
}

static hl_point point_with_key(point_set set, int64_t key)
{
    for (size_t i = 0; i < set.count; i++)
        if (set.points[i].key == key)
            return set.points[i];
    test_fail(__FILE__, __LINE__, "scene", "no point has the key %" PRId64, key);
}

/* On the sphere a box runs east from x0, so x1 may be a turn or two ahead of what it says. */
static hl_point centre_of(hl_box area)
{
    double x = (area.x0 + area.x1) / 2;
    long double width = (long double)area.x1 - area.x0;
    bool two_turns =
        width < -360 || (area.x0 == 360 && area.x1 < 0) || (area.x1 == -360 && area.x0 > 0);
    if (width < 0 && !two_turns)
        x += x > 0 ? -180 : 180;
    return (hl_point){0, legal_coordinate(x), legal_coordinate((area.y0 + area.y1) / 2)};
}

static hl_point place_of(const scene *world, const hl_query *query)
{
    hl_site site = query->site;
    if (query->kind == HL_BOX)
        return centre_of(query->box);
    if (site.kind == HL_SITE_AT)
        return (hl_point){0, site.x, site.y};
    return point_with_key(world->facilities,
                          site.kind == HL_SITE_ID ? strtoll(site.id, NULL, 10) : site.key);
}

/* All that it takes to find a failing query again. */
static const char *describe(const scene *world, const hl_query *query)
{
    static char text[512];
    hl_point site = place_of(world, query);
    snprintf(text, sizeof text,
             "%s, %zu + %zu points, %s kernels: %s, kind %d%s%s%s%s, k %" PRIu64
             ", factor %.17g, strategy %d, radius %.17g, %s site %" PRId64 " at %.17g,%.17g",
             world->label, world->facilities.count, world->users.count, hl_kernels(),
             query->algorithm, query->kind, query->users ? ", bichromatic" : "",
             query->count_only ? ", counting" : "", query->ties ? ", ties" : "",
             query->bounded ? ", bounded" : "", query->k, query->factor, query->strategy,
             query->radius, query->site.kind == HL_SITE_AT ? "new" : "stored", site.key, site.x,
             site.y);
    return text;
}

static bool needs_graph(const char *name)
{
    return !strcmp(name, "vr") || !strcmp(name, "csd") || !strcmp(name, "voronoi");
}

/* The documented limits. Any other refusal is a failure. */
static const char *expected_refusal(const scene *world, const hl_query *query)
{
    const char *name = query->algorithm;
    if (world->metric == HL_SPHERE && strcmp(name, "auto") != 0 && strcmp(name, "brute") != 0)
        return "the `metric` option set to plane";
    const bool bounded = !strcmp(name, "infzone") || !strcmp(name, "finch") || !strcmp(name, "tpl");
    const uint64_t largest = strcmp(name, "tpl") == 0 ? 1000 : 1024;
    if (bounded && query->k > largest && query->k + !query->users <= world->facilities.count &&
        query->k <= world->facilities.count)
        return "takes k up to";
    return needs_graph(name) && hl_layer_describe(query->layer).index != HL_VORTREE
               ? "the `index` option set to vortree"
               : NULL;
}

static void require_result(const scene *world, const hl_query *query, point_set rows)
{
    hl_result result;
    hl_status status = hl_run(world->db.reader, query, &result);
    if (expected_refusal(world, query)) {
        require_error(status, HL_UNSUPPORTED, expected_refusal(world, query));
        return;
    }
    require(status == HL_OK, "%s: %s", describe(world, query), hl_last_error());
    require(result.count == rows.count, "%s: %" PRIu64 " rows, not %zu", describe(world, query),
            result.count, rows.count);
    hl_point site = place_of(world, query);
    require(result.site.key == site.key && result.site.x == site.x && result.site.y == site.y,
            "%s: stood at %.17g,%.17g", describe(world, query), result.site.x, result.site.y);
    for (size_t i = 0; i < rows.count && !query->count_only; i++) {
        hl_match row = result.rows[i];
        hl_point wanted = rows.points[i];
        require(row.key == wanted.key && row.x == wanted.x && row.y == wanted.y,
                "%s: row %zu is %" PRId64 ", not %" PRId64, describe(world, query), i, row.key,
                wanted.key);
        /* The distance shown is rounded; it decides nothing. */
        double distance = oracle_distance(world->metric, wanted, site);
        double rounding =
            4 * DBL_EPSILON * (distance + (world->metric == HL_SPHERE ? HL_EARTH_RADIUS : 0));
        require(fabs(row.distance - distance) <= rounding, "%s: row %zu is %.17g away, not %.17g",
                describe(world, query), i, row.distance, distance);
    }
}

static bool is_word(const char *name, const char *word, size_t length)
{
    return strlen(name) == length && memcmp(name, word, length) == 0;
}

static bool is_algorithm(const char *word, size_t length)
{
    for (hl_query_kind kind = 0; hl_algorithm_name(kind, 0); kind++)
        for (size_t i = 0; hl_algorithm_name(kind, i); i++)
            if (is_word(hl_algorithm_name(kind, i), word, length))
                return true;
    return false;
}

/* ALGO lists algorithms between spaces or commas. If it lists none, all are asked for. */
static bool is_asked_for(const char *name)
{
    const char *word = getenv("ALGO");
    bool any = false, listed = false;
    while (word && *(word += strspn(word, " ,"))) {
        const size_t length = strcspn(word, " ,");
        require(is_algorithm(word, length), "ALGO: there is no algorithm %.*s", (int)length, word);
        any = true;
        listed |= is_word(name, word, length);
        word += length;
    }
    return listed || !any;
}

/* A scene that names its algorithm runs it whatever ALGO says, or its test would check nothing. */
static bool applies(const scene *world, const char *name)
{
    const bool asked = is_asked_for(name);
    if (world->only_algorithm)
        return strcmp(name, world->only_algorithm) == 0;
    return strcmp(name, "auto") == 0 ||
           (asked && (!world->skips_tree_baselines || needs_graph(name)));
}

static void require_rows(const scene *world, hl_query query, point_set rows, bool all_count)
{
    size_t tried = 0;
    for (size_t i = 0; (query.algorithm = hl_algorithm_name(query.kind, i)); i++) {
        if (!applies(world, query.algorithm))
            continue;
        const bool has_strategies = strcmp(query.algorithm, "standard") == 0;
        for (int variant = 0; variant < (has_strategies ? 6 : 2); variant++) {
            query.count_only = variant % 2;
            query.strategy = (hl_strategy)(variant / 2);
            if (!query.count_only || all_count || strcmp(query.algorithm, "auto") == 0)
                require_result(world, &query, rows);
        }
        tried++;
    }
    require(tried > 0, "no algorithm for query kind %d", query.kind);
}

void scene_require_rows(const scene *world, hl_query query, point_set rows)
{
    require_rows(world, query, rows, true);
}

void scene_require_keys(const scene *world, hl_query query, const int64_t *keys, size_t count)
{
    point_set rows = {test_array(count, sizeof(hl_point)), count};
    for (size_t i = 0; i < count; i++)
        rows.points[i] = point_with_key(query.users ? world->users : world->facilities, keys[i]);
    scene_require_rows(world, query, rows);
    free(rows.points);
}

static void check(const scene *world, oracle *view, hl_query query)
{
    static test_random dice;
    point_set rows = oracle_answer(view, &query);
    require_rows(world, query, rows, draw_below(&dice, 5) == 0);
    free(rows.points);
}

static void check_each_k(const scene *world, oracle *view, hl_query query)
{
    uint64_t size = world->facilities.count;
    const uint64_t ks[] = {UINT64_MAX, size + 1, size, size - 1, 150, 33, 10, 3, 2, 1};
    for (size_t i = 0; i < COUNT_OF(ks); i++) {
        query.k = ks[i];
        if (query.k > 0 && (query.k <= world->largest_k || query.k > size))
            check(world, view, query);
    }
}

/* On a lattice, 2 and 1.25 put users exactly on a pruning circle. */
static void check_each_factor(const scene *world, oracle *view, hl_query query)
{
    const double factors[] = {1, 1 + DBL_EPSILON, 1.25, 2, 7.3, HL_MAX_FACTOR};
    query.kind = HL_RANN;
    for (size_t i = 0; i < COUNT_OF(factors); i++) {
        query.factor = factors[i];
        check(world, view, query);
    }
}

/* Radii that pass through a point, as nearly as doubles can, or just short of it. */
static void check_each_radius(const scene *world, oracle *view, hl_query query)
{
    for (size_t rank = 0; rank < view->subjects.count && rank < 1000; rank = 6 * rank + 2) {
        hl_point edge = view->subjects.points[rank];
        query.radius = fmin(oracle_distance(world->metric, edge, view->site), HL_MAX_COORDINATE);
        check(world, view, query);
        query.radius = nextafter(query.radius, 0);
        check(world, view, query);
    }
    query.radius = 0;
    check(world, view, query);
}

void scene_check_site(const scene *world, hl_site site)
{
    hl_query knn = scene_query(world, HL_KNN, site, 12);
    hl_point place = place_of(world, &knn);
    bool stored = site.kind != HL_SITE_AT;

    oracle view = oracle_open_on(world->metric, world->facilities, NULL, place, stored);
    check_each_k(world, &view, knn);
    knn.ties = true;
    check_each_k(world, &view, knn);
    knn.bounded = true;
    check_each_radius(world, &view, knn);
    check_each_radius(world, &view, scene_query(world, HL_RANGE, site, 0));
    check_each_k(world, &view, scene_query(world, HL_RKNN, site, 0));
    oracle_close(&view);

    view = oracle_open_on(world->metric, world->facilities, &world->users, place, stored);
    check_each_k(world, &view, scene_bichromatic(world, site, 0));
    check_each_factor(world, &view, scene_bichromatic(world, site, 0));
    oracle_close(&view);
}

void scene_check_box(const scene *world, hl_box area)
{
    hl_query query = scene_query(world, HL_BOX, site_new(0, 0), 0);
    query.box = area;
    oracle view =
        oracle_open_on(world->metric, world->facilities, NULL, place_of(world, &query), false);
    check(world, &view, query);
    oracle_close(&view);
}
