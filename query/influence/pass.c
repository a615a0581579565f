#include "query/influence/pass.h"

#include <stdio.h>

#include "base/parallel.h"

/* A turn at the feed takes several leaves, which lie side by side and share their facilities. */
enum { LEAVES_PER_TURN = 32 };

typedef struct worker worker;

typedef struct shared_feed {
    influence_pass *pass;
    worker *workers;
    size_t threads;
    hl_status (*task)(void *context);
    void *context;
    common_pool *common; /* or NULL */
    pthread_mutex_t mutex;
    hl_status status; /* of the first failure */
    char message[1024];
} shared_feed;

struct worker {
    shared_feed *shared;
    hl_reader *reader;
    accumulator stored, changes;
    influence_counter credits;
    leaf_job jobs[LEAVES_PER_TURN];
    ARRAY(weighted_user) users;
};

static size_t accumulator_size(const influence_pass *pass)
{
    return pass->rules.facility_count + 1;
}

static hl_status accumulator_open(accumulator *self, const influence_pass *pass)
{
    self->counts = mem_reserve(accumulator_size(pass) * sizeof *self->counts);
    if (pass->feed.weighted)
        self->weights = mem_reserve(accumulator_size(pass) * sizeof *self->weights);
    return self->counts && (self->weights || !pass->feed.weighted) ? HL_OK : HL_NO_MEMORY;
}

static void accumulator_close(accumulator *self, const influence_pass *pass)
{
    mem_release(self->counts, accumulator_size(pass) * sizeof *self->counts);
    mem_release(self->weights, accumulator_size(pass) * sizeof *self->weights);
    *self = (accumulator){0};
}

static void accumulator_add(const accumulator *sum, const accumulator *other, size_t first,
                            size_t end)
{
    for (size_t i = first; sum->counts && i < end; i++)
        sum->counts[i] += other->counts[i];
    for (size_t i = first; sum->weights && i < end; i++)
        sum->weights[i] += other->weights[i];
}

/* Adds a stretch of all the ledgers to the first worker's. */
static void merge_accumulators(void *context, size_t part)
{
    const shared_feed *shared = context;
    const worker *workers = shared->workers;
    const size_t size = accumulator_size(shared->pass);
    const size_t first = size * part / shared->threads, end = size * (part + 1) / shared->threads;
    for (size_t i = 1; i < shared->threads; i++) {
        accumulator_add(&workers[0].stored, &workers[i].stored, first, end);
        accumulator_add(&workers[0].changes, &workers[i].changes, first, end);
    }
}

void pass_release(influence_pass *self)
{
    accumulator_close(&self->stored, self);
    accumulator_close(&self->changes, self);
    feed_close(&self->feed);
}

static hl_status credit_to(worker *self, accumulator *book, int sign, bool with_site)
{
    self->credits.book = book;
    self->credits.sign = sign;
    self->credits.with_site = with_site;
    return credit_users(&self->credits, self->users.items, self->users.count);
}

static hl_status read_users(worker *self, const leaf_job *job)
{
    const influence_pass *pass = self->shared->pass;
    const hl_layer *users = pass->query->users;
    const tree_view view = users ? (tree_view){&self->reader->pages, &users->tree, HL_ROLE_USERS}
                                 : self->credits.facilities;
    node leaf;
    TRY(tree_read(&view, job->page, 0, &leaf));
    const size_t count = self->users.count = leaf.boxes.count;
    const uint64_t first = users ? 0 : pass->rules.first_number[job->page];
    if (!users && first + count > pass->rules.facility_count)
        return PAGE_DAMAGED(job->page, "it has more points than its parent says");
    TRY(ARRAY_RESERVE(self->users, count));
    for (size_t i = 0; i < count; i++) {
        weighted_user *user = &self->users.items[i];
        *user = (weighted_user){0, node_position(&leaf, i)};
        if (pass->feed.weighted)
            TRY(job_weight(job, leaf.keys[i], &user->weight));
        /* A point is among its own nearest, and is not to count for itself. */
        if (!users)
            self->stored.counts[first + i]--;
        if (!users && pass->feed.weighted)
            self->stored.weights[first + i] -= user->weight;
    }
    view.pages->counters->candidates += count;
    view.pages->counters->points_accessed += count;
    return HL_OK;
}

static hl_status credit_leaf(worker *self, const leaf_job *job)
{
    TRY(read_users(self, job));
    self->credits.site_mattered = false;
    TRY(credit_to(self, &self->stored, 1, false));
    if (!self->changes.counts || !self->credits.site_mattered)
        return HL_OK;
    TRY(credit_to(self, &self->changes, -1, false));
    return credit_to(self, &self->changes, 1, true);
}

