#include "tools/commands/query.h"

#include "base/parallel.h"
#include "tools/batch/join.h"
#include "tools/batch/picture.h"
#include "tools/cli/failure.h"
#include "tools/lab/explain.h"
#include "tools/lab/label.h"
#include "tools/lab/stats.h"
#include "tools/lab/trace.h"

#include <inttypes.h>

enum { ID, AT, IDS, POINTS, EACH, ID_COLUMN };

const option query_site_options[] = {
    [ID] = {"--id", OPTION_TEXT, "ID", .help = "ask at a stored point"},
    [AT] = {"--at", OPTION_POINT, "X,Y", .help = "ask at a new site"},
    [IDS] = {"--ids", OPTION_FILE, "FILE", .help = "ask at stored points, one id a line"},
    [POINTS] = {"--points", OPTION_FILE, "FILE",
                .help = "ask at new sites, from any file that load reads"},
    [EACH] = {"--each", OPTION_TEXT, "LAYER", .help = "ask at new sites: every point of a layer"},
    [ID_COLUMN] = {"--id-column", OPTION_TEXT, "COL", .help = "the id column of --points"},
    {0},
};

enum { COUNT, ALGO };

const option query_answer_options[] = {
    [COUNT] = {"--count", OPTION_FLAG, .help = "print only the size of each answer"},
    [ALGO] = {"--algo", OPTION_TEXT, "NAME",
              .help = "the algorithm (default auto; brute is the definition)"},
    {0},
};

enum { WITH, CACHE, THREADS };
enum { BUFFER, POLICY, SEED, DIRECT, STATS };
enum { DEFAULT_BUFFER_BYTES = 256 << 20 };
enum { SNAPSHOT_POOL_PAGES = 256 }; /* the least that reads ahead */

const option query_run_options[] = {
    [WITH] = {"--with", OPTION_TEXT, "COL,...", .help = "add stored columns to the rows"},
    [CACHE] = {"--cache", OPTION_CHOICE, "MODE",
               .help = "empty the pool for each query, fill it first, or neither (default)",
               .choices = cache_names},
    [THREADS] = {"--threads", OPTION_INTEGER, "N",
                 .help = "share the queries and the pool among N threads", .least = 1,
                 .most = MAX_THREADS},
    {0},
};

const option query_pool_options[] = {
    [BUFFER] = {"--buffer", OPTION_POOL_SIZE, "SIZE",
                .help = "of the pool, as 64M or in pages as 10p (default 256M)"},
    [POLICY] = {"--policy", OPTION_CHOICE, "NAME", .help = "of eviction (default lru)",
                .choices = policy_names},
    [SEED] = {"--seed", OPTION_INTEGER, "N", .help = "for random eviction (default 0)"},
    [DIRECT] = {"--direct", OPTION_FLAG, .help = "bypass the operating system's cache"},
    [STATS] = {"--stats", OPTION_FILE, "FILE",
               .help = "write time and page counts as JSON (-: standard error)"},
    {0},
};

enum { EXPLAIN, TRACE };

const option query_study_options[] = {
    [EXPLAIN] = {"--explain", OPTION_FLAG,
                 .help = "print predicted and measured costs on standard error"},
    [TRACE] = {"--trace", OPTION_FILE, "FILE",
               .help = "record the page requests, for 'hinterland curve'"},
    {0},
};

const option query_join_options[] = {
    {"--memory", OPTION_SIZE, "SIZE", .help = "for the join of --each or --points (default 1G)",
     .least = 1 << 20},
    {0},
};

static const option_value *run_option(const arguments *given, size_t which)
{
    return argument(given, &query_run_options[which]);
}

static const option_value *pool_option(const arguments *given, size_t which)
{
    return argument(given, &query_pool_options[which]);
}

const char *chosen_stats(const arguments *given)
{
    return pool_option(given, STATS)->text;
}

const char *chosen_with(const arguments *given)
{
    return run_option(given, WITH)->text;
}

size_t site_option_count(const arguments *given)
{
    size_t count = 0;
    for (size_t i = ID; i <= EACH; i++)
        count += argument(given, &query_site_options[i])->given;
    return count;
}

