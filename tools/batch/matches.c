#include "tools/batch/matches.h"

#include "base/number.h"
#include "tools/batch/columns.h"
#include "tools/cli/failure.h"

enum { FETCH_ROWS = 16384 };

typedef struct answer {
    const char *label; /* NULL: the site's key */
    bool text_label;
    hl_point site;
    uint64_t count;
} answer;

/* Answers are kept for a while, so that one fetch serves many small queries. */
typedef struct kept_answers {
    buffer answers, matches, points;
    buffer labels; /* those that were fetched */
    bool lacks_labels;
    size_t next_answer, next_match; /* the first not yet printed */
} kept_answers;

static bool keep(const match_plan *plan, kept_answers *kept, const char *label, bool text_label,
                 const hl_result *result, bool *full)
{
    if (!plan->query.count_only)
        buffer_add(&kept->matches, result->rows, result->count * sizeof(hl_match));
    answer *found =
        kept->matches.failed ? NULL : (void *)buffer_room(&kept->answers, sizeof *found);
    if (!found)
        return REFUSE_MEMORY();
    *found = (answer){label, text_label, result->site, result->count};
    kept->answers.size += sizeof *found;
    *full |= kept->matches.size >= FETCH_ROWS * sizeof(hl_match) ||
             kept->answers.size >= FETCH_ROWS * sizeof *found;
    return true;
}

bool match_keep(const match_plan *plan, void *state, const char *label, const hl_result *result,
                bool *full)
{
    kept_answers *kept = state;
    kept->lacks_labels = !label;
    return keep(plan, kept, label, false, result, full);
}

static bool run_query(const void *context, void *state, hl_reader *reader, const site *where,
                      const char *label, bool *full)
{
    const match_plan *plan = context;
    hl_query query = plan->query;
    query.site = site_to_ask(where, label);
    hl_result result;
    return succeeded(hl_run(reader, &query, &result)) &&
           keep(plan, state, label, where->stored ? plan->text_sites : where->text_id, &result,
                full);
}

/* Gives the sites their text ids. They are copied, since the next fetch ends the records. */
static bool fetch_labels(const match_plan *plan, kept_answers *kept, hl_reader *reader)
{
    const bool wanted = kept->lacks_labels && hl_layer_describe(plan->site_layer).text_ids;
    kept->lacks_labels = false;
    if (!wanted)
        return true;
    answer *answers = (void *)kept->answers.data;
    const size_t count = kept->answers.size / sizeof *answers;
    hl_point *points = (void *)buffer_room(&kept->points, count * sizeof *points);
    if (!points)
        return REFUSE_MEMORY();
    for (size_t i = 0; i < count; i++)
        points[i] = answers[i].site;
    const hl_record *records;
    if (!succeeded(hl_fetch_points(reader, plan->site_layer, points, count, NULL, 0, &records)))
        return false;
    kept->labels.size = 0;
    for (size_t i = 0; i < count; i++)
        buffer_add(&kept->labels, records[i].id, strlen(records[i].id) + 1);
    if (kept->labels.failed)
        return REFUSE_MEMORY();
    const char *label = kept->labels.data;
    for (size_t i = 0; i < count; i++, label += strlen(label) + 1) {
        answers[i].label = label;
        answers[i].text_label = true;
    }
    return true;
}

static inline void print_label(table_row *row, const answer *found)
{
    if (found->label)
        row_label(row, found->label, found->text_label);
    else
        row_integer(row, found->site.key);
}

/* A join finds a count faster than the general way would print it. Runs of equal counts are the
 * rule, so the end of the line is formatted only when it changes. */
static void print_csv_counts(const answer *answers, size_t count, buffer *text)
{
    enum { ENDING_BYTES = sizeof ",9223372036854775807\n", LINE_BYTES = 2 * ENDING_BYTES };
    char *end = buffer_room(text, count * LINE_BYTES + NUMBER_ROOM);
    char ending[1 + NUMBER_ROOM] = ",";
    size_t length = 0;
    for (size_t i = 0; end && i < count; i++) {
        if (i == 0 || answers[i].count != answers[i - 1].count) {
            length = 1 + number_print_integer(ending + 1, (int64_t)answers[i].count);
            ending[length++] = '\n';
        }
        end += number_print_integer(end, answers[i].site.key);
        memcpy(end, ending, ENDING_BYTES);
        end += length;
    }
    if (end)
        text->size = (size_t)(end - text->data);
}

