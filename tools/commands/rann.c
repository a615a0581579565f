#include "tools/commands/commands.h"
#include "tools/commands/query.h"
#include "tools/lab/label.h"

enum { FACTOR, STRATEGY };

static const option options[] = {
    [FACTOR] = {"--factor", OPTION_FACTOR, "X",
                .help = "how many times farther than its nearest a user will go", .required = true},
    [STRATEGY] = {"--strategy", OPTION_CHOICE, "NAME", .help = "of --algo standard",
                  .choices = strategy_names},
    {0},
};

static bool run(const arguments *given)
{
    const hl_query query = {.kind = HL_RANN,
                            .factor = argument(given, &options[FACTOR])->numbers[0],
                            .strategy = (hl_strategy)argument(given, &options[STRATEGY])->integer};
    return goes_with_algorithm(given, &options[STRATEGY], "standard") &&
           run_query_command(given, query);
}

const command rann_command = {
    .name = "rann",
    .summary = "find the users for which a site is nearly as close as their nearest facility",
    .operands = {"DB", "FACILITIES", "USERS"},
    .usage = "--factor X " QUERY_USAGE,
    .description =
        "Prints the users at most X times as far from the site as from their nearest facility.\n"
        "--format svg draws one site.",
    .algorithms = {{hl_algorithm_name, HL_RANN}},
    .example = "hinterland rann db stores customers --factor 1.5 --id 42",
    .options = {options, QUERY_OPTIONS(drawing_format_options)},
    .run = run,
};
