#include "tools/batch/join.h"

#include "base/memory.h"
#include "tools/batch/printer.h"
#include "tools/cli/failure.h"
#include "tools/cli/progress.h"

#include <sys/resource.h>

enum { LEAST_MEMORY = 1 << 20, DEFAULT_MEMORY = 1 << 30 };

/* The join reads the trees in order of place and seldom returns to a page. A large pool would only
 * take time to fill. */
enum { TREE_POOL_PAGES = 256 };

/* A file's sites wait in this share of the memory. The more there are, the closer together they
 * lie, and the more work they share. */
enum { SITES_SHARE = 32, SITES_PER_LIST = 1024, SITES_PER_REPORT = 4096 };

typedef struct joiner {
    const batch *plan;
    const match_plan *matches;
    hl_reader *reader;
    hl_join *join;
    printer output;
    buffer xy, labels;        /* of a file's sites that wait */
    const char *next_label;   /* NULL for a layer's sites */
    uint64_t answered, total; /* the total of a file is unknown, and 0 */
    double searched;          /* the share that the library last reported */
} joiner;

/* Printing rows takes about as long as finding them. */
static void show_progress(const joiner *self)
{
    if (self->total == 0)
        progress_show("joining", -1, self->answered);
    else if (self->matches->query.count_only)
        progress_show("joining", self->searched, 0);
    else
        progress_show("joining",
                      (self->searched + (double)self->answered / (double)self->total) / 2, 0);
}

static bool note_progress(void *context, double done)
{
    joiner *self = context;
    self->searched = done;
    show_progress(self);
    return true;
}

static bool take_answer(void *context, const hl_result *answer)
{
    joiner *self = context;
    const char *label = self->next_label;
    if (label)
        self->next_label += strlen(label) + 1;
    if (++self->answered % SITES_PER_REPORT == 0)
        show_progress(self);
    return printer_add(&self->output, label, answer);
}

/* Only take_answer stops the join, and it has recorded why. */
static bool print_rest(joiner *self, hl_status status)
{
    return status != HL_STOPPED && printer_flush(&self->output) && succeeded(status);
}

/* Adds the list's sites to those that wait, up to one that a query refuses. */
static bool add_sites(joiner *self, const site_list *list)
{
    const site_source *source = self->plan->sites;
    for (size_t i = 0; i < site_count(list); i++) {
        const site *where = site_at(list, i);
        const char *label = site_label(list, where);
        if (!site_in_range(source->options.metric, where->x, where->y)) {
            hl_query query = self->matches->query;
            query.site = site_to_ask(where, label);
            if (!succeeded(hl_run(self->reader, &query, &(hl_result){0}))) {
                if (where->line)
                    failure_at_line(source->name, where->line);
                return false;
            }
        }
        buffer_add(&self->labels, label, strlen(label) + 1);
        if (!self->labels.failed)
            buffer_add(&self->xy, (const double[]){where->x, where->y}, 2 * sizeof(double));
        if (self->labels.failed || self->xy.failed)
            return REFUSE_MEMORY();
    }
    return true;
}

/* On failure the sites before the fault are waiting. */
static bool read_waiting(joiner *self, uint64_t bytes, bool *ended)
{
    site_list list = {0};
    bool read = true;
    self->xy.size = self->labels.size = 0;
    while (read && !*ended && self->xy.size + self->labels.size < bytes) {
        read = sites_take(self->plan->sites, SITES_PER_LIST, &list);
        read &= add_sites(self, &list);
        *ended = site_count(&list) == 0;
    }
    site_list_free(&list);
    return read;
}

static bool join_file(joiner *self, uint64_t bytes)
{
    for (bool ended = false; !ended;) {
        const bool read = read_waiting(self, bytes, &ended);
        const failure fault = *last_failure();
        const size_t count = self->xy.size / (2 * sizeof(double));
        self->next_label = self->labels.data;
        if (count > 0 && !print_rest(self, hl_join_array(self->join, (const void *)self->xy.data,
                                                         count, take_answer, self)))
            return false;
        if (!read) {
            *last_failure() = fault;
            return false;
        }
    }
    return true;
}

/* Single queries run under a tight limit on address space, so the join in their place must too. */
static uint64_t default_memory(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0)
        return DEFAULT_MEMORY;
    return MAX(MIN(limit.rlim_cur / 8, DEFAULT_MEMORY), LEAST_MEMORY);
}

static bool open_join(joiner *self, uint64_t memory, bool whole_pool)
{
    const hl_query *query = &self->matches->query;
    hl_pool_options pool = self->plan->pool;
    pool.pages = whole_pool ? pool.pages : MIN(pool.pages, TREE_POOL_PAGES);
    const hl_join_options options = {.size = sizeof options,
                                     .k = query->k,
                                     .ties = query->ties,
                                     .bounded = query->bounded,
                                     .count_only = query->count_only,
                                     .radius = query->radius,
                                     .threads = (uint32_t)self->plan->threads,
                                     .memory = MAX(memory, LEAST_MEMORY),
                                     .progress = note_progress,
                                     .context = self};
    return succeeded(hl_reader_clone(self->plan->snapshot, &pool, &self->reader)) &&
           succeeded(hl_join_open(self->reader, query->layer, &options, &self->join));
}

bool join_run(const batch *plan, uint64_t memory, bool whole_pool, hl_stats *stats)
{
    joiner self = {.plan = plan, .matches = plan->task.context};
    memory = memory ? memory : default_memory();
    const uint64_t for_sites = plan->sites ? memory / SITES_SHARE : 0;
    bool ran = printer_open(&self.output, plan) && open_join(&self, memory - for_sites, whole_pool);
    if (ran && plan->sites) {
        ran = join_file(&self, for_sites);
    } else if (ran) {
        const hl_layer *sites = self.matches->site_layer;
        self.total = hl_layer_describe(sites).points;
        ran = print_rest(&self, hl_join_layer(self.join, sites, take_answer, &self));
    }
    progress_clear();
    *stats = (hl_stats){0};
    if (ran) {
        hl_stats_add(self.reader, stats);
        *plan->unused_reads += hl_unused_reads(self.reader);
    }
    hl_join_close(self.join);
    hl_reader_close(self.reader);
    printer_close(&self.output, stats);
    buffer_free(&self.xy);
    buffer_free(&self.labels);
    return ran;
}
