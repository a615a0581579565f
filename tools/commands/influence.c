#include "tools/batch/ranking.h"
#include "tools/cli/failure.h"
#include "tools/commands/commands.h"
#include "tools/commands/query.h"

#include <inttypes.h>

enum { K, FACTOR, WEIGHT, TOP, AT };

static const option options[] = {
    [K] = {"-k", OPTION_INTEGER, "K", .help = "count as rknn does", .least = 1},
    [FACTOR] = {"--factor", OPTION_FACTOR, "X", .help = "count as rann does"},
    [WEIGHT] = {"--weight", OPTION_TEXT, "COL", .help = "also sum this column of the users"},
    [TOP] = {"--top", OPTION_INTEGER, "N",
             .help = "print the N greatest; with --at, the N that lose most", .least = 1},
    [AT] = {"--at", OPTION_POINT, "X,Y", .help = "count as if a facility had opened here"},
    {0},
};

static uint32_t chosen_threads(const arguments *given)
{
    const option *entry = query_run_options;
    while (strcmp(entry->name, "--threads") != 0)
        entry++;
    return (uint32_t)argument(given, entry)->integer;
}

/* Runs as a batch of one query, so that its reader has one thread's share of the pool. */
static bool answer(const arguments *given, const snapshot *view, const hl_influence_query *query)
{
    uint64_t blanks = 0;
    ranking_plan plan = {.query = *query,
                         .top = argument(given, &options[TOP])->integer,
                         .output = {.format = chosen_format(given)},
                         .blank_weights = &blanks};
    const bool ran =
        ranking_plan_make(&plan, chosen_with(given)) &&
        run_and_report(given, view, &(site_options){0}, "auto", ranking_task(&plan), &plan.output);
    ranking_plan_free(&plan);
    if (ran && blanks)
        note("%" PRIu64 " %s blank in column '%s', and counted as 0", blanks,
             blanks == 1 ? "weight was" : "weights were", query->weight);
    return ran;
}

static bool run(const arguments *given)
{
    const option_value *k = argument(given, &options[K]), *at = argument(given, &options[AT]);
    const option_value *factor = argument(given, &options[FACTOR]);
    const char *users = given->operands[2];
    if (k->given == factor->given)
        return REFUSE_USAGE("give %s of -k K and --factor X", k->given ? "only one" : "one");
    if (factor->given && !users)
        return REFUSE_USAGE("--factor needs a layer of USERS after FACILITIES");
    hl_influence_query query = {.k = k->integer,
                                .factor = factor->numbers[0],
                                .weight = argument(given, &options[WEIGHT])->text,
                                .has_site = at->given,
                                .x = at->numbers[0],
                                .y = at->numbers[1],
                                .threads = chosen_threads(given)};
    snapshot view;
    const bool ran = open_for_queries(given, &view, &query.layer) &&
                     (!users || succeeded(hl_layer_find(view.reader, users, &query.users))) &&
                     answer(given, &view, &query);
    snapshot_close(&view);
    return ran;
}

const command influence_command = {
    .name = "influence",
    .summary = "count every facility's users, or what a new site would take from each",
    .operands = {"DB", "FACILITIES", "[USERS]"},
    .usage = "(-k K | --factor X)",
    .description =
        "Prints the size of every facility's rknn or rann answer, from one pass over the users.\n"
        "With --at, the first row is the new site's, and a change is negative for a loss.",
    .example = "hinterland influence db stores customers -k 1 --weight spend --top 10 --with name",
    .options = {options, format_options, query_run_options, query_pool_options},
    .run = run,
};
