#include "tools/cli/failure.h"
#include "tools/commands/commands.h"
#include "tools/commands/query.h"
#include "tools/lab/figures.h"
#include "tools/lab/label.h"
#include "tools/lab/report.h"

enum { ALGO, K, FACTOR, RADIUS, PARTITIONS, STRATEGY, BUFFER, POLICY, LIST_COUNT };
enum { QUERY = LIST_COUNT, QUERIES, SEED, IDS, CACHE, DIRECT, TRACE, REPORT };
enum { DEFAULT_QUERIES = 100 };

static const char *const kind_names[] = {"knn", "range", "rknn", "rann", NULL};
static const hl_query_kind kinds[] = {HL_KNN, HL_RANGE, HL_RKNN, HL_RANN};

static const option options[] = {
    [ALGO] = {"--algo", OPTION_TEXT, "NAME,...", .help = "the algorithms (default auto)",
              .listed = true},
    [K] = {"-k", OPTION_INTEGER, "K,...", .help = "for rknn and knn", .least = 1, .listed = true},
    [FACTOR] = {"--factor", OPTION_FACTOR, "X,...", .help = "for rann", .listed = true},
    [RADIUS] = {"--radius", OPTION_DISTANCE, "R,...", .help = "for range", .listed = true},
    [PARTITIONS] = {"--partitions", OPTION_INTEGER, "T,...", .help = "for slice (default 12)",
                    .least = HL_MIN_PARTITIONS, .most = HL_MAX_PARTITIONS, .listed = true},
    [STRATEGY] = {"--strategy", OPTION_CHOICE, "NAME,...", .help = "for standard",
                  .choices = strategy_names, .listed = true},
    [BUFFER] = {"--buffer", OPTION_POOL_SIZE, "SIZE,...",
                .help = "of the pool, as 64M or in pages as 10p (default 256M)", .listed = true},
    [POLICY] = {"--policy", OPTION_CHOICE, "NAME,...", .help = "of eviction (default lru)",
                .choices = policy_names, .listed = true},
    [QUERY] = {"--query", OPTION_CHOICE, "KIND", .help = "what is asked (with -k, default rknn)",
               .choices = kind_names},
    [QUERIES] = {"--queries", OPTION_INTEGER, "N",
                 .help = "how many facilities to sample (default 100)", .least = 1},
    [SEED] = {"--seed", OPTION_INTEGER, "N",
              .help = "for the sample and for random eviction (default 0)"},
    [IDS] = {"--ids", OPTION_FILE, "FILE", .help = "ask at these facilities, one id a line"},
    [CACHE] = {"--cache", OPTION_CHOICE, "MODE",
               .help = "empty the pool for each query (default), fill it first, or neither",
               .choices = cache_names},
    [DIRECT] = {"--direct", OPTION_FLAG,
                .help = "bypass the operating system's cache, and show its count of bytes"},
    [TRACE] = {"--trace", OPTION_FILE, "FILE",
               .help = "record the page requests, and print their miss curves"},
    [REPORT] = {"--report", OPTION_FILE, "FILE", .help = "write plots and the table as HTML"},
    {0},
};

typedef struct request {
    const arguments *given;
    /* A list that was not given has one item of zeros, which means the default. */
    option_list lists[LIST_COUNT];
    hl_query query;
} request;

static const option_value *value_of(const request *asked, size_t which)
{
    return argument(asked->given, &options[which]);
}

static size_t parameter_of(hl_query_kind kind)
{
    return kind == HL_RANN ? FACTOR : kind == HL_RANGE ? RADIUS : K;
}

static bool choose_kind(request *asked)
{
    const bool k = value_of(asked, K)->given, factor = value_of(asked, FACTOR)->given;
    if (k + factor + value_of(asked, RADIUS)->given != 1)
        return REFUSE_USAGE("give one of -k K,... (rknn or knn), --factor X,... (rann) and "
                            "--radius R,... (range)");
    const option_value *named = value_of(asked, QUERY);
    const hl_query_kind implied = k ? HL_RKNN : factor ? HL_RANN : HL_RANGE;
    const hl_query_kind kind = asked->query.kind = named->given ? kinds[named->integer] : implied;
    if (!value_of(asked, parameter_of(kind))->given)
        return REFUSE_USAGE("--query %s goes with %s", named->text,
                            options[parameter_of(kind)].name);
    if (asked->given->operands[2])
        return kind == HL_RKNN || kind == HL_RANN ||
               REFUSE_USAGE("%s reads one layer; leave out USERS", query_kind_name(kind));
    return kind != HL_RANN || REFUSE_USAGE("USERS is missing, which rann needs");
}

static bool check_setting(const request *asked, size_t setting, const char *algorithm)
{
    for (size_t i = 0; i < asked->lists[ALGO].count; i++)
        if (strcmp(asked->lists[ALGO].items[i].text, algorithm) == 0)
            return true;
    return !value_of(asked, setting)->given ||
           REFUSE_USAGE("%s goes with --algo %s", options[setting].name, algorithm);
}

static bool read_request(request *asked)
{
    for (size_t i = 0; i < LIST_COUNT; i++) {
        if (!option_list_parse(value_of(asked, i), &asked->lists[i]))
            return false;
        asked->lists[i].count += asked->lists[i].count == 0;
    }
    option_list *algorithms = &asked->lists[ALGO];
    if (!algorithms->items[0].given)
        algorithms->items[0].text = "auto";
    if (!choose_kind(asked))
        return false;
    for (size_t i = 0; i < algorithms->count; i++)
        if (!is_algorithm(algorithms->items[i].text, asked->query.kind, hl_algorithm_name))
            return false;
    if (value_of(asked, IDS)->given && value_of(asked, QUERIES)->given)
        return REFUSE_USAGE("give either --ids or --queries");
    return check_setting(asked, PARTITIONS, "slice") && check_setting(asked, STRATEGY, "standard");
}

