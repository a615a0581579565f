#include "query/batch/rounds.h"

#include <inttypes.h>

#include "base/parallel.h"
#include "database/ordered_points.h"

/* These decide only the speed: a round should outlast the start of its threads by far. */
enum { ROUND_SITES = 4096, ROUND_ROWS_PER_THREAD = 1 << 17 };

/* A query is some thousand times the work of sorting its site. */
enum { STEPS_PER_QUERY = 1024 };

typedef struct worker {
    hl_reader *reader; /* the first worker's is the caller's */
    ARRAY(hl_match) rows;
    shared_status fault; /* of the last site that it took */
} worker;

typedef struct slot {
    hl_point site; /* before the query, that of a layer of sites */
    uint64_t count;
    const worker *owner;
    size_t first_row;
    bool failed;
} slot;

typedef struct rounds {
    const hl_query *query;
    const hl_batch *batch;
    ordered_points points; /* of a layer of sites */
    worker *workers;
    slot *slots;
    uint64_t first; /* the position of the site in the first slot */
    size_t filled, most_rows;
    atomic_size_t next, rows_kept;
    atomic_bool ending;
    job_progress progress;
    uint64_t reported; /* sites */
    hl_status told;    /* what the progress callback last said */
} rounds;

static hl_site site_in(const rounds *self, size_t place)
{
    const hl_batch *batch = self->batch;
    const size_t position = self->first + place;
    if (batch->ids)
        return (hl_site){.kind = HL_SITE_ID,
                         .id = batch->ids[position] ? batch->ids[position] : ""};
    if (batch->keys)
        return (hl_site){.kind = HL_SITE_KEY, .key = batch->keys[position]};
    if (batch->xy)
        return (hl_site){.key = (int64_t)position,
                         .x = batch->xy[2 * position],
                         .y = batch->xy[2 * position + 1]};
    const hl_point point = self->slots[place].site;
    return (hl_site){.key = point.key, .x = point.x, .y = point.y};
}

static hl_status answer(rounds *self, worker *member, size_t place)
{
    slot *kept = &self->slots[place];
    hl_query query = *self->query;
    hl_result result;
    query.site = site_in(self, place);
    TRY(hl_run(member->reader, &query, &result));
    kept->site = result.site;
    if (query.site.kind == HL_SITE_AT)
        kept->site.key = query.site.key;
    kept->count = result.count;
    kept->first_row = member->rows.count;
    if (query.count_only || result.count == 0)
        return HL_OK;
    TRY(ARRAY_RESERVE(member->rows, member->rows.count + result.count));
    memcpy(member->rows.items + member->rows.count, result.rows, result.count * sizeof(hl_match));
    member->rows.count += result.count;
    if (atomic_fetch_add(&self->rows_kept, result.count) + result.count >= self->most_rows)
        atomic_store(&self->ending, true);
    return HL_OK;
}

/* Only a lone worker knows which sites it will take. */
static void expect_sites(const rounds *self, size_t place, size_t *expected)
{
    while (self->batch->threads == 1 && *expected < place + HL_EXPECTED_QUERIES) {
        hl_query query = *self->query;
        const bool more = *expected < self->filled;
        if (more)
            query.site = site_in(self, *expected);
        *expected =
            hl_expect(self->workers->reader, more ? &query : NULL) ? *expected + 1 : SIZE_MAX;
    }
}

/* A site that has been taken is always finished, so the answered sites have no gaps. */
static void work(void *context, size_t part)
{
    rounds *self = context;
    worker *member = &self->workers[part];
    member->rows.count = 0;
    for (size_t place, expected = 0; !atomic_load(&self->ending) &&
                                     (place = atomic_fetch_add(&self->next, 1)) < self->filled;) {
        slot *kept = &self->slots[place];
        kept->owner = member;
        expect_sites(self, place, &expected);
        kept->failed = !shared_status_note(&member->fault, answer(self, member, place));
        if (part == 0) {
            const uint64_t done = self->first + place + 1;
            self->told = progress_add(&self->progress, STEPS_PER_QUERY * (done - self->reported));
            self->reported = done;
        }
        if (kept->failed || (part == 0 && self->told != HL_OK))
            atomic_store(&self->ending, true);
    }
}

