#include "tools/commands/commands.h"
#include "tools/commands/query.h"

enum { K, TIES, MAX_DISTANCE };

static const option options[] = {
    [K] = {"-k", OPTION_INTEGER, "K", .help = "how many neighbours", .least = 1, .required = true},
    [TIES] = {"--ties", OPTION_FLAG, .help = "add all points that tie with the k-th"},
    [MAX_DISTANCE] = {"--max-distance", OPTION_DISTANCE, "D", .help = "leave out points beyond D"},
    {0},
};

static bool run(const arguments *given)
{
    const option_value *limit = argument(given, &options[MAX_DISTANCE]);
    return run_query_command(given, (hl_query){.kind = HL_KNN,
                                               .k = argument(given, &options[K])->integer,
                                               .ties = argument(given, &options[TIES])->given,
                                               .bounded = limit->given,
                                               .radius = limit->numbers[0]});
}

const command knn_command = {
    .name = "knn",
    .summary = "find the k nearest points",
    .operands = {"DB", "LAYER"},
    .usage = "-k K " QUERY_USAGE,
    .description =
        "Prints the k points nearest to each site; ties go by id order. A stored point\n"
        "is not its own neighbour. --each and --points run as a join, which answers nearby\n"
        "sites together, unless an option asks to measure single queries.",
    .algorithms = {{hl_algorithm_name, HL_KNN}},
    .example = "hinterland knn db stores -k 5 --at 0.5,0.5",
    .options = {options, QUERY_OPTIONS(format_options), query_join_options},
    .run = run,
};
