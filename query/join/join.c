#include "query/join/join.h"

#include <stdlib.h>

#include "base/parallel.h"
#include "base/radix.h"

/* These decide only the speed. Indexing a facility takes about a fortieth of a query on pages. */
enum { FACILITIES_PER_SITE = 40, SITES_PER_TASK = 4096, SITES_PER_PAGED_TASK = 256 };

typedef struct join_batch {
    hl_join *join;
    const hl_point *sites;
    const join_answers *answers;
    ARRAY(cell_range) tasks;
    atomic_size_t next_task, sites_done;
    shared_status outcome;
} join_batch;

struct join_worker {
    hl_join *join;
    const join_batch *batch; /* NULL while one whole answer is wanted */
    nearest_search search;
    hl_counters counters;
    uint64_t results;
    hl_reader *reader; /* for queries on pages; the first worker's is the join's own */
    ARRAY(hl_match) rows;
    char padding[128]; /* keeps the next worker off these cache lines */
};

static size_t thread_count(const hl_join *self)
{
    return MAX(self->options.threads, 1);
}

static int compare_keys(const void *a, const void *b)
{
    const int64_t first = ((const hl_match *)a)->key, second = ((const hl_match *)b)->key;
    return (first > second) - (first < second);
}

/* How many facilities the answer has. */
static uint64_t count_rows(const hl_join *self, const neighbours *found)
{
    const kd_tree *tree = &self->index.tree;
    uint64_t count = found->count;
    for (size_t i = 0; kd_has_duplicates(tree) && i < found->count; i++)
        count += kd_multiplicity(tree, found->locations[i]) - 1;
    return self->options.ties ? count : MIN(count, self->options.k);
}

/* Lists the first wanted facilities: by distance, and by key among those that tie. */
static hl_status list_rows(join_worker *self, vec site, const neighbours *found, size_t wanted)
{
    const hl_join *join = self->join;
    const kd_tree *tree = &join->index.tree;
    size_t count = 0, tie_start = 0;
    for (size_t i = 0; i < found->count; i++) {
        const numbered_point *location = &tree->locations[found->locations[i]];
        const bool tied = found->ties && found->ties[i];
        tie_start = tied ? tie_start : count;
        const size_t taken = MIN(location->spare, wanted - MIN(tie_start, wanted));
        const double distance = metric_distance(join->metric, location->at, site);
        TRY(ARRAY_RESERVE(self->rows, count + taken));
        for (const uint32_t *member = tree->members + location->number, *end = member + taken;
             member < end; member++) {
            const listed_facility *facility = &join->index.listed[*member];
            self->rows.items[count++] =
                (hl_match){integer_of_word(facility->key_word), facility->x, facility->y, distance};
        }
        if (tied && (i + 1 == found->count || !found->ties[i + 1]))
            qsort(self->rows.items + tie_start, count - tie_start, sizeof(hl_match), compare_keys);
    }
    return HL_OK;
}

static bool wants_rows(const join_answers *answers, uint64_t count)
{
    return (answers->rows || answers->keys) && count <= answers->slots;
}

static void store_answer(join_worker *self, size_t site, const hl_match *rows, uint64_t count)
{
    const join_answers *answers = self->batch->answers;
    const size_t first = site * answers->slots;
    if (answers->counts)
        answers->counts[site] = count;
    if (answers->rows && count > 0 && count <= answers->slots)
        memcpy(answers->rows + first, rows, count * sizeof *rows);
    for (size_t i = 0; answers->keys && i < answers->slots; i++) {
        answers->keys[first + i] = i < count ? rows[i].key : -1;
        answers->distances[first + i] = i < count ? rows[i].distance : INFINITY;
    }
}

static hl_status take_answer(void *context, const numbered_point *sites, size_t site_count,
                             const neighbours *found)
{
    join_worker *self = context;
    const uint64_t count = count_rows(self->join, found);
    const bool listed = !self->batch || wants_rows(self->batch->answers, count);
    for (size_t i = 0; i < site_count; i++) {
        if (listed && (i == 0 || !vec_equal(sites[i].at, sites[i - 1].at)))
            TRY(list_rows(self, sites[i].at, found, count));
        if (self->batch)
            store_answer(self, sites[i].number, self->rows.items, count);
    }
    self->results += self->batch ? count * site_count : 0;
    return HL_OK;
}