bool choose_sites(const arguments *given, site_options *sites)
{
    const double *at = argument(given, &query_site_options[AT])->numbers;
    *sites = (site_options){.id = argument(given, &query_site_options[ID])->text,
                            .ids_path = argument(given, &query_site_options[IDS])->text,
                            .points_path = argument(given, &query_site_options[POINTS])->text,
                            .x = at[0],
                            .y = at[1]};
    const row_options *columns = &sites->columns;
    if (!chosen_columns(given, &query_site_options[ID_COLUMN], &sites->columns))
        return false;
    for (const option *entry = column_options; entry->name && !sites->points_path; entry++)
        if (argument(given, entry)->given)
            return REFUSE_USAGE("%s and the other options for reading a file go with --points",
                                entry->name);
    if (!sites->points_path && columns->id)
        return REFUSE_USAGE("--id-column goes with --points");
    const option_value *each = argument(given, &query_site_options[EACH]);
    sites->each = each->given;
    if (each->given)
        sites->points_path = each->text;
    return true;
}

static bool check_site_count(const arguments *given, hl_query_kind kind)
{
    const size_t count = site_option_count(given);
    if (kind == HL_BOX)
        return count == 0 ||
               REFUSE_USAGE(
                   "--box takes no --id, --at, --ids, --points or --each; they go with --radius");
    return count == 1 ||
           REFUSE_USAGE("give %s of --id ID, --at X,Y, --ids FILE, --points FILE and --each LAYER",
                        count ? "only one" : "one");
}

static const char *algorithm_name(const arguments *given)
{
    const option_value *algorithm = argument(given, &query_answer_options[ALGO]);
    return algorithm->given ? algorithm->text : "auto";
}

bool goes_with_algorithm(const arguments *given, const option *setting, const char *algorithm)
{
    return !argument(given, setting)->given || strcmp(algorithm_name(given), algorithm) == 0 ||
           REFUSE_USAGE("%s goes with --algo %s, not with %s", setting->name, algorithm,
                        algorithm_name(given));
}

bool is_algorithm(const char *name, hl_query_kind kind,
                  const char *(*name_at)(hl_query_kind, size_t))
{
    for (size_t i = 0; name_at(kind, i); i++)
        if (strcmp(name_at(kind, i), name) == 0)
            return true;
    buffer list = {0};
    for (size_t i = 0; name_at(kind, i); i++)
        buffer_add_listed(&list, name_at(kind, i));
    failure_record(EXIT_USAGE, "--algo takes one of %s, not '%s'", buffer_string(&list), name);
    buffer_free(&list);
    return false;
}

bool pool_pages(const option_value *size, uint32_t page_size, uint64_t *pages)
{
    const uint64_t amount = size->given ? size->integer : DEFAULT_BUFFER_BYTES;
    *pages = size->in_pages ? amount : amount / page_size;
    return *pages >= LEAST_POOL_PAGES ||
           REFUSE_USAGE("--buffer %s is less than two pages of %" PRIu32 " bytes; use 2p or more",
                        size->text, page_size);
}

bool choose_pool(const arguments *given, const hl_db *db, hl_pool_options *pool)
{
    *pool = (hl_pool_options){.policy = (hl_policy)pool_option(given, POLICY)->integer,
                              .seed = pool_option(given, SEED)->integer,
                              .direct = pool_option(given, DIRECT)->given};
    return pool_pages(pool_option(given, BUFFER), hl_page_size(db), &pool->pages);
}

static bool choose_running(const arguments *given, const snapshot *view, batch *plan,
                           run_stats *stats)
{
    const option_value *threads = run_option(given, THREADS), *cache = run_option(given, CACHE);
    if (!choose_pool(given, view->db, &plan->pool))
        return false;
    plan->snapshot = view->reader;
    plan->threads = threads->given ? threads->integer : 1;
    plan->cache = cache->given ? (cache_mode)cache->integer : CACHE_KEEP;
    const uint64_t share = plan->pool.pages / plan->threads;
    plan->pool.pages = share < LEAST_POOL_PAGES ? LEAST_POOL_PAGES : share;
    plan->unused_reads = &stats->unused_reads;
    stats->threads = plan->threads;
    stats->buffer_pages = plan->pool.pages * plan->threads;
    if (plan->task.starts_threads)
        plan->threads = 1;
    return true;
}

