#include "tools/traffic/traffic.h"

#include "tools/cli/failure.h"
#include "tools/traffic/network.h"

#include <math.h>
#include <stdlib.h>

/* A move ends after so many junctions, so that roads far shorter than the speed cannot stall it. */
enum { MAX_JUNCTIONS = 10000 };

typedef struct measured_lane {
    size_t from, to;
    double length;
    double total; /* the length of this lane and all before it */
} measured_lane;

typedef struct traveller {
    size_t lane;
    double along;
} traveller;

struct traffic {
    network roads;
    measured_lane *lanes; /* distinct, and in order of their ends */
    size_t lane_count;
    size_t *first_lane; /* of each node, and one past the last */
    traveller *users;
    hl_point *moves;
    size_t count, moving;
    double speed;
    bool started;
    random_source random;
};

static const road_node *node_at(const traffic *flow, size_t position)
{
    return (const road_node *)(const void *)flow->roads.nodes.data + position;
}

static int compare_lanes(const void *a, const void *b)
{
    const lane *first = a, *second = b;
    if (first->from != second->from)
        return first->from < second->from ? -1 : 1;
    return (first->to > second->to) - (first->to < second->to);
}

static bool measure_lanes(traffic *flow)
{
    lane *given = (void *)flow->roads.lanes.data;
    const size_t count = flow->roads.lanes.size / sizeof *given;
    const size_t node_count = flow->roads.nodes.size / sizeof(road_node);
    flow->lanes = calloc(count + 1, sizeof *flow->lanes);
    flow->first_lane = calloc(node_count + 1, sizeof *flow->first_lane);
    if (!flow->lanes || !flow->first_lane)
        return REFUSE_MEMORY();
    if (count > 0)
        qsort(given, count, sizeof *given, compare_lanes);
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && compare_lanes(&given[i - 1], &given[i]) == 0)
            continue;
        const road_node *from = node_at(flow, given[i].from), *to = node_at(flow, given[i].to);
        const double dx = to->x - from->x, dy = to->y - from->y;
        /* Not hypot, whose last bit differs by machine. */
        const double length = sqrt(dx * dx + dy * dy);
        total += length;
        flow->lanes[flow->lane_count++] =
            (measured_lane){given[i].from, given[i].to, length, total};
        flow->first_lane[given[i].from + 1]++;
    }
    for (size_t i = 0; i < node_count; i++)
        flow->first_lane[i + 1] += flow->first_lane[i];
    return total > 0 || REFUSE("the network has no edge between two different places");
}

static double longer_side(const traffic *flow)
{
    hl_box box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < flow->lane_count; i++) {
        const road_node *node = node_at(flow, flow->lanes[i].from);
        box = (hl_box){fmin(box.x0, node->x), fmin(box.y0, node->y), fmax(box.x1, node->x),
                       fmax(box.y1, node->y)};
    }
    return fmax(box.x1 - box.x0, box.y1 - box.y0);
}

static bool prepare(traffic *flow, const traffic_options *options)
{
    if (!(options->mobility >= 0 && options->mobility <= 100 && options->speed >= 0))
        return REFUSE("the mobility is from 0 to 100, and the speed is not negative");
    random_source seeds = {options->seed};
    flow->random.state = random_bits(&seeds);
    if (!(options->nodes ? network_read(&flow->roads, options->nodes, options->edges)
                         : network_generate(&flow->roads, options->box, &seeds)) ||
        !measure_lanes(flow))
        return false;
    flow->count = options->count;
    flow->users = calloc(flow->count + 1, sizeof *flow->users);
    flow->moves = calloc(flow->count + 1, sizeof *flow->moves);
    if (!flow->users || !flow->moves)
        return REFUSE_MEMORY();
    flow->moving = (size_t)round((double)flow->count * options->mobility / 100);
    flow->speed = options->speed > 0 ? options->speed : longer_side(flow) / 1000;
    return true;
}

traffic *traffic_open(const traffic_options *options)
{
    traffic *flow = calloc(1, sizeof *flow);
    if (flow ? prepare(flow, options) : REFUSE_MEMORY())
        return flow;
    traffic_close(flow);
    return NULL;
}

const char *traffic_error(void)
{
    return last_failure()->message;
}

/* Chooses a position uniformly over the length of all roads. */
static void place_user(traffic *flow, traveller *user)
{
    const double mark = random_uniform(&flow->random) * flow->lanes[flow->lane_count - 1].total;
    size_t low = 0, high = flow->lane_count - 1;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (flow->lanes[middle].total > mark)
            high = middle;
        else
            low = middle + 1;
    }
    *user = (traveller){low, random_uniform(&flow->random) * flow->lanes[low].length};
}

/* Chooses uniformly among the lanes that do not lead back, except at a dead end. It draws from all
 * lanes but the last, and takes the last if it drew the way back. */
static size_t next_lane(traffic *flow, const measured_lane *arrival)
{
    const size_t first = flow->first_lane[arrival->to];
    const size_t last = flow->first_lane[arrival->to + 1] - 1;
    if (first == last)
        return first;
    const size_t chosen = first + (size_t)(random_bits(&flow->random) % (last - first));
    return flow->lanes[chosen].to == arrival->from ? last : chosen;
}

static void drive(traffic *flow, traveller *user)
{
    user->along += flow->speed;
    for (int passed = 1; user->along > flow->lanes[user->lane].length; passed++) {
        user->along = passed < MAX_JUNCTIONS ? user->along - flow->lanes[user->lane].length : 0;
        user->lane = next_lane(flow, &flow->lanes[user->lane]);
    }
}

/* Clamped, as rounding could carry it past an end, and so past a pole or the box. */
static double between(double from, double to, double share)
{
    const double low = from < to ? from : to, high = from < to ? to : from;
    const double value = from + (to - from) * share;
    if (value < low)
        return low;
    return value > high ? high : value;
}

static hl_point position(const traffic *flow, size_t user)
{
    const measured_lane *way = &flow->lanes[flow->users[user].lane];
    const road_node *from = node_at(flow, way->from), *to = node_at(flow, way->to);
    const double share = way->length > 0 ? flow->users[user].along / way->length : 0;
    return (hl_point){(int64_t)user + 1, between(from->x, to->x, share),
                      between(from->y, to->y, share)};
}

size_t traffic_tick(traffic *flow, const hl_point **moves)
{
    const size_t wanted = flow->started ? flow->moving : flow->count;
    for (size_t user = 0, taken = 0; taken < wanted; user++) {
        /* Selection sampling: every set of that size is equally likely. */
        const size_t left = flow->count - user, missing = wanted - taken;
        if (missing < left && random_bits(&flow->random) % left >= missing)
            continue;
        (flow->started ? drive : place_user)(flow, &flow->users[user]);
        flow->moves[taken++] = position(flow, user);
    }
    flow->started = true;
    *moves = flow->moves;
    return wanted;
}

void traffic_close(traffic *flow)
{
    if (!flow)
        return;
    buffer_free(&flow->roads.nodes);
    buffer_free(&flow->roads.lanes);
    free(flow->lanes);
    free(flow->first_lane);
    free(flow->users);
    free(flow->moves);
    free(flow);
}