static bool print_counts(const void *context, void *state, hl_reader *reader, buffer *text,
                         bool *done)
{
    const match_plan *plan = context;
    kept_answers *kept = state;
    if (!fetch_labels(plan, kept, reader))
        return false;
    const answer *answers = (const void *)kept->answers.data;
    const size_t count = kept->answers.size / sizeof *answers;
    const bool plain = count > 0 && !answers->label && plan->output.format == FORMAT_CSV;
    if (plain)
        print_csv_counts(answers, count, text);
    for (size_t i = 0; !plain && i < count; i++) {
        table_row row = row_begin(&plan->output, text, answers[i].site.x, answers[i].site.y);
        print_label(&row, &answers[i]);
        row_integer(&row, (int64_t)answers[i].count);
        row_end(&row);
    }
    kept->answers.size = 0;
    *done = true;
    return true;
}

/* record is NULL if the rows need nothing of it. */
static void print_match(const match_plan *plan, buffer *text, const answer *found,
                        const hl_match *match, const hl_record *record)
{
    table_row row = row_begin(&plan->output, text, match->x, match->y);
    print_label(&row, found);
    if (record && plan->text_answers)
        row_text(&row, record->id);
    else
        row_integer(&row, match->key);
    row_number(&row, match->x);
    row_number(&row, match->y);
    row_number(&row, match->distance);
    row_stored_values(&row, &plan->with, record);
    row_end(&row);
}

static bool fetch(const match_plan *plan, kept_answers *kept, hl_reader *reader, size_t count,
                  const hl_record **records)
{
    if (count == 0 || (!plan->text_answers && plan->with.size == 0))
        return true;
    const hl_match *next = (const hl_match *)(void *)kept->matches.data + kept->next_match;
    hl_point *points = (void *)buffer_room(&kept->points, count * sizeof *points);
    if (!points)
        return REFUSE_MEMORY();
    for (size_t i = 0; i < count; i++)
        points[i] = (hl_point){next[i].key, next[i].x, next[i].y};
    return fetch_stored_values(reader, plan->answers, points, count, &plan->with, records);
}

static bool print_matches(const void *context, void *state, hl_reader *reader, buffer *text,
                          bool *done)
{
    const match_plan *plan = context;
    kept_answers *kept = state;
    answer *answers = (void *)kept->answers.data;
    const hl_match *matches = (const void *)kept->matches.data;
    if (kept->answers.failed)
        return REFUSE_MEMORY();
    const size_t left = kept->matches.size / sizeof *matches - kept->next_match;
    const size_t count = left < 2 * (size_t)FETCH_ROWS ? left : FETCH_ROWS;
    const hl_record *records = NULL;
    if (!fetch_labels(plan, kept, reader) || !fetch(plan, kept, reader, count, &records))
        return false;
    for (size_t i = 0; i < count; i++) {
        while (answers[kept->next_answer].count == 0)
            kept->next_answer++;
        answers[kept->next_answer].count--;
        print_match(plan, text, &answers[kept->next_answer], &matches[kept->next_match++],
                    records ? &records[i] : NULL);
    }
    *done = count == left;
    if (*done)
        kept->answers.size = kept->matches.size = kept->next_answer = kept->next_match = 0;
    return true;
}

static void release(void *state)
{
    kept_answers *kept = state;
    buffer_free(&kept->answers);
    buffer_free(&kept->matches);
    buffer_free(&kept->points);
    buffer_free(&kept->labels);
}

batch_task match_task(const match_plan *plan)
{
    return (batch_task){.context = plan,
                        .query = &plan->query,
                        .state_size = sizeof(kept_answers),
                        .run = run_query,
                        .print = plan->query.count_only ? print_counts : print_matches,
                        .release = release};
}

bool match_plan_make(match_plan *plan, const hl_query *query, table_format format, const char *with)
{
    const hl_layer *answers = query->users ? query->users : query->layer;
    const hl_layer_info layer = hl_layer_describe(answers);
    *plan = (match_plan){.query = *query,
                         .output = {.format = format},
                         .answers = answers,
                         .text_sites = hl_layer_describe(query->layer).text_ids,
                         .text_answers = layer.text_ids};
    static const char *const count_columns[] = {"query", "count", NULL};
    static const char *const row_columns[] = {"query", "id", "x", "y", "distance", NULL};
    table_add_columns(&plan->output, query->count_only ? count_columns : row_columns);
    return add_stored_columns(&plan->output, &layer, with, &plan->with);
}

void match_plan_free(match_plan *plan)
{
    table_free(&plan->output);
    buffer_free(&plan->with);
}
