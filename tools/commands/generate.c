#include "base/random.h"
#include "tools/cli/failure.h"
#include "tools/commands/commands.h"
#include "tools/commands/common.h"
#include "tools/commands/moves.h"

enum { COUNT, SEED, CLUSTERS, SPREAD };
enum { DEFAULT_CLUSTERS = 20 };

static const option options[] = {
    [COUNT] = {"-n", OPTION_INTEGER, "N", .help = "how many points or users", .alias = "--count",
               .most = INT64_MAX, .required = true},
    [SEED] = {"--seed", OPTION_INTEGER, "S",
              .help = "the same seed gives the same bytes (default 0)"},
    [CLUSTERS] = {"--clusters", OPTION_INTEGER, "N", .help = "for clustered (default 20)",
                  .least = 1},
    [SPREAD] = {"--spread", OPTION_DISTANCE, "D",
                .help = "standard deviation, up to 1 (normal 0.125, clustered 0.02)"},
    {0},
};

typedef struct generator {
    random_source random;
    uint64_t cluster_seed, clusters;
    double spread;
} generator;

static hl_point draw_uniform(generator *state)
{
    const double x = random_uniform(&state->random);
    return (hl_point){.x = x, .y = random_uniform(&state->random)};
}

/* Draws again when outside the square: clamping would pile points on its edges. */
static hl_point draw_around(generator *state, double x, double y)
{
    for (;;) {
        double dx, dy;
        random_normal_pair(&state->random, &dx, &dy);
        const hl_point point = {.x = x + state->spread * dx, .y = y + state->spread * dy};
        if (point.x >= 0 && point.x < 1 && point.y >= 0 && point.y < 1)
            return point;
    }
}

static hl_point draw_normal(generator *state)
{
    return draw_around(state, 0.5, 0.5);
}

static hl_point draw_clustered(generator *state)
{
    random_source centre = {state->cluster_seed + random_bits(&state->random) % state->clusters};
    const double x = random_uniform(&centre);
    return draw_around(state, x, random_uniform(&centre));
}

typedef struct distribution {
    hl_point (*draw)(generator *state);
    double spread;
} distribution;

static const char *const distribution_names[] = {"uniform", "normal", "clustered", "moves", NULL};
static const distribution distributions[] = {
    {draw_uniform, 0}, {draw_normal, 0.125}, {draw_clustered, 0.02}};

static bool print_points(const distribution *shape, generator *state, const arguments *given)
{
    const uint64_t count = argument(given, &options[COUNT])->integer;
    table output = {.format = chosen_format(given)};
    table_add_columns(&output, (const char *const[]){"id", "x", "y", NULL});
    buffer text = {0};
    bool printed = true;
    for (uint64_t id = 1; printed && id <= count; id++) {
        const hl_point point = shape->draw(state);
        table_row row = row_begin(&output, &text, point.x, point.y);
        row_integer(&row, (int64_t)id);
        row_number(&row, point.x);
        row_number(&row, point.y);
        row_end(&row);
        printed = text.size < TABLE_WRITE_BYTES || table_write(&output, &text);
    }
    printed = printed && table_finish(&output, &text);
    buffer_free(&text);
    table_free(&output);
    return printed;
}

static bool refuse_options(const arguments *given, const option *list, const char *reason)
{
    for (; list->name; list++)
        if (argument(given, list)->given)
            return REFUSE_USAGE("%s %s", list->name, reason);
    return true;
}

static bool run(const arguments *given)
{
    static const option operand = {"generate", OPTION_CHOICE, .choices = distribution_names};
    option_value name = {.option = &operand, .text = given->operands[0]};
    if (!option_value_parse(&name))
        return false;
    if (strcmp(distribution_names[name.integer], "moves") == 0)
        return refuse_options(given, &options[CLUSTERS], "does not go with 'generate moves'") &&
               refuse_options(given, format_options, "does not go with 'generate moves'") &&
               print_moves(given, argument(given, &options[COUNT])->integer,
                           argument(given, &options[SEED])->integer);
    if (!refuse_options(given, moves_options, "goes with 'generate moves'"))
        return false;
    const distribution *shape = &distributions[name.integer];
    const option_value *clusters = argument(given, &options[CLUSTERS]);
    const option_value *spread = argument(given, &options[SPREAD]);
    if (clusters->given && shape->draw != draw_clustered)
        return REFUSE_USAGE("--clusters goes with 'generate clustered'");
    if (spread->given && (shape->draw == draw_uniform || spread->numbers[0] > 1))
        return REFUSE_USAGE("--spread is at most 1, and goes with normal or clustered");

    random_source seeds = {argument(given, &options[SEED])->integer};
    generator state = {.clusters = clusters->given ? clusters->integer : DEFAULT_CLUSTERS,
                       .spread = spread->given ? spread->numbers[0] : shape->spread};
    state.random.state = random_bits(&seeds);
    state.cluster_seed = random_bits(&seeds);
    return print_points(shape, &state, given);
}

const command generate_command = {
    .name = "generate",
    .summary = "print random points, or traffic for monitor",
    .operands = {"uniform|normal|clustered|moves"},
    .usage = "-n N",
    .description = "Prints id, x and y of random points in the unit square.\n"
                   "moves prints the move and tick events of users who drive along a road network.",
    .example = "hinterland generate clustered -n 100000 --seed 7 | hinterland load db users -\n"
               "  hinterland generate moves -n 1000 --network OL --speed 20 --mobility 80",
    .options = {options, format_options, moves_options},
    .run = run,
};
