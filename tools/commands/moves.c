#include "tools/commands/moves.h"

#include "formats/write/escape.h"
#include "tools/cli/failure.h"
#include "tools/cli/output.h"
#include "tools/traffic/traffic.h"

enum { TICKS, SPEED, MOBILITY, NETWORK, NODES, EDGES, BOX };
enum { DEFAULT_TICKS = 100 };

const option moves_options[] = {
    [TICKS] = {"--ticks", OPTION_INTEGER, "N", .help = "moves: how many; 0: endless (default 100)"},
    [SPEED] = {"--speed", OPTION_DISTANCE, "D",
               .help = "moves: length of a move (default 1/1000 of the network's longer side)"},
    [MOBILITY] = {"--mobility", OPTION_DISTANCE, "PERCENT",
                  .help = "moves: users that move in each tick (default 100)"},
    [NETWORK] = {"--network", OPTION_TEXT, "PREFIX",
                 .help = "moves: the roads in PREFIX.cnode and PREFIX.cedge"},
    [NODES] = {"--nodes", OPTION_FILE, "FILE", .help = "moves: lines of ID X Y"},
    [EDGES] = {"--edges", OPTION_FILE, "FILE", .help = "moves: lines of ID FROM TO LENGTH"},
    [BOX] = {"--box", OPTION_BOX, "X0,Y0,X1,Y1",
             .help = "moves: of the built-in roads (default 0,0,1,1)"},
    {0},
};

static const option_value *setting(const arguments *given, size_t which)
{
    return argument(given, &moves_options[which]);
}

static bool choose_traffic(const arguments *given, traffic_options *plan)
{
    const option_value *box = setting(given, BOX), *mobility = setting(given, MOBILITY);
    const double *corners = box->given ? box->numbers : (const double[]){0, 0, 1, 1};
    plan->box = (hl_box){corners[0], corners[1], corners[2], corners[3]};
    plan->nodes = setting(given, NODES)->text;
    plan->edges = setting(given, EDGES)->text;
    plan->speed = setting(given, SPEED)->numbers[0];
    plan->mobility = mobility->given ? mobility->numbers[0] : 100;
    if (!plan->nodes != !plan->edges)
        return REFUSE_USAGE("--nodes and --edges go together");
    if (box->given + setting(given, NETWORK)->given + setting(given, NODES)->given > 1)
        return REFUSE_USAGE("give only one of --network, --nodes with --edges, and --box");
    if (plan->box.x0 >= plan->box.x1 || plan->box.y0 >= plan->box.y1)
        return REFUSE_USAGE("--box %s has no area; give X0 < X1 and Y0 < Y1", box->text);
    if (plan->speed == 0 && setting(given, SPEED)->given)
        return REFUSE_USAGE(
            "--speed must be above 0; for users that stand still, give --mobility 0");
    return plan->mobility <= 100 ||
           REFUSE_USAGE("--mobility takes a percentage from 0 to 100, not '%s'", mobility->text);
}

static bool print_tick(traffic *flow, buffer *text)
{
    const hl_point *moves;
    const size_t count = traffic_tick(flow, &moves);
    for (size_t i = 0; i < count; i++) {
        buffer_add_text(text, "move,");
        write_integer(text, moves[i].key);
        buffer_add_char(text, ',');
        write_number(text, moves[i].x);
        buffer_add_char(text, ',');
        write_number(text, moves[i].y);
        buffer_add_char(text, '\n');
        if (text->size >= TABLE_WRITE_BYTES && !write_standard_output(text))
            return false;
    }
    buffer_add_text(text, "tick\n");
    return write_standard_output(text);
}

bool print_moves(const arguments *given, uint64_t count, uint64_t seed)
{
    traffic_options plan = {.count = count, .seed = seed};
    if (!choose_traffic(given, &plan))
        return false;
    buffer nodes = {0}, edges = {0}, text = {0};
    const char *prefix = setting(given, NETWORK)->text;
    if (prefix) {
        buffer_format(&nodes, "%s.cnode", prefix);
        buffer_format(&edges, "%s.cedge", prefix);
        plan.nodes = buffer_string(&nodes);
        plan.edges = buffer_string(&edges);
    }
    const option_value *limit = setting(given, TICKS);
    const uint64_t ticks = limit->given ? limit->integer : DEFAULT_TICKS;
    traffic *flow = traffic_open(&plan);
    bool printed = flow != NULL;
    for (uint64_t tick = 0; printed && (ticks == 0 || tick < ticks); tick++)
        printed = print_tick(flow, &text);
    traffic_close(flow);
    buffer_free(&nodes);
    buffer_free(&edges);
    buffer_free(&text);
    return printed;
}