/* Notes a failure, and takes the next leaves unless any thread has failed. */
static size_t take_turn(worker *self, hl_status status)
{
    shared_feed *shared = self->shared;
    size_t count = 0;
    (void)pthread_mutex_lock(&shared->mutex);
    while (status == HL_OK && shared->status == HL_OK && count < LEAVES_PER_TURN &&
           shared->pass->feed.next)
        status = feed_next(&shared->pass->feed, &self->jobs[count++]);
    if (status != HL_OK && shared->status == HL_OK) {
        shared->status = status;
        (void)snprintf(shared->message, sizeof shared->message, "%s", hl_last_error());
    }
    count = shared->status == HL_OK ? count : 0;
    (void)pthread_mutex_unlock(&shared->mutex);
    return count;
}

static void work(void *context, size_t part)
{
    shared_feed *shared = context;
    worker *self = &shared->workers[part];
    hl_status status = part == 0 ? shared->task(shared->context) : HL_OK;
    for (size_t count; (count = take_turn(self, status)) > 0;)
        for (size_t i = 0; i < count && status == HL_OK; i++)
            status = credit_leaf(self, &self->jobs[i]);
}

static hl_status worker_open(worker *self, shared_feed *shared, hl_reader *reader, bool clones)
{
    const influence_pass *pass = shared->pass;
    hl_pool_options options = reader->pages.options;
    options.trace = NULL;
    self->shared = shared;
    self->reader = reader;
    if (clones)
        TRY(hl_reader_clone(reader, &options, &self->reader));
    if (clones && shared->common)
        common_pool_join(&self->reader->pages.common, shared->common);
    self->credits = (influence_counter){
        &pass->rules,
        .facilities = {&self->reader->pages, &pass->query->layer->tree, HL_ROLE_FACILITIES}};
    TRY(accumulator_open(&self->stored, pass));
    return pass->query->has_site ? accumulator_open(&self->changes, pass) : HL_OK;
}

static void worker_close(worker *self, const influence_pass *pass, hl_reader *reader)
{
    accumulator_close(&self->stored, pass);
    accumulator_close(&self->changes, pass);
    influence_counter_release(&self->credits);
    for (size_t i = 0; i < LEAVES_PER_TURN; i++)
        mem_free(self->jobs[i].weights.items);
    mem_free(self->users.items);
    if (self->reader && self->reader != reader) {
        counters_add(reader->pages.counters, self->reader->pages.counters);
        hl_reader_close(self->reader);
    }
}

/* Without users of their own, the new site is one more user too. It weighs nothing. */
static hl_status credit_site(worker *self)
{
    const influence_rules *rules = &self->shared->pass->rules;
    self->users.count = 0;
    TRY(ARRAY_PUSH(self->users, (weighted_user){0, rules->site}));
    self->changes.counts[rules->facility_count]--;
    return credit_to(self, &self->changes, 1, true);
}

/* Every thread needs nearly all facilities, so for the pass their pools become one if they can. */
static hl_status join_pools(shared_feed *shared, pager *first)
{
    if (first->common.pool)
        return HL_OK;
    hl_pool_options whole = first->options;
    whole.pages = shared->threads * (uint64_t)first->pool.capacity;
    TRY(pager_open_common(first, &whole, shared->threads));
    shared->common = first->common.pool;
    return HL_OK;
}

hl_status pass_run(influence_pass *self, hl_reader *reader, hl_status (*task)(void *context),
                   void *context)
{
    const size_t threads = pass_threads(self);
    worker *workers = mem_zeroed(threads, sizeof *workers);
    if (!workers)
        return HL_NO_MEMORY;
    shared_feed shared = {self, workers, threads,
                          task, context, .mutex = PTHREAD_MUTEX_INITIALIZER};
    hl_status status = join_pools(&shared, &reader->pages);
    for (size_t i = 0; i < threads && status == HL_OK; i++)
        status = worker_open(&workers[i], &shared, reader, i > 0);
    if (status == HL_OK && self->query->has_site && !self->query->users)
        status = credit_site(&workers[0]);
    if (status == HL_OK) {
        run_in_parts(threads, work, &shared);
        run_in_parts(threads, merge_accumulators, &shared);
        self->stored = workers[0].stored;
        self->changes = workers[0].changes;
        workers[0].stored = workers[0].changes = (accumulator){0};
    }
    for (size_t i = 0; i < threads; i++)
        worker_close(&workers[i], self, reader);
    if (shared.common)
        common_pool_leave(&reader->pages.common);
    mem_free(workers);
    (void)pthread_mutex_destroy(&shared.mutex);
    return shared.status != HL_OK ? FAIL(shared.status, "%s", shared.message) : status;
}
