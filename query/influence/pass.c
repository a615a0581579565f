#include "query/influence/pass.h"

#include <pthread.h>

#include "base/parallel.h"

/* A turn at the feed takes several leaves, which lie side by side and share their facilities. */
enum { LEAVES_PER_TURN = 32 };

/* A worker whose reads overlap its work holds several turns, but only after it has done as many, so
 * that few leaves still spread over the threads. */
enum { MOST_TURNS_HELD = 6 };

typedef struct turn {
    leaf_job jobs[LEAVES_PER_TURN];
    size_t count;
} turn;

typedef struct worker worker;

typedef struct shared_feed {
    influence_pass *pass;
    worker *workers;
    size_t threads;
    void (*first_task)(void *context);
    void *context;
    pthread_mutex_t mutex;       /* guards the feed */
    _Atomic uint64_t users_read; /* since progress was last told */
    shared_status outcome;
} shared_feed;

struct worker {
    shared_feed *shared;
    hl_reader *reader;
    accumulator stored, changes;
    influence_counter counter;
    turn turns[MOST_TURNS_HELD];
    ARRAY(numbered_point) users;
    ARRAY(fixed_weight) weights;
};

/* The locations, the new site, and the end of a range that includes it. */
static size_t accumulator_size(const influence_pass *pass)
{
    return pass->rules.tree->location_count + 2;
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

/* Adds a stretch of all the accumulators to the first worker's. */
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

static hl_role users_role(const influence_pass *pass)
{
    return pass->query->users ? HL_ROLE_USERS : HL_ROLE_FACILITIES;
}

static hl_status read_users(worker *self, const leaf_job *job)
{
    const influence_pass *pass = self->shared->pass;
    const hl_layer *users = pass->query->users;
    const tree_view view = {&self->reader->pages, &(users ? users : pass->query->layer)->tree,
                            users_role(pass)};
    node leaf;
    TRY(tree_read(&view, job->page, 0, &leaf));
    const size_t count = self->users.count = leaf.boxes.count;
    TRY(ARRAY_RESERVE(self->users, count));
    TRY(ARRAY_RESERVE(self->weights, count));
    for (uint32_t i = 0; i < count; i++)
        self->users.items[i] = (numbered_point){node_position(&leaf, i), i, 0};
    for (size_t i = 0; pass->feed.weighted && i < count; i++)
        TRY(job_weight(job, leaf.keys[i], &self->weights.items[i]));
    if (pass->own_weights) {
        const size_t first = pass->first_number[job->page];
        if (first + count > pass->rules.tree->point_count)
            return PAGE_DAMAGED(job->page, "it is not a leaf of its layer's tree");
        memcpy(pass->own_weights + first, self->weights.items, count * sizeof(fixed_weight));
    }
    view.pages->counters->candidates += count;
    view.pages->counters->points_accessed += count;
    atomic_fetch_add_explicit(&self->shared->users_read, count, memory_order_relaxed);
    return HL_OK;
}

static hl_status credit_leaf(worker *self, const leaf_job *job)
{
    TRY(read_users(self, job));
    const user_batch batch = {self->users.items,
                              self->shared->pass->feed.weighted ? self->weights.items : NULL,
                              self->users.count};
    bool site_matters;
    TRY(credit_users(&self->counter, &batch, &self->stored, 1, false, &site_matters));
    if (!self->changes.counts || !site_matters)
        return HL_OK;
    TRY(credit_users(&self->counter, &batch, &self->changes, -1, false, &site_matters));
    return credit_users(&self->counter, &batch, &self->changes, 1, true, &site_matters);
}

static hl_status take_turn(worker *self, turn *taken)
{
    shared_feed *shared = self->shared;
    size_t *count = &taken->count;
    hl_status status = HL_OK;
    (void)pthread_mutex_lock(&shared->mutex);
    for (*count = 0; status == HL_OK && *count < LEAVES_PER_TURN && shared->pass->feed.next;)
        status = feed_next(&shared->pass->feed, &taken->jobs[(*count)++]);
    /* Before the feed is unlocked, so that no other thread goes on with one that has failed. */
    if (!shared_status_note(&shared->outcome, status))
        *count = 0;
    if (status != HL_OK)
        shared->pass->feed.next = NULL;
    (void)pthread_mutex_unlock(&shared->mutex);
    return status;
}

static hl_status expect_turn(const worker *self, const turn *taken)
{
    page_id pages[LEAVES_PER_TURN];
    for (size_t i = 0; i < taken->count; i++)
        pages[i] = taken->jobs[i].page;
    return pager_expect(&self->reader->pages, pages, &(size_t){taken->count},
                        users_role(self->shared->pass), true);
}

/* Only the calling thread reports progress, which is that of all. */
static hl_status credit_leaves(worker *self, bool reports)
{
    shared_feed *shared = self->shared;
    const size_t fitting = pager_overlap(&self->reader->pages) / LEAVES_PER_TURN;
    const size_t most = MAX(MIN(fitting, MOST_TURNS_HELD), 1);
    for (size_t done = 0, taken = 0, count = 1; count > 0; done++) {
        for (; taken < done + MIN(done + 1, most); taken++) {
            TRY(take_turn(self, &self->turns[taken % most]));
            TRY(expect_turn(self, &self->turns[taken % most]));
        }
        const turn *next = &self->turns[done % most];
        count = next->count;
        for (size_t i = 0; i < count && shared_status_note(&shared->outcome, HL_OK); i++) {
            TRY(credit_leaf(self, &next->jobs[i]));
            if (reports)
                TRY(progress_add(&shared->pass->progress,
                                 STEPS_PER_USER * atomic_exchange(&shared->users_read, 0)));
        }
    }
    credit_finish(&self->counter);
    return HL_OK;
}

static void work(void *context, size_t part)
{
    shared_feed *shared = context;
    if (part == 0)
        shared->first_task(shared->context);
    (void)shared_status_note(&shared->outcome, credit_leaves(&shared->workers[part], part == 0));
}

static hl_status worker_open(worker *self, shared_feed *shared, hl_reader *reader, bool clones)
{
    const influence_pass *pass = shared->pass;
    self->shared = shared;
    self->reader = reader;
    if (clones)
        TRY(reader_clone_for_thread(reader, &self->reader));
    influence_counter_open(&self->counter, &pass->rules, self->reader->pages.counters);
    TRY(accumulator_open(&self->stored, pass));
    return pass->query->has_site ? accumulator_open(&self->changes, pass) : HL_OK;
}

static void worker_close(worker *self, const influence_pass *pass, hl_reader *reader)
{
    accumulator_close(&self->stored, pass);
    accumulator_close(&self->changes, pass);
    influence_counter_release(&self->counter);
    for (const turn *held = self->turns; held < self->turns + MOST_TURNS_HELD; held++)
        for (size_t i = 0; i < LEAVES_PER_TURN; i++)
            mem_free(held->jobs[i].weights.items);
    mem_free(self->users.items);
    mem_free(self->weights.items);
    if (self->reader && self->reader != reader) {
        pager_drop_ahead(&self->reader->pages);
        reader->pages.ahead.unused += hl_unused_reads(self->reader);
        counters_add(reader->pages.counters, self->reader->pages.counters);
        hl_reader_close(self->reader);
    }
}

/* Without users of their own, the new site is one more user too. It weighs nothing, and does not
 * count for itself. */
static hl_status credit_site(worker *self)
{
    const kd_tree *tree = self->shared->pass->rules.tree;
    numbered_point site = {tree->locations[tree->location_count].at, 0, 0};
    bool site_matters;
    self->changes.counts[tree->location_count]--;
    return credit_users(&self->counter, &(user_batch){&site, NULL, 1}, &self->changes, 1, true,
                        &site_matters);
}

hl_status pass_run(influence_pass *self, hl_reader *reader, void (*first_task)(void *context),
                   void *context)
{
    const size_t threads = pass_threads(self);
    worker *workers = mem_zeroed(threads, sizeof *workers);
    if (!workers)
        return HL_NO_MEMORY;
    shared_feed shared = {self,       workers, threads,
                          first_task, context, .mutex = PTHREAD_MUTEX_INITIALIZER};
    hl_status status = HL_OK;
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
        status = shared_status_get(&shared.outcome);
    }
    if (status == HL_OK && self->rules.factor > 1) {
        differences_to_sums(&self->stored, accumulator_size(self));
        differences_to_sums(&self->changes, accumulator_size(self));
    }
    for (size_t i = 0; i < threads; i++)
        worker_close(&workers[i], self, reader);
    mem_free(workers);
    (void)pthread_mutex_destroy(&shared.mutex);
    return status;
}
