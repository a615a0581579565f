#include "tools/commands/commands.h"
#include "tools/commands/query.h"

enum { K };

static const option options[] = {
    [K] = {"-k", OPTION_INTEGER, "K", .help = "how many nearest facilities a user considers",
           .least = 1, .required = true},
    {0},
};

static bool run(const arguments *given)
{
    return run_query_command(
        given, (hl_query){.kind = HL_RKNN, .k = argument(given, &options[K])->integer});
}

const command rknn_command = {
    .name = "rknn",
    .summary = "find the users that have a site among their k nearest facilities",
    .operands = {"DB", "FACILITIES", "[USERS]"},
    .usage = "-k K " QUERY_USAGE,
    .description =
        "Prints the users with fewer than k facilities strictly closer than the site. Without\n"
        "USERS, prints the other facilities with fewer than k others strictly closer.",
    .example = "hinterland rknn db stores customers -k 10 --id 42 --buffer 10p --stats stats.json",
    .options = {options, QUERY_OPTIONS},
    .run = run,
};