hl_status join_start(hl_join *self)
{
    const hl_join_options *options = &self->options;
    const double radius = options->bounded ? options->radius : INFINITY;
    const nearest_rules rules = {MIN(options->k, self->facility_count + 1), true, self->metric,
                                 radius,
                                 options->bounded ? metric_radius(self->metric, radius) : INFINITY};
    self->workers = mem_zeroed(thread_count(self), sizeof *self->workers);
    if (!self->workers)
        return HL_NO_MEMORY;
    for (join_worker *worker = self->workers; worker < self->workers + thread_count(self);
         worker++) {
        worker->join = self;
        worker->search = (nearest_search){.cursor = {.tree = &self->index.tree,
                                                     .kernels = kernels_chosen(),
                                                     .counters = &worker->counters},
                                          .rules = rules,
                                          .take = take_answer,
                                          .context = worker};
    }
    self->workers->reader = self->reader;
    return HL_OK;
}

void join_release(hl_join *self)
{
    for (size_t i = 0; self->workers && i < thread_count(self); i++) {
        nearest_search_release(&self->workers[i].search);
        mem_free(self->workers[i].rows.items);
        if (i > 0)
            hl_reader_close(self->workers[i].reader);
    }
    mem_free(self->workers);
    facilities_close(&self->index);
}

/* scratch has room for two records of two words for each facility. */
static void order_members_by_key(hl_join *self, uint64_t *scratch)
{
    const facility_index *index = &self->index;
    const kd_tree *tree = &index->tree;
    for (size_t i = 0; kd_has_duplicates(tree) && i < tree->location_count; i++) {
        uint32_t *members = tree->members + tree->locations[i].number;
        const size_t count = tree->locations[i].spare;
        self->largest_pile = MAX(self->largest_pile, (uint32_t)count);
        for (size_t m = 0; count > 1 && m < count; m++) {
            scratch[2 * m] = index->listed[members[m]].key_word;
            scratch[2 * m + 1] = members[m];
        }
        radix_sort(scratch, scratch + 2 * count, count, 2);
        for (size_t m = 0; count > 1 && m < count; m++)
            members[m] = (uint32_t)scratch[2 * m + 1];
    }
}

hl_status join_index(hl_join *self)
{
    const size_t bytes = (self->facility_count + 1) * sizeof(numbered_point);
    void *scratch = mem_reserve(bytes);
    const hl_status status =
        scratch ? kd_tree_build(&self->index.tree, scratch, &self->progress) : HL_NO_MEMORY;
    self->indexed = status == HL_OK;
    if (self->indexed)
        order_members_by_key(self, scratch);
    mem_release(scratch, bytes);
    return status;
}

static hl_status index_layer(hl_join *self)
{
    const tree_view view = {&self->reader->pages, &self->layer->tree, HL_ROLE_FACILITIES};
    reader_phase(self->reader, HL_PHASE_SEARCH);
    hl_status status = facilities_read(&self->index, &view, NULL, &self->progress);
    if (status == HL_OK)
        status = join_index(self);
    if (status != HL_OK)
        facilities_close(&self->index);
    reader_phase(self->reader, HL_PHASE_OUTPUT);
    return layer_blame(self->layer, status);
}

hl_status join_prepare(hl_join *self, uint64_t site_count)
{
    const uint64_t facilities = self->facility_count;
    self->sites_seen += site_count;
    const bool indexes =
        !self->indexed && self->sites_seen * FACILITIES_PER_SITE >= facilities &&
        facilities <= MIN(self->options.memory / 4 * 3 / BYTES_PER_INDEXED_FACILITY, MAX_KD_POINTS);
    self->progress =
        (job_progress){.report = self->options.progress,
                       .context = self->options.context,
                       .total = STEPS_PER_USER * site_count + (indexes ? 2 * facilities : 0)};
    return indexes ? index_layer(self) : HL_OK;
}

static hl_status ask_pages(const join_worker *self, const hl_point *site, bool count_only,
                           hl_result *result)
{
    const hl_join_options *options = &self->join->options;
    const hl_query query = {.kind = HL_KNN,
                            .layer = self->join->layer,
                            .site = {.x = site->x, .y = site->y},
                            .k = options->k,
                            .ties = options->ties,
                            .bounded = options->bounded,
                            .radius = options->radius,
                            .count_only = count_only};
    return hl_run(self->reader, &query, result);
}

static hl_status run_task(join_worker *self, const cell_range *task)
{
    if (self->join->indexed)
        return nearest_search_run(&self->search, task->points, task->count);
    for (size_t i = 0; i < task->count; i++) {
        const size_t site = task->points[i].number;
        hl_result result;
        TRY(ask_pages(self, &self->batch->sites[site], !wants_rows(self->batch->answers, 0),
                      &result));
        store_answer(self, site, result.rows, result.count);
    }
    return HL_OK;
}