static hl_status hand_over(const rounds *self, size_t count, hl_answer_visitor visit, void *context)
{
    for (size_t i = 0; i < count; i++) {
        const slot *kept = &self->slots[i];
        if (kept->failed) {
            const hl_status status = shared_status_get(&kept->owner->fault);
            return FAIL(status, "site %" PRIu64 ": %s", self->first + i, hl_last_error());
        }
        const bool has_rows = !self->query->count_only && kept->count > 0;
        const hl_match *rows = has_rows ? kept->owner->rows.items + kept->first_row : NULL;
        if (!visit(context, &(hl_result){kept->count, rows, kept->site}))
            return FAIL(HL_STOPPED, "stopped before the end");
    }
    return HL_OK;
}

static hl_status run_rounds(rounds *self, uint64_t count, hl_answer_visitor visit, void *context)
{
    while (self->first < count) {
        const size_t wanted = MIN(ROUND_SITES, count - self->first);
        for (size_t i = self->filled; self->batch->layer && i < wanted; i++)
            TRY(ordered_points_next(&self->points, &self->slots[i].site));
        self->filled = wanted;
        self->next = self->rows_kept = 0;
        self->ending = false;
        run_in_parts(MIN(self->batch->threads, wanted), work, self);
        TRY(self->told);
        const size_t next = self->next, answered = MIN(next, wanted);
        TRY(hand_over(self, answered, visit, context));
        self->first += answered;
        self->filled -= answered;
        memmove(self->slots, self->slots + answered, self->filled * sizeof *self->slots);
    }
    return HL_OK;
}

static hl_status start(rounds *self, hl_reader *reader, uint64_t *count)
{
    const hl_batch *batch = self->batch;
    const hl_layer *layer = batch->layer;
    *count = layer ? layer->tree.root.points : batch->count;
    self->progress = reader_progress(reader, STEPS_PER_QUERY * *count + (layer ? *count : 0));
    self->workers->reader = reader;
    for (size_t i = 1; i < MIN(batch->threads, *count); i++)
        TRY(reader_clone_for_thread(reader, &self->workers[i].reader));
    if (!layer)
        return HL_OK;
    TRY(layer_blame(layer,
                    ordered_points_open(&self->points,
                                        &(tree_view){&reader->pages, &layer->tree, HL_ROLE_USERS},
                                        workspace_for_reading(), &self->progress)));
    *count = self->points.count;
    return HL_OK;
}

hl_status batch_in_rounds(hl_reader *reader, const hl_query *query, const hl_batch *batch,
                          hl_answer_visitor visit, void *context)
{
    /* Any thread may come to keep a whole round's rows, in an array that grows by doubling. */
    const uint64_t fitting = batch->memory / 2 / batch->threads / sizeof(hl_match);
    rounds self = {.query = query,
                   .batch = batch,
                   .workers = mem_zeroed(batch->threads, sizeof *self.workers),
                   .slots = mem_zeroed(ROUND_SITES, sizeof *self.slots),
                   .most_rows = MIN(fitting, (uint64_t)ROUND_ROWS_PER_THREAD * batch->threads)};
    uint64_t count = 0;
    hl_status status = self.workers && self.slots ? start(&self, reader, &count) : HL_NO_MEMORY;
    if (status == HL_OK)
        status = run_rounds(&self, count, visit, context);
    for (size_t i = 0; self.workers && i < batch->threads; i++) {
        mem_free(self.workers[i].rows.items);
        if (i > 0 && self.workers[i].reader) {
            reader_absorb(reader, self.workers[i].reader);
            hl_reader_close(self.workers[i].reader);
        }
    }
    ordered_points_close(&self.points);
    mem_free(self.workers);
    mem_free(self.slots);
    return status;
}
