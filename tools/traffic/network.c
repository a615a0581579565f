#include "tools/traffic/network.h"

#include "base/number.h"
#include "formats/read/lines.h"
#include "tools/cli/failure.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_NUMBERS = 4, TOWN_SIDE = 100 };

typedef struct listed_node {
    road_node node; /* first, so that a listed_node compares as one */
    uint64_t line;
} listed_node;

static void add_road(network *roads, size_t from, size_t to)
{
    const lane both[] = {{from, to}, {to, from}};
    if (from != to)
        buffer_add(&roads->lanes, both, sizeof both);
}

/* Reads from three to `most` numbers. */
static bool read_numbers(const char *line, size_t most, const char *form, double *numbers)
{
    static const char gaps[] = " \t\r,";
    size_t count = 0;
    for (; *line && count < most; count++) {
        const size_t length = strcspn(line, gaps);
        if (!number_parse(line, length, &numbers[count]) ||
            fabs(numbers[count]) > HL_MAX_COORDINATE)
            return REFUSE("'%.*s' is not a number of at most 1e30; a line is %s",
                          length < 40 ? (int)length : 40, line, form);
        line += length + strspn(line + length, gaps);
    }
    return (count >= 3 && !*line) ||
           REFUSE("too %s fields; a line is %s", *line ? "many" : "few", form);
}

static int compare_ids(const void *a, const void *b)
{
    const road_node *first = a, *second = b;
    return (first->id > second->id) - (first->id < second->id);
}

static int compare_listed(const void *a, const void *b)
{
    const listed_node *first = a, *second = b;
    const int order = compare_ids(a, b);
    return order ? order : (first->line > second->line) - (first->line < second->line);
}

static bool take_node(void *context, const char *line, uint64_t number)
{
    double values[MAX_NUMBERS];
    if (!read_numbers(line, 3, "ID X Y", values))
        return false;
    if (values[0] != floor(values[0]) || fabs(values[0]) >= 0x1p53)
        return REFUSE("a node's id must be a whole number below 2^53; a line is ID X Y");
    const listed_node listed = {{values[0], values[1], values[2]}, number};
    buffer_add(context, &listed, sizeof listed);
    return true;
}

static bool take_edge(void *context, const char *line, uint64_t number)
{
    (void)number;
    network *roads = context;
    const road_node *nodes = (const void *)roads->nodes.data, *ends[2];
    double values[MAX_NUMBERS];
    if (!read_numbers(line, MAX_NUMBERS, "ID FROM TO LENGTH", values))
        return false;
    for (size_t i = 0; i < 2; i++) {
        ends[i] = bsearch(&(road_node){.id = values[i + 1]}, nodes,
                          roads->nodes.size / sizeof *nodes, sizeof *nodes, compare_ids);
        if (!ends[i])
            return REFUSE("node %.16g is not in the file of nodes", values[i + 1]);
    }
    add_road(roads, (size_t)(ends[0] - nodes), (size_t)(ends[1] - nodes));
    return true;
}

static bool read_file(const char *path, bool (*take)(void *, const char *, uint64_t), void *context)
{
    line_source in;
    line_status status = lines_open(&in, path) ? LINE_READ : LINE_FAILED;
    while (status == LINE_READ) {
        char *line;
        status = lines_next(&in, &line);
        if (status == LINE_READ && !take(context, line, in.number))
            status = LINE_BAD;
    }
    const bool done = status == LINE_BAD ? lines_fail_here(&in) : status == LINE_END;
    lines_close(&in);
    return done;
}

static bool sort_nodes(network *roads, buffer *list, const char *path)
{
    listed_node *listed = (void *)list->data;
    const size_t count = list->size / sizeof *listed;
    if (count == 0 || list->failed)
        return list->failed ? REFUSE_MEMORY() : REFUSE("%s has no nodes; a line is ID X Y", path);
    qsort(listed, count, sizeof *listed, compare_listed);
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && listed[i].node.id == listed[i - 1].node.id)
            return REFUSE("%s, line %" PRIu64 ": node %.16g is on line %" PRIu64 " too", path,
                          listed[i].line, listed[i].node.id, listed[i - 1].line);
        buffer_add(&roads->nodes, &listed[i].node, sizeof(road_node));
    }
    return !roads->nodes.failed || REFUSE_MEMORY();
}

bool network_read(network *roads, const char *nodes_path, const char *edges_path)
{
    buffer list = {0};
    const bool done = read_file(nodes_path, take_node, &list) &&
                      sort_nodes(roads, &list, nodes_path) &&
                      read_file(edges_path, take_edge, roads);
    buffer_free(&list);
    return done && (!roads->lanes.failed || REFUSE_MEMORY());
}

static double position_in_block(double low, double high, size_t block, random_source *random)
{
    return low + (high - low) * (((double)block + 0.1 + 0.8 * random_uniform(random)) / TOWN_SIDE);
}

bool network_generate(network *roads, hl_box box, random_source *random)
{
    for (size_t at = 0; at < (size_t)TOWN_SIDE * TOWN_SIDE; at++) {
        const size_t column = at % TOWN_SIDE, row = at / TOWN_SIDE;
        road_node node = {.x = position_in_block(box.x0, box.x1, column, random)};
        node.y = position_in_block(box.y0, box.y1, row, random);
        buffer_add(&roads->nodes, &node, sizeof node);
        /* West, south or both: each node joins an earlier one, so all are connected. */
        const uint64_t ways = random_bits(random) % 8;
        if (column > 0 && (row == 0 || ways > 1))
            add_road(roads, at, at - 1);
        if (row > 0 && (column == 0 || ways < 6))
            add_road(roads, at, at - TOWN_SIDE);
        if (row > 0 && column > 0 && random_bits(random) % 8 == 0)
            add_road(roads, at, at - TOWN_SIDE - 1);
    }
    return !(roads->nodes.failed || roads->lanes.failed) || REFUSE_MEMORY();
}
