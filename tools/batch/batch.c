#include "tools/batch/batch.h"

#include "base/clock.h"
#include "tools/cli/failure.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    MAX_CHUNK_SITES = 2048,
    CHUNKS_PER_DOUBLING = 4,  /* of each thread */
    MAX_HELD_BYTES = 8 << 20, /* of rows, before a thread waits for its turn to write them */
    MODEL_POOL_PAGES = 1024,
    CACHE_LINE = 128
};

typedef struct worker worker;

typedef struct pass {
    const batch *plan;
    table *output;
    worker *workers;

    pthread_mutex_t lock;           /* guards the rest */
    uint64_t read_turn, write_turn; /* the chunks that may be read and written now */
    bool exhausted, failed;
    failure failure;
    size_t querying; /* threads that are in a query */
    double querying_since, seconds;
} pass;

struct worker {
    _Alignas(CACHE_LINE) pass *pass;
    pthread_t thread;
    pthread_cond_t woken;
    hl_reader *reader;
    hl_reader *model_reader; /* so that predicting leaves the measured pool alone */
    prediction_sum predictions;
    void *state;
    uint64_t chunk;
    site_list sites;
    size_t expected; /* of the sites, those that the reader has been told of */
    buffer text;
};

static void set_querying(pass *shared, bool querying)
{
    pthread_mutex_lock(&shared->lock);
    if (querying && shared->querying++ == 0)
        shared->querying_since = wall_seconds();
    if (!querying && --shared->querying == 0)
        shared->seconds += wall_seconds() - shared->querying_since;
    pthread_mutex_unlock(&shared->lock);
}

/* Waits for this chunk's turn. Returns false if the pass failed meanwhile. */
static bool await_turn(worker *self, const uint64_t *turn)
{
    pass *shared = self->pass;
    pthread_mutex_lock(&shared->lock);
    while (*turn != self->chunk && !shared->failed)
        pthread_cond_wait(&self->woken, &shared->lock);
    const bool going = !shared->failed;
    pthread_mutex_unlock(&shared->lock);
    return going;
}

static void advance_turn(pass *shared, uint64_t *turn)
{
    pthread_mutex_lock(&shared->lock);
    pthread_cond_signal(&shared->workers[++*turn % shared->plan->threads].woken);
    pthread_mutex_unlock(&shared->lock);
}

static void stop_pass(pass *shared, const failure *cause)
{
    pthread_mutex_lock(&shared->lock);
    if (!shared->failed)
        shared->failure = *cause;
    shared->failed = true;
    for (size_t i = 0; i < shared->plan->threads; i++)
        pthread_cond_signal(&shared->workers[i].woken);
    pthread_mutex_unlock(&shared->lock);
}

/* Chunks start small, so that a few slow queries spread over the threads too. */
static size_t chunk_size(uint64_t chunk, size_t threads)
{
    size_t size = 1;
    for (uint64_t n = chunk / threads / CHUNKS_PER_DOUBLING; n > 0 && size < MAX_CHUNK_SITES; n--)
        size *= 2;
    return size;
}

/* Only the thread whose turn it is to read uses the sites and `exhausted`, so they need no lock. */
static bool read_chunk(worker *self)
{
    pass *shared = self->pass;
    bool read = true;
    self->sites.sites.size = 0;
    if (!shared->exhausted) {
        const batch *plan = shared->plan;
        read = sites_take(plan->sites, chunk_size(self->chunk, plan->threads), &self->sites);
        shared->exhausted = !read || site_count(&self->sites) == 0;
    }
    advance_turn(shared, &shared->read_turn);
    return read;
}

static bool write_rows(worker *self)
{
    pass *shared = self->pass;
    if (!shared->output)
        self->text.size = 0;
    return await_turn(self, &shared->write_turn) &&
           (!shared->output || table_write(shared->output, &self->text));
}

/* A thread writes full blocks of rows if it is its turn, and otherwise buffers up to a limit. */
static bool should_write(worker *self)
{
    pass *shared = self->pass;
    if (self->text.size < TABLE_WRITE_BYTES)
        return false;
    pthread_mutex_lock(&shared->lock);
    const bool has_turn = shared->write_turn == self->chunk;
    pthread_mutex_unlock(&shared->lock);
    return has_turn || self->text.size >= MAX_HELD_BYTES;
}