static bool start_trace(const arguments *given, uint32_t page_size, batch *plan,
                        trace_writer *trace)
{
    const char *path = argument(given, &query_study_options[TRACE])->text;
    if (!path)
        return true;
    if (plan->threads > 1)
        return REFUSE_USAGE("--trace follows one pool, so it cannot go with --threads");
    if (!trace_create(trace, path, page_size))
        return false;
    buffer label = {0};
    label_query(&label, plan->task.query);
    label_pool(&label, &plan->pool, plan->cache);
    trace_begin_part(trace, buffer_string(&label), &plan->pool);
    buffer_free(&label);
    plan->on_step = trace_step;
    plan->context = trace;
    return true;
}

bool open_for_queries(const arguments *given, snapshot *view, const hl_layer **layer)
{
    /* This reader holds the snapshot and serves what is not measured; the batch clones it for each
     * thread. */
    const hl_pool_options pool = {.pages = SNAPSHOT_POOL_PAGES,
                                  .direct = pool_option(given, DIRECT)->given};
    return snapshot_open(view, given->operands[0], &pool) &&
           succeeded(hl_layer_find(view->reader, given->operands[1], layer));
}

/* Fills in what only the open database can tell of the sites. */
static bool locate_sites(const arguments *given, const snapshot *view, site_options *sites)
{
    const hl_layer *layer;
    if (!succeeded(hl_layer_find(view->reader, given->operands[1], &layer)))
        return false;
    sites->metric = hl_layer_describe(layer).metric;
    if (!sites->each)
        return true;
    sites->reader = view->reader;
    if (!succeeded(hl_layer_find(view->reader, sites->points_path, &sites->whole_layer)))
        return false;
    const hl_metric metric = hl_layer_describe(sites->whole_layer).metric;
    return metric == sites->metric ||
           REFUSE("layer %s is on the %s and layer %s on the %s; load both with the same --metric",
                  given->operands[1], metric_names[sites->metric], sites->points_path,
                  metric_names[metric]);
}

bool run_and_report(const arguments *given, const snapshot *view, const site_options *where,
                    const char *algorithm, batch_task task, table *output)
{
    site_source sites = {0};
    site_options located = *where;
    if (!locate_sites(given, view, &located))
        return false;
    prediction_sum predicted = {0};
    trace_writer trace = {0};
    const bool explained = argument(given, &query_study_options[EXPLAIN])->given;
    batch plan = {.sites = &sites,
                  .task = task,
                  .output = output,
                  .predictions = explained ? &predicted : NULL};
    run_stats stats = {
        .algorithm = algorithm, .page_size = hl_page_size(view->db), .knows_unused_reads = true};
    const bool ran = choose_running(given, view, &plan, &stats) &&
                     sites_open(&sites, &located, plan.cache == CACHE_WARM) &&
                     start_trace(given, stats.page_size, &plan, &trace) &&
                     batch_run(&plan, &stats.counted) &&
                     (!output || table_finish(output, &(buffer){0}));
    if (ran)
        sites_report(&sites);
    sites_close(&sites);
    const char *path = chosen_stats(given);
    return trace_close(&trace, ran) && (!explained || explain_batch(&plan, &stats.counted)) &&
           (!path || write_stats(path, &stats));
}

bool run_and_draw(const arguments *given, const snapshot *view, const site_options *where,
                  scene subject)
{
    scene *const filled = &subject;
    buffer text = {0};
    batch_task task = picture_task(&filled);
    task.query = &subject.query;
    const bool drawn = run_and_report(given, view, where, subject.query.algorithm, task, NULL) &&
                       scene_draw(&subject, view->reader, &text) && write_standard_output(&text);
    buffer_free(&text);
    buffer_free(&subject.answer);
    return drawn;
}

