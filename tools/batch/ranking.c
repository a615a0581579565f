#include "tools/batch/ranking.h"

#include "base/memory.h"
#include "tools/batch/columns.h"
#include "tools/cli/failure.h"
#include "tools/cli/progress.h"

#include <stdlib.h>

enum { FETCH_ROWS = 16384 };

typedef struct candidate {
    double score;    /* the lowest comes first */
    size_t position; /* in id order */
} candidate;

typedef struct ranking {
    hl_influence_result result;
    buffer candidates, points; /* candidates is empty without top */
    size_t next, count;        /* of the facilities to print */
    bool answered;
} ranking;

static int compare_candidates(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    if (a->score != b->score)
        return a->score < b->score ? -1 : 1;
    return (a->position > b->position) - (a->position < b->position);
}

static double score(const hl_influence_query *query, const hl_influence_row *row)
{
    if (query->has_site)
        return query->weight ? row->weight_change : (double)row->count_change;
    return query->weight ? -row->weight : -(double)row->count;
}

/* Sorts the candidates and keeps the first `top`. Returns how many are left. */
static size_t keep_best(buffer *candidates, uint64_t top)
{
    const size_t count = candidates->size / sizeof(candidate), kept = MIN(count, top);
    if (count)
        qsort(candidates->data, count, sizeof(candidate), compare_candidates);
    candidates->size = kept * sizeof(candidate);
    return kept;
}

/* Selects the top facilities. Whenever the list reaches twice `top` it is cut back, and its last
 * score becomes a threshold that rejects most later facilities with one comparison. */
static bool rank(const ranking_plan *plan, ranking *found)
{
    const candidate *threshold = NULL;
    candidate last;
    for (size_t i = 0; i < found->result.count; i++) {
        const hl_influence_row *row = &found->result.rows[i];
        const candidate entry = {score(&plan->query, row), i};
        const bool unaffected = plan->query.has_site && row->count_change == 0;
        if (unaffected || (threshold && entry.score >= threshold->score))
            continue;
        buffer_add(&found->candidates, &entry, sizeof entry);
        if (found->candidates.size / sizeof entry / 2 >= plan->top) {
            keep_best(&found->candidates, plan->top);
            memcpy(&last, found->candidates.data + found->candidates.size - sizeof last,
                   sizeof last);
            threshold = &last;
        }
    }
    found->count = keep_best(&found->candidates, plan->top);
    return !found->candidates.failed || REFUSE_MEMORY();
}

static bool run_query(const void *context, void *state, hl_reader *reader, const site *where,
                      const char *label, bool *full)
{
    (void)where;
    (void)label;
    const ranking_plan *plan = context;
    ranking *found = state;
    *full = true;
    found->next = found->candidates.size = 0;
    hl_reader_set_progress(reader, progress_of_call, "counting");
    found->answered = succeeded(hl_influence(reader, &plan->query, &found->result));
    progress_clear();
    if (!found->answered)
        return false;
    *plan->blank_weights = found->result.blank_weights;
    found->count = found->result.count;
    found->answered = !plan->top || rank(plan, found);
    return found->answered;
}

static void add_figures(const ranking_plan *plan, table_row *row, const hl_influence_row *figures)
{
    row_integer(row, (int64_t)figures->count);
    if (plan->query.weight)
        row_number(row, figures->weight);
    if (plan->query.has_site)
        row_integer(row, figures->count_change);
    if (plan->query.has_site && plan->query.weight)
        row_number(row, figures->weight_change);
}

static void print_site(const ranking_plan *plan, buffer *text, const hl_influence_row *figures)
{
    table_row row = row_begin(&plan->output, text, plan->query.x, plan->query.y);
    row_text(&row, "new");
    add_figures(plan, &row, figures);
    for (size_t i = 0; i < plan->with.size / sizeof(size_t); i++)
        row_text(&row, "");
    row_end(&row);
}

static const hl_influence_row *facility_at(const ranking *found, size_t position)
{
    const candidate *candidates = (const void *)found->candidates.data;
    return &found->result.rows[found->candidates.size ? candidates[position].position : position];
}

static bool fetch(const ranking_plan *plan, ranking *found, hl_reader *reader, size_t count,
                  const hl_record **records)
{
    if (count == 0 || (!plan->text_ids && plan->with.size == 0))
        return true;
    hl_point *points = (void *)buffer_room(&found->points, count * sizeof *points);
    if (!points)
        return REFUSE_MEMORY();
    for (size_t i = 0; i < count; i++)
        points[i] = facility_at(found, found->next + i)->facility;
    return fetch_stored_values(reader, plan->query.layer, points, count, &plan->with, records);
}

static bool print_rows(const void *context, void *state, hl_reader *reader, buffer *text,
                       bool *done)
{
    const ranking_plan *plan = context;
    ranking *found = state;
    *done = true;
    if (!found->answered)
        return true;
    if (plan->query.has_site && found->next == 0)
        print_site(plan, text, &found->result.site);
    const size_t left = found->count - found->next, count = MIN(left, FETCH_ROWS);
    const hl_record *records = NULL;
    if (!fetch(plan, found, reader, count, &records))
        return false;
    for (size_t i = 0; i < count; i++) {
        const hl_influence_row *figures = facility_at(found, found->next++);
        table_row row = row_begin(&plan->output, text, figures->facility.x, figures->facility.y);
        if (records && plan->text_ids)
            row_text(&row, records[i].id);
        else
            row_integer(&row, figures->facility.key);
        add_figures(plan, &row, figures);
        if (records)
            row_stored_values(&row, &plan->with, &records[i]);
        row_end(&row);
    }
    *done = count == left;
    return true;
}

static void release(void *state)
{
    ranking *found = state;
    buffer_free(&found->candidates);
    buffer_free(&found->points);
}

batch_task ranking_task(const ranking_plan *plan)
{
    return (batch_task){.context = plan,
                        .state_size = sizeof(ranking),
                        .starts_threads = true,
                        .run = run_query,
                        .print = print_rows,
                        .release = release};
}

bool ranking_plan_make(ranking_plan *plan, const char *with)
{
    const hl_layer_info layer = hl_layer_describe(plan->query.layer);
    plan->text_ids = layer.text_ids;
    table_add_column(&plan->output, "id");
    table_add_column(&plan->output, "count");
    if (plan->query.weight)
        table_add_column(&plan->output, "weight");
    if (plan->query.has_site)
        table_add_column(&plan->output, "change");
    if (plan->query.has_site && plan->query.weight)
        table_add_column(&plan->output, "weight_change");
    return add_stored_columns(&plan->output, &layer, with, &plan->with);
}

void ranking_plan_free(ranking_plan *plan)
{
    table_free(&plan->output);
    buffer_free(&plan->with);
}