static bool print_answers(worker *self)
{
    const batch *plan = self->pass->plan;
    for (bool done = !plan->task.print; !done;)
        if (!plan->task.print(plan->task.context, self->state, self->reader, &self->text, &done) ||
            (should_write(self) && !write_rows(self)))
            return false;
    return true;
}

static void report_step(const batch *plan, measure_step step)
{
    if (plan->on_step)
        plan->on_step(plan->context, step);
}

static bool predict_sites(worker *self, size_t first, size_t end)
{
    hl_query query = *self->pass->plan->task.query;
    for (size_t i = first; i < end; i++) {
        query.site = site_to_ask_at(&self->sites, i);
        if (!prediction_add(&self->predictions, self->model_reader, &query))
            return false;
    }
    return true;
}

/* Keeps the reader told of the sites that follow the one at this position. */
static void expect_sites(worker *self, size_t position)
{
    const hl_query *asked = self->pass->plan->task.query;
    const size_t count = site_count(&self->sites);
    while (asked && count > 1 && self->expected < position + HL_EXPECTED_QUERIES) {
        hl_query query = *asked;
        const bool more = self->expected < count;
        if (more)
            query.site = site_to_ask_at(&self->sites, self->expected);
        self->expected =
            hl_expect(self->reader, more ? &query : NULL) ? self->expected + 1 : SIZE_MAX;
    }
}

/* Runs sites from *next on, until their answers should be printed. */
static bool run_sites(worker *self, size_t *next)
{
    const batch *plan = self->pass->plan;
    /* A cold query is printed before the pool is emptied again, so its counts include the reads of
     * its records. */
    bool full = plan->cache == CACHE_COLD, ran;
    if (full) {
        hl_reader_empty_pool(self->reader);
        report_step(plan, STEP_EMPTIED);
    }
    const size_t first = *next;
    const site *where;
    set_querying(self->pass, true);
    do {
        expect_sites(self, *next);
        where = site_at(&self->sites, (*next)++);
        ran = plan->task.run(plan->task.context, self->state, self->reader, where,
                             site_label(&self->sites, where), &full);
        report_step(plan, STEP_ANSWERED);
    } while (ran && !full && *next < site_count(&self->sites));
    set_querying(self->pass, false);
    if (!ran && where->line)
        failure_at_line(plan->sites->name, where->line);
    return ran && (!plan->predictions || predict_sites(self, first, *next));
}

static bool answer_chunk(worker *self)
{
    self->expected = 0;
    for (size_t next = 0; next < site_count(&self->sites);) {
        /* Answers before a failed query are still printed. If printing fails too, its error
         * replaces the query's, since it belongs to an earlier site. */
        const bool ran = run_sites(self, &next);
        if (!print_answers(self) || !ran)
            return false;
    }
    return true;
}

/* A thread reports a failure only in its turn to write, so the first in input order is reported. */
static void *work(void *context)
{
    worker *self = context;
    pass *shared = self->pass;
    while (await_turn(self, &shared->read_turn)) {
        const bool read = read_chunk(self);
        if (read && site_count(&self->sites) == 0)
            break;
        const bool answered = answer_chunk(self);
        if (!write_rows(self) || !answered || !read) {
            stop_pass(shared, last_failure());
            break;
        }
        advance_turn(shared, &shared->write_turn);
        self->chunk += shared->plan->threads;
    }
    return NULL;
}