/* An algorithm is run once for each value of a setting of its own. */
static void list_variants(const request *asked, hl_query query, buffer *queries)
{
    const option_list *partitions = &asked->lists[PARTITIONS],
                      *strategies = &asked->lists[STRATEGY];
    const bool sliced = takes_partitions(&query), standard = takes_strategy(&query);
    for (size_t i = 0; i < (sliced ? partitions->count : standard ? strategies->count : 1); i++) {
        query.partitions = sliced ? (uint32_t)partitions->items[i].integer : 0;
        query.strategy = standard ? (hl_strategy)strategies->items[i].integer : HL_MODERATE;
        buffer_add(queries, &query, sizeof query);
    }
}

static void list_queries(const request *asked, buffer *queries)
{
    hl_query query = asked->query;
    const option_list *values = &asked->lists[parameter_of(query.kind)];
    for (size_t i = 0; i < values->count; i++) {
        query.k = values->items[i].integer;
        *(query.kind == HL_RANN ? &query.factor : &query.radius) = values->items[i].numbers[0];
        for (size_t j = 0; j < asked->lists[ALGO].count; j++) {
            query.algorithm = asked->lists[ALGO].items[j].text;
            list_variants(asked, query, queries);
        }
    }
}

static bool list_pools(const request *asked, sweep *plan)
{
    hl_pool_options pool = {.seed = value_of(asked, SEED)->integer,
                            .direct = value_of(asked, DIRECT)->given};
    for (size_t i = 0; i < asked->lists[BUFFER].count; i++) {
        if (!pool_pages(&asked->lists[BUFFER].items[i], plan->page_size, &pool.pages))
            return false;
        for (size_t j = 0; j < asked->lists[POLICY].count; j++) {
            pool.policy = (hl_policy)asked->lists[POLICY].items[j].integer;
            buffer_add(&plan->pools, &pool, sizeof pool);
        }
    }
    return true;
}

static bool list_sites(const request *asked, hl_reader *reader, site_list *sites)
{
    const option_value *ids = value_of(asked, IDS), *queries = value_of(asked, QUERIES);
    if (ids->given)
        return sample_listed(ids->text, sites) &&
               (site_count(sites) > 0 || REFUSE("%s lists no id to ask at", ids->text));
    return sample_facilities(reader, asked->query.layer,
                             queries->given ? queries->integer : DEFAULT_QUERIES,
                             value_of(asked, SEED)->integer, sites) &&
           (site_count(sites) > 0 ||
            REFUSE("layer '%s' has no point to ask at", asked->given->operands[1]));
}

static bool print_results(const sweep *done, sheet_format format)
{
    sheet_column columns[FIGURE_COUNT];
    sheet rows = figures_sheet(done, columns);
    buffer text = {0};
    if (format == SHEET_TEXT)
        figures_caption(done, &text);
    bool printed = sheet_print(&rows, format) && write_standard_output(&text);
    sheet_free(&rows);
    if (printed && done->sizings.size > 0) {
        buffer_add_char(&text, '\n');
        sizings_describe(&done->sizings, &text);
        printed = write_standard_error(&text);
    }
    buffer_free(&text);
    return printed;
}

static bool run_sweep(const request *asked, const snapshot *view)
{
    const char *trace_path = value_of(asked, TRACE)->text, *report = value_of(asked, REPORT)->text;
    trace_writer trace = {0};
    sweep plan = {.snapshot = view->reader,
                  .page_size = hl_page_size(view->db),
                  .cache = (cache_mode)value_of(asked, CACHE)->integer,
                  .trace = trace_path ? &trace : NULL};
    list_queries(asked, &plan.queries);
    bool ran = list_pools(asked, &plan) && list_sites(asked, view->reader, &plan.sites) &&
               (!trace_path || trace_create(&trace, trace_path, plan.page_size)) &&
               sweep_run(&plan) && print_results(&plan, chosen_sheet_format(asked->given));
    ran = trace_close(&trace, ran) && (!report || report_write(&plan, report));
    sweep_free(&plan);
    return ran;
}

static bool run(const arguments *given)
{
    request asked = {.given = given};
    if (!read_request(&asked))
        return false;
    const char *users = given->operands[2];
    snapshot view;
    const bool ran = open_for_queries(given, &view, &asked.query.layer) &&
                     (!users || succeeded(hl_layer_find(view.reader, users, &asked.query.users))) &&
                     run_sweep(&asked, &view);
    snapshot_close(&view);
    return ran;
}

const command bench_command = {
    .name = "bench",
    .summary = "measure page reads and time over algorithms, parameters and pools",
    .operands = {"DB", "FACILITIES", "[USERS]"},
    .usage = "(-k K,... | --factor X,... | --radius R,...)",
    .description =
        "Runs every combination of the listed values at the same sample of facilities, checks\n"
        "that the answers agree, and prints the cost of a query beside the models' predictions.",
    .example = "hinterland bench db stores customers --algo slice,six -k 1,10 --buffer 2p,10p,100p",
    .options = {options, sheet_format_options},
    .run = run,
};