/* Only the calling thread reports progress, which is that of all. */
static void work(void *context, size_t part)
{
    join_batch *batch = context;
    join_worker *self = &batch->join->workers[part];
    hl_status status = HL_OK;
    size_t reported = 0;
    self->batch = batch;
    for (size_t next; shared_status_note(&batch->outcome, status) &&
                      (next = atomic_fetch_add(&batch->next_task, 1)) < batch->tasks.count;) {
        const cell_range *task = &batch->tasks.items[next];
        status = run_task(self, task);
        const size_t done = atomic_fetch_add(&batch->sites_done, task->count) + task->count;
        if (part == 0 && status == HL_OK)
            status = progress_add(&batch->join->progress, STEPS_PER_USER * (done - reported));
        reported = done;
    }
    self->batch = NULL;
}

static hl_status add_tasks(join_batch *self, cell_range sites, size_t most, numbered_point *scratch)
{
    if (sites.count <= most)
        return ARRAY_PUSH(self->tasks, sites);
    cell_range halves[2];
    const bool has_grid = cells_split(&sites, halves);
    uint32_t starts[has_grid ? 1 : cells_for(sites.count) + 1];
    if (!has_grid) {
        const box bounds = points_bounds(sites.points, sites.count);
        if (vec_equal(bounds.lo, bounds.hi))
            return ARRAY_PUSH(self->tasks, sites);
        cells_sort(sites, bounds, starts, scratch, halves);
    }
    TRY(add_tasks(self, halves[0], most, scratch));
    return add_tasks(self, halves[1], most, scratch);
}

static hl_status run_tasks(hl_join *self, join_batch *batch)
{
    const size_t threads = MIN(thread_count(self), batch->tasks.count);
    for (size_t i = 1; !self->indexed && i < threads; i++)
        if (!self->workers[i].reader)
            TRY(reader_clone_for_thread(self->reader, &self->workers[i].reader));
    run_in_parts(threads, work, batch);
    return shared_status_get(&batch->outcome);
}

/* Queries on pages have counted themselves, each in its own reader. */
static void collect_counters(hl_join *self, size_t site_count)
{
    hl_reader *reader = self->reader;
    reader->queries += self->indexed ? site_count : 0;
    for (join_worker *worker = self->workers; worker < self->workers + thread_count(self);
         worker++) {
        worker->counters.candidates += worker->results;
        counters_add(&reader->phases[HL_PHASE_SEARCH], &worker->counters);
        reader->results += worker->results;
        worker->counters = (hl_counters){0};
        worker->results = 0;
        if (worker->reader && worker->reader != reader)
            reader_absorb(reader, worker->reader);
    }
}

hl_status join_answer(hl_join *self, const hl_point *sites, size_t count,
                      const join_answers *answers)
{
    const size_t bytes = 2 * count * sizeof(numbered_point);
    numbered_point *points = mem_reserve(bytes);
    if (!points)
        return HL_NO_MEMORY;
    if (self->reader && self->indexed)
        reader_phase(self->reader, HL_PHASE_SEARCH);
    for (size_t i = 0; i < count; i++)
        points[i] =
            (numbered_point){metric_position(self->metric, sites[i].x, sites[i].y), (uint32_t)i, 0};
    join_batch batch = {.join = self, .sites = sites, .answers = answers};
    const size_t most = self->indexed ? MAX(SITES_PER_TASK / (1 + self->options.k / 256), 16)
                                      : SITES_PER_PAGED_TASK;
    hl_status status =
        add_tasks(&batch, (cell_range){points, count, NULL, 0}, most, points + count);
    if (status == HL_OK)
        status = run_tasks(self, &batch);
    if (self->reader) {
        reader_phase(self->reader, HL_PHASE_OUTPUT);
        collect_counters(self, count);
    }
    mem_free(batch.tasks.items);
    mem_release(points, bytes);
    return status;
}

hl_status join_answer_one(hl_join *self, const hl_point *site, const hl_match **rows)
{
    join_worker *worker = self->workers;
    if (!self->indexed) {
        hl_result result;
        TRY(ask_pages(worker, site, false, &result));
        /* The batch has counted this site already. */
        self->reader->queries--;
        self->reader->results -= result.count;
        *rows = result.rows;
        return HL_OK;
    }
    numbered_point point = {metric_position(self->metric, site->x, site->y), 0, 0};
    TRY(nearest_search_run(&worker->search, &point, 1));
    *rows = worker->rows.items;
    return HL_OK;
}