static bool run_pass(const batch *plan, worker *workers, table *output, double *seconds)
{
    pass shared = {
        .plan = plan, .output = output, .workers = workers, .lock = PTHREAD_MUTEX_INITIALIZER};
    for (size_t i = 0; i < plan->threads; i++) {
        workers[i].pass = &shared;
        workers[i].chunk = i;
        workers[i].predictions = (prediction_sum){0};
        hl_stats_reset(workers[i].reader);
    }
    size_t started = 1;
    for (; started < plan->threads; started++) {
        const int error = pthread_create(&workers[started].thread, NULL, work, &workers[started]);
        if (error) {
            failure_record(EXIT_FAILED, "cannot start a thread: %s; lower --threads",
                           strerror(error));
            stop_pass(&shared, last_failure());
            break;
        }
    }
    work(&workers[0]);
    for (size_t i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
    for (size_t i = 0; i < plan->threads; i++)
        workers[i].pass = NULL;
    pthread_mutex_destroy(&shared.lock);
    *seconds = shared.seconds;
    if (shared.failed)
        *last_failure() = shared.failure;
    return !shared.failed;
}

bool batch_open_team(const batch *plan, hl_reader **team)
{
    hl_pool_options whole = plan->pool;
    whole.pages *= plan->threads;
    if (!succeeded(hl_reader_team(plan->snapshot, &whole, plan->threads, team)))
        return false;
    const char *algorithm = plan->task.query ? plan->task.query->algorithm : NULL;
    const bool measures = plan->cache != CACHE_KEEP || plan->predictions ||
                          (algorithm && strcmp(algorithm, "auto") != 0);
    for (size_t i = 0; measures && i < plan->threads; i++)
        hl_reader_set_read_ahead(team[i], false);
    return true;
}

static bool open_readers(const batch *plan, worker *workers)
{
    hl_reader **team = (hl_reader **)calloc(plan->threads, sizeof(hl_reader *));
    if (!team)
        return REFUSE_MEMORY();
    const bool opened = batch_open_team(plan, team);
    for (size_t i = 0; i < plan->threads; i++)
        workers[i].reader = team[i];
    free((void *)team);
    return opened;
}

static bool open_workers(const batch *plan, worker *workers)
{
    if (!open_readers(plan, workers))
        return false;
    for (size_t i = 0; i < plan->threads; i++) {
        /* Padded, so that two threads' states never share a cache line. */
        workers[i].state = calloc(1, plan->task.state_size + CACHE_LINE);
        if (!workers[i].state)
            return REFUSE_MEMORY();
        const hl_pool_options model_pool = {.pages = MODEL_POOL_PAGES};
        if (plan->predictions &&
            !succeeded(hl_reader_clone(plan->snapshot, &model_pool, &workers[i].model_reader)))
            return false;
    }
    return true;
}

static void close_worker(const batch *plan, worker *member)
{
    if (member->state && plan->task.release)
        plan->task.release(member->state);
    if (member->reader)
        hl_reader_close(member->reader);
    if (member->model_reader)
        hl_reader_close(member->model_reader);
    free(member->state);
    site_list_free(&member->sites);
    buffer_free(&member->text);
    pthread_cond_destroy(&member->woken);
}

static void sum_stats(const batch *plan, const worker *workers, double elapsed, hl_stats *stats)
{
    *stats = (hl_stats){0};
    for (size_t i = 0; i < plan->threads; i++) {
        hl_stats_add(workers[i].reader, stats);
        if (plan->unused_reads)
            *plan->unused_reads += hl_unused_reads(workers[i].reader);
        if (plan->predictions)
            prediction_merge(plan->predictions, &workers[i].predictions);
    }
    if (plan->threads == 1 || stats->total.seconds <= 0)
        return;
    for (int phase = 0; phase < HL_PHASE_COUNT; phase++)
        stats->phases[phase].seconds *= elapsed / stats->total.seconds;
    stats->total.seconds = elapsed;
}

bool batch_run(const batch *plan, hl_stats *stats)
{
    worker *workers = aligned_alloc(CACHE_LINE, plan->threads * sizeof *workers);
    if (!workers)
        return REFUSE_MEMORY();
    for (size_t i = 0; i < plan->threads; i++)
        workers[i] = (worker){.woken = PTHREAD_COND_INITIALIZER};
    double elapsed = 0;
    bool ran = open_workers(plan, workers);
    if (ran && plan->cache == CACHE_WARM)
        ran = run_pass(plan, workers, NULL, &elapsed) && sites_replay(plan->sites);
    report_step(plan, STEP_COUNTING);
    ran = ran && run_pass(plan, workers, plan->output, &elapsed);
    if (ran)
        sum_stats(plan, workers, elapsed, stats);
    for (size_t i = 0; i < plan->threads; i++)
        close_worker(plan, &workers[i]);
    free(workers);
    return ran;
}
