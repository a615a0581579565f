#include "formats/write/escape.h"
#include "tools/cli/failure.h"
#include "tools/commands/commands.h"
#include "tools/commands/query.h"
#include "tools/lab/stats.h"
#include "tools/monitor/feed.h"

enum { K, FACTOR, ALGO, GRID, USERS, STRICT, SAFE_ZONES, FORMAT, RAW };

static const char *const formats[] = {"csv", "json", NULL};

static const option options[] = {
    [K] = {"-k", OPTION_INTEGER, "K", .help = "keep the answers of rknn", .least = 1},
    [FACTOR] = {"--factor", OPTION_FACTOR, "X", .help = "keep the answers of rann"},
    [ALGO] = {"--algo", OPTION_TEXT, "NAME", .help = "the algorithm (default auto)"},
    [GRID] = {"--grid", OPTION_INTEGER, "N",
              .help = "cells a side for infzone and lazy (default 64)", .least = 1,
              .most = HL_MAX_GRID},
    [USERS] = {"--users", OPTION_TEXT, "LAYER", .help = "start with the users of a stored layer"},
    [STRICT] = {"--strict", OPTION_FLAG, .help = "stop at a bad line instead of skipping it"},
    [SAFE_ZONES] = {"--safe-zones", OPTION_FLAG,
                    .help = "with --factor, print where each user need not report"},
    [FORMAT] = {"--format", OPTION_CHOICE, "NAME",
                .help = "of the output (default csv; json is an object a line)",
                .choices = formats},
    [RAW] = {"--raw", OPTION_FLAG, .help = "in CSV, do not guard text that looks like a formula"},
    {0},
};

static bool choose_settings(const arguments *given, hl_monitor_options *settings)
{
    const option_value *k = argument(given, &options[K]);
    const option_value *factor = argument(given, &options[FACTOR]);
    const char *named = argument(given, &options[ALGO])->text, *algorithm = named ? named : "auto";
    *settings = (hl_monitor_options){.k = k->integer,
                                     .factor = factor->numbers[0],
                                     .algorithm = algorithm,
                                     .grid = (uint32_t)argument(given, &options[GRID])->integer,
                                     .safe_zones = argument(given, &options[SAFE_ZONES])->given};
    if (k->given == factor->given)
        return REFUSE_USAGE("give %s of -k K and --factor X", k->given ? "only one" : "one");
    if (k->given && settings->safe_zones)
        return REFUSE_USAGE("--safe-zones goes with --factor, not with -k");
    if (!is_algorithm(algorithm, k->given ? HL_RKNN : HL_RANN, hl_monitor_algorithm_name))
        return false;
    if (settings->grid && strcmp(algorithm, "infzone") != 0 && strcmp(algorithm, "lazy") != 0)
        note("--grid has no effect on %s; it is for --algo infzone and lazy", algorithm);
    return true;
}

static bool add_users(feed *events, hl_reader *reader, const hl_layer *facilities, const char *name)
{
    const hl_layer *users;
    if (!succeeded(hl_layer_find(reader, name, &users)))
        return false;
    const hl_layer_info ours = hl_layer_describe(facilities), theirs = hl_layer_describe(users);
    if (ours.metric != theirs.metric)
        return REFUSE(
            "layer '%s' is on the %s and '%s' on the %s; load both with the same --metric",
            ours.name, metric_names[ours.metric], name, metric_names[theirs.metric]);
    return feed_layer(events, reader, users);
}

static bool save_stats(const char *path, const snapshot *view, uint64_t pages, const feed *events)
{
    const hl_monitor_stats seen = hl_monitor_describe(events->monitor);
    const named_count more[] = {{"ticks", (uint64_t)events->out.tick - 1},
                                {"moves", seen.moves},
                                {"moves_within_zone", seen.moves_within_zone},
                                {"events", seen.events},
                                {"skipped_lines", events->skipped},
                                {0}};
    run_stats stats = {seen.algorithm, 1, pages, hl_page_size(view->db), .more = more};
    hl_stats_add(view->reader, &stats.counted);
    stats.counted.queries = events->watches;
    stats.counted.results = seen.events;
    stats.counted.total.seconds = events->seconds;
    return write_stats(path, &stats);
}

static bool run(const arguments *given)
{
    hl_monitor_options settings;
    if (!choose_settings(given, &settings))
        return false;
    set_csv_raw(argument(given, &options[RAW])->given);
    const char *users = argument(given, &options[USERS])->text, *stats = chosen_stats(given);
    feed events = {.out = {.json = argument(given, &options[FORMAT])->integer == FORMAT_JSON,
                           .safe_zones = settings.safe_zones,
                           .tick = 1},
                   .strict = argument(given, &options[STRICT])->given,
                   .timed = stats != NULL};
    snapshot view = {0};
    hl_pool_options pool;
    const hl_layer *layer;
    const bool ran = succeeded(hl_open(given->operands[0], NULL, &view.db)) &&
                     choose_pool(given, view.db, &pool) &&
                     succeeded(hl_reader_open(view.db, &pool, &view.reader)) &&
                     succeeded(hl_layer_find(view.reader, given->operands[1], &layer)) &&
                     succeeded(hl_monitor_open(view.reader, layer, &settings, &events.monitor)) &&
                     (!users || add_users(&events, view.reader, layer, users)) &&
                     feed_input(&events) &&
                     (!stats || save_stats(stats, &view, pool.pages, &events));
    hl_monitor_close(events.monitor);
    report_free(&events.out);
    snapshot_close(&view);
    return ran;
}

const command monitor_command = {
    .name = "monitor",
    .summary = "follow moving users, and print who enters and exits each answer",
    .operands = {"DB", "FACILITIES"},
    .usage = "(-k K | --factor X) < EVENTS",
    .description = "Reads events from standard input, each a CSV line of at most 65,536 bytes:\n"
                   "  watch,ID          keep the answer of a stored facility\n"
                   "  watch,NAME,X,Y    keep the answer of a new site\n"
                   "  unwatch,ID        drop either\n"
                   "  move,USER,X,Y     place a user, who may be new\n"
                   "  remove,USER       take a user out of every answer\n"
                   "  tick              print the net changes as tick,query,event,user",
    .algorithms = {{hl_monitor_algorithm_name, HL_RKNN, " with -k"},
                   {hl_monitor_algorithm_name, HL_RANN, " with --factor"}},
    .example =
        "printf 'watch,42\\nmove,ann,0.3,0.7\\ntick\\n' | hinterland monitor db stores -k 3\n"
        "  (echo watch,42; hinterland generate moves -n 1000) |"
        " hinterland monitor db stores --factor 1.5",
    .options = {options, query_pool_options},
    .run = run,
};
