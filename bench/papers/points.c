#include "bench/papers/points.h"

#include "base/random.h"
#include "tools/cli/failure.h"
#include "tools/traffic/network.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

enum { TOWN_COUNT = 50, SECONDS_AN_HOUR = 3600, STATE_KM = 1000, CITY_KM = 100 };

typedef struct source {
    const char *files[2]; /* facilities and users, or nodes and edges */
    const char *real, *generated;
} source;

static const source sources[] = {
    [UNIFORM] = {.generated = "uniform"},
    [NORMAL] = {.generated = "normal, with a deviation of 1/8 of the side"},
    [TOWNS] = {.generated = "50 generated towns"},
    [NORTH_AMERICA] = {{"na-facilities.tsv.gz", "na-users.tsv.gz"},
                       "North America",
                       "50 generated towns in place of North America"},
    [HISTORIC_PLACES] = {{"historic-places.txt.gz", "historic-places.txt.gz"},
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

static bool find_real(const char *data, distribution shape, real_files *found)
{
    for (int i = 0; i < 2; i++)
        if (!data || !sources[shape].files[i] ||
            snprintf(found->path[i], PATH_MAX, "%s/%s", data, sources[shape].files[i]) >=
                PATH_MAX ||
            access(found->path[i], F_OK) != 0)
            return false;
    return true;
}

const char *points_describe(const char *data, distribution shape)
{
    real_files files;
    return find_real(data, shape, &files) ? sources[shape].real : sources[shape].generated;
}

static void add_point(buffer *points, double x, double y)
{
    buffer_add(points, &(hl_vertex){x, y}, sizeof(hl_vertex));
}

/* Lines are "ID X Y", or "LATITUDE LONGITUDE". */
static bool parse_point(const char *line, bool has_id, buffer *points)
{
    double numbers[3];
    for (int i = !has_id; i < 3; i++) {
        char *end;
        numbers[i] = strtod(line, &end);
        if (end == line || !isfinite(numbers[i]))
            return false;
        line = end;
    }
    add_point(points, numbers[has_id ? 1 : 2], numbers[has_id ? 2 : 1]);
    return true;
}

static bool read_points(const char *path, bool has_id, buffer *points)
{
    gzFile file = gzopen(path, "rb");
    if (!file)
        return REFUSE("cannot open %s", path);
    bool read = true;
    char line[256];
    for (size_t number = 1; read && gzgets(file, line, sizeof line); number++)
        read = parse_point(line, has_id, points) ||
               REFUSE("%s, line %zu: expected %s", path, number, has_id ? "ID X Y" : "LAT LON");
    int error;
    (void)gzerror(file, &error);
    (void)gzclose(file);
    return read && ((error == Z_OK && points->size > 0) || REFUSE("%s is empty or damaged", path));
}

static int by_place(const void *left, const void *right)
{
    const hl_vertex *a = left, *b = right;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

/* Drops repeats if asked, as the conic paper does, and keeps a random `most` in random order: a
 * tree built by insertion depends on the order. */
static void thin(buffer *points, bool distinct, size_t most)
{
    hl_vertex *all = (void *)points->data;
    size_t count = points->size / sizeof *all, kept = 0;
    if (distinct) {
        qsort(all, count, sizeof *all, by_place);
        for (size_t i = 0; i < count; i++)
            if (kept == 0 || by_place(&all[kept - 1], &all[i]) != 0)
                all[kept++] = all[i];
        count = kept;
    }
    random_source random = {1};
    for (kept = 0; kept < count && kept < most; kept++) {
        hl_vertex *chosen = &all[kept + random_bits(&random) % (count - kept)];
        const hl_vertex displaced = all[kept];
        all[kept] = *chosen;
        *chosen = displaced;
    }
    points->size = kept * sizeof *all;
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

traffic *points_drive(const char *data, distribution map, size_t count, double km_per_hour,
                      double mobility)
{
    traffic_options options = {
        .box = {0, 0, 1, 1}, .count = count, .mobility = mobility, .seed = 1};
    real_files files;
    if (find_real(data, map, &files)) {
        if (!find_road_box(&files, &options.box))
            return NULL;
        options.nodes = files.path[0];
        options.edges = files.path[1];
    }
    const double side = fmax(options.box.x1 - options.box.x0, options.box.y1 - options.box.y0);
    options.speed = side * km_per_hour / SECONDS_AN_HOUR / (map == STATE_BOX ? STATE_KM : CITY_KM);
    return traffic_open(&options);
}

/* The same seed gives the same roads and the same first places, so those are left to the users. */
static bool place_along_roads(const char *data, size_t count, buffer *points)
{
    enum { USERS_A_FACILITY = 20 };
    traffic *flow = points_drive(data, CITY_ROADS, (USERS_A_FACILITY + 1) * count, 1, 100);
    if (!flow)
        return false;
    const hl_point *places;
    const size_t placed = traffic_tick(flow, &places);
    for (size_t i = placed - count; i < placed; i++)
        add_point(points, places[i].x, places[i].y);
    traffic_close(flow);
    return true;
}

bool points_make(const char *data, point_set wanted, buffer *points)
{
    real_files files;
    const bool real = find_real(data, wanted.shape, &files);
    hl_box box = {0, 0, 1, 1};
    if (wanted.shape == CITY_ROADS) {
        if (!place_along_roads(data, wanted.count, points))
            return false;
    } else if (real && wanted.shape != STATE_BOX) {
        if (!read_points(files.path[wanted.users], wanted.shape == NORTH_AMERICA, points))
            return false;
        thin(points, wanted.shape == HISTORIC_PLACES, wanted.count);
    } else {
        if (real && !find_road_box(&files, &box))
            return false;
        generate(wanted, box, points);
    }
    return !points->failed || REFUSE_MEMORY();
}
