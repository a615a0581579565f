#include "tools/commands/commands.h"
#include "tools/commands/query.h"

enum { K, PARTITIONS };

static const option options[] = {
    [K] = {"-k", OPTION_INTEGER, "K", .help = "how many nearest facilities a user considers",
           .least = 1, .required = true},
    [PARTITIONS] = {"--partitions", OPTION_INTEGER, "T",
                    .help = "around the site, for --algo slice (default 12)",
                    .least = HL_MIN_PARTITIONS, .most = HL_MAX_PARTITIONS},
    {0},
};

static bool run(const arguments *given)
{
    const hl_query query = {.kind = HL_RKNN,
                            .k = argument(given, &options[K])->integer,
                            .partitions = (uint32_t)argument(given, &options[PARTITIONS])->integer};
    return goes_with_algorithm(given, &options[PARTITIONS], "slice") &&
           run_query_command(given, query);
}

const command rknn_command = {
    .name = "rknn",
    .summary = "find the users that have a site among their k nearest facilities",
    .operands = {"DB", "FACILITIES", "[USERS]"},
    .usage = "-k K " QUERY_USAGE,
    .description =
        "Prints the users with fewer than k facilities strictly closer than the site. Without\n"
        "USERS, prints the other facilities with fewer than k others strictly closer.\n"
        "--format svg draws one site.",
    .algorithms = {{hl_algorithm_name, HL_RKNN}},
    .example = "hinterland rknn db stores customers -k 10 --id 42 --buffer 10p --stats stats.json",
    .options = {options, QUERY_OPTIONS(drawing_format_options)},
    .run = run,
};
