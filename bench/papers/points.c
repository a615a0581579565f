#include "bench/papers/points.h"

#include "base/random.h"
#include "tools/cli/failure.h"
#include "tools/traffic/network.h"

#include <math.h>
#include <stdlib.h>

enum { TOWN_COUNT = 50, SECONDS_AN_HOUR = 3600, STATE_KM = 1000, CITY_KM = 100 };

typedef struct source {
    const char *files[2]; /* facilities and users, or nodes and edges */
    const char *real, *generated;
} source;

static const source sources[] = {
    [UNIFORM] = {.generated = "uniform"},
    [NORMAL] = {.generated = "normal, with a deviation of 1/8 of the side"},
    [TOWNS] = {.generated = "50 generated towns"},
    [NORTH_AMERICA] = {{NA_FACILITIES, NA_USERS},
                       "North America",
                       "50 generated towns in place of North America"},
    [HISTORIC_PLACES] = {{US_PLACES, US_PLACES},
                         "US historic places",
                         "50 generated towns in place of the US historic places"},
    [STATE_BOX] = {{"cal.cnode", "cal.cedge"},
                   "uniform over California's roads, taken as 1,000 km across",
                   "uniform over generated roads, 1,000 km across"},
    [CITY_ROADS] = {{"OL.cnode", "OL.cedge"},
                    "along Oldenburg's roads, taken as 100 km across",
                    "along generated roads, 100 km across"},
};

typedef struct real_files {
    char path[2][PATH_MAX];
} real_files;

static bool find_real(distribution shape, real_files *found)
{
    const char *const *names = sources[shape].files;
    return names[0] && dataset_find(names[0], found->path[0]) &&
           dataset_find(names[1], found->path[1]);
}

const char *points_describe(distribution shape)
{
    real_files files;
    return find_real(shape, &files) ? sources[shape].real : sources[shape].generated;
}

static void add_point(buffer *points, double x, double y)
{
    const hl_point point = {(int64_t)(points->size / sizeof point) + 1, x, y};
    buffer_add(points, &point, sizeof point);
}

static int by_location(const void *left, const void *right)
{
    const hl_point *a = left, *b = right;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

/* Drops repeats if asked, as the conic paper does, and keeps a random `most` in random order: a
 * tree built by insertion depends on the order. */
static bool sample_real(const char *name, bool distinct, size_t most, buffer *points)
{
    hl_point *all;
    size_t count, kept = 0;
    if (!succeeded(dataset_read(name, &all, &count)))
        return false;
    if (distinct) {
        qsort(all, count, sizeof *all, by_location);
        for (size_t i = 0; i < count; i++)
            if (kept == 0 || by_location(&all[kept - 1], &all[i]) != 0)
                all[kept++] = all[i];
        count = kept;
    }
    random_source random = {1};
    for (kept = 0; kept < count && kept < most; kept++) {
        hl_point *chosen = &all[kept + random_bits(&random) % (count - kept)];
        add_point(points, chosen->x, chosen->y);
        *chosen = all[kept];
    }
    free(all);
    return true;
}

static void add_normal(buffer *points, random_source *random, hl_vertex centre, double spread)
{
    double x, y;
    do {
        random_normal_pair(random, &x, &y);
        x = centre.x + spread * x;
        y = centre.y + spread * y;
    } while (x < 0 || x >= 1 || y < 0 || y >= 1);
    add_point(points, x, y);
}

static hl_vertex draw_in(random_source *random, hl_box box)
{
    const double x = box.x0 + (box.x1 - box.x0) * random_uniform(random);
    return (hl_vertex){x, box.y0 + (box.y1 - box.y0) * random_uniform(random)};
}

static void generate(point_set wanted, hl_box box, buffer *points)
{
    random_source random = {1000 + 2 * (uint64_t)wanted.shape + wanted.users};
    for (size_t i = 0; i < wanted.count; i++) {
        if (wanted.shape == UNIFORM || wanted.shape == STATE_BOX) {
            const hl_vertex point = draw_in(&random, box);
            add_point(points, point.x, point.y);
        } else if (wanted.shape == NORMAL) {
            add_normal(points, &random, (hl_vertex){0.5, 0.5}, 0.125);
        } else {
            const uint64_t town = random_bits(&random) % TOWN_COUNT;
            add_normal(points, &random, draw_in(&(random_source){town}, box),
                       0.001 * (double)(town + 2));
        }
    }
}

static bool find_road_box(const real_files *files, hl_box *box)
{
    network roads = {0};
    const bool read = network_read(&roads, files->path[0], files->path[1]);
    const road_node *nodes = (const void *)roads.nodes.data;
    *box = (hl_box){INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; read && i < roads.nodes.size / sizeof *nodes; i++)
        *box = (hl_box){fmin(box->x0, nodes[i].x), fmin(box->y0, nodes[i].y),
                        fmax(box->x1, nodes[i].x), fmax(box->y1, nodes[i].y)};
    buffer_free(&roads.nodes);
    buffer_free(&roads.lanes);
    return read;
}

traffic *points_drive(distribution map, size_t count, double km_per_hour, double mobility)
{
    traffic_options options = {
        .box = {0, 0, 1, 1}, .count = count, .mobility = mobility, .seed = 1};
    real_files files;
    if (find_real(map, &files)) {
        if (!find_road_box(&files, &options.box))
            return NULL;
        options.nodes = files.path[0];
        options.edges = files.path[1];
    }
    const double side = fmax(options.box.x1 - options.box.x0, options.box.y1 - options.box.y0);
    options.speed = side * km_per_hour / SECONDS_AN_HOUR / (map == STATE_BOX ? STATE_KM : CITY_KM);
    return traffic_open(&options);
}

/* The users' traffic has the same seed, and so the same roads and first positions. Facilities take
 * the later positions, so that none starts on a user. */
static bool place_along_roads(size_t count, buffer *points)
{
    enum { USERS_A_FACILITY = 20 };
    traffic *flow = points_drive(CITY_ROADS, (USERS_A_FACILITY + 1) * count, 1, 100);
    if (!flow)
        return false;
    const hl_point *starts;
    const size_t placed = traffic_tick(flow, &starts);
    for (size_t i = placed - count; i < placed; i++)
        add_point(points, starts[i].x, starts[i].y);
    traffic_close(flow);
    return true;
}

bool points_make(point_set wanted, buffer *points)
{
    real_files files;
    const bool real = find_real(wanted.shape, &files);
    hl_box box = {0, 0, 1, 1};
    if (wanted.shape == CITY_ROADS) {
        if (!place_along_roads(wanted.count, points))
            return false;
    } else if (real && wanted.shape != STATE_BOX) {
        if (!sample_real(sources[wanted.shape].files[wanted.users], wanted.shape == HISTORIC_PLACES,
                         wanted.count, points))
            return false;
    } else {
        if (real && !find_road_box(&files, &box))
            return false;
        generate(wanted, box, points);
    }
    return !points->failed || REFUSE_MEMORY();
}