static bool check_output(const arguments *given, const hl_query *query, const site_options *sites)
{
    if (chosen_format(given) != FORMAT_SVG)
        return !(query->count_only && chosen_with(given)) ||
               REFUSE_USAGE("--count prints no points, so it cannot go with --with");
    if (query->count_only || chosen_with(given))
        return REFUSE_USAGE("--format svg prints no rows, so it cannot go with --count or --with");
    return !(sites->ids_path || sites->points_path) ||
           REFUSE_USAGE("--format svg draws one site; give --id ID or --at X,Y");
}

/* The option that needs one query after another, in the order of the sites; NULL if none does. */
static const char *option_against_join(const arguments *given)
{
    if (strcmp(algorithm_name(given), "auto") != 0)
        return query_answer_options[ALGO].name;
    if (run_option(given, CACHE)->given)
        return query_run_options[CACHE].name;
    for (const option *entry = query_study_options; entry->name; entry++)
        if (argument(given, entry)->given)
            return entry->name;
    return NULL;
}

/* Whoever sets up the pool, or asks for the statistics of --points, measures single queries, and
 * the join's page counts would be another thing. --memory asks for the join all the same. */
static bool choose_join(const arguments *given, hl_query_kind kind, const site_options *sites,
                        bool *joins)
{
    *joins = false;
    if (kind != HL_KNN)
        return true;
    const char *obstacle = option_against_join(given);
    *joins = sites->points_path && !obstacle;
    if (argument(given, query_join_options)->given) {
        if (obstacle)
            return REFUSE_USAGE("--memory is for the join, and %s runs single queries", obstacle);
        return *joins || REFUSE_USAGE("--memory goes with --each or --points");
    }
    for (size_t i = BUFFER; i <= DIRECT; i++)
        *joins &= !pool_option(given, i)->given || (i == DIRECT && sites->each);
    *joins &= sites->each || !chosen_stats(given);
    return true;
}

static bool join_and_report(const arguments *given, const snapshot *view, site_options where,
                            match_plan *matches)
{
    if (!locate_sites(given, view, &where))
        return false;
    matches->site_layer = where.whole_layer;
    site_source sites = {0};
    batch plan = {.sites = where.each ? NULL : &sites,
                  .task = match_task(matches),
                  .output = &matches->output};
    run_stats stats = {
        .algorithm = "join", .page_size = hl_page_size(view->db), .knows_unused_reads = true};
    const bool ran = choose_running(given, view, &plan, &stats) &&
                     (where.each || sites_open(&sites, &where, false)) &&
                     join_run(&plan, argument(given, query_join_options)->integer,
                              pool_option(given, BUFFER)->given, &stats.counted) &&
                     table_finish(plan.output, &(buffer){0});
    if (ran)
        sites_report(&sites);
    sites_close(&sites);
    return ran && (!chosen_stats(given) || write_stats(chosen_stats(given), &stats));
}

static bool answer(const arguments *given, const snapshot *view, const site_options *sites,
                   const hl_query *query, bool joins)
{
    if (chosen_format(given) == FORMAT_SVG)
        return run_and_draw(given, view, sites, (scene){.query = *query, .id = sites->id});
    match_plan matches;
    const bool ran = match_plan_make(&matches, query, chosen_format(given), chosen_with(given)) &&
                     (joins ? join_and_report(given, view, *sites, &matches)
                            : run_and_report(given, view, sites, query->algorithm,
                                             match_task(&matches), &matches.output));
    match_plan_free(&matches);
    return ran;
}

bool run_query_command(const arguments *given, hl_query query)
{
    const char *users = given->operands[2];
    query.count_only = argument(given, &query_answer_options[COUNT])->given;
    query.algorithm = algorithm_name(given);
    site_options sites;
    bool joins;
    if (!check_site_count(given, query.kind) || !choose_sites(given, &sites) ||
        !check_output(given, &query, &sites) ||
        !is_algorithm(query.algorithm, query.kind, hl_algorithm_name) ||
        !choose_join(given, query.kind, &sites, &joins))
        return false;
    snapshot view;
    const bool ran = open_for_queries(given, &view, &query.layer) &&
                     (!users || succeeded(hl_layer_find(view.reader, users, &query.users))) &&
                     answer(given, &view, &sites, &query, joins);
    snapshot_close(&view);
    return ran;
}
