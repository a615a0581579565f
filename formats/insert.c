/* Adds the rows of an input to a layer. */
#include "formats/api.h"
#include "formats/read/layout.h"

#include <stdlib.h>
#include <strings.h>

typedef struct insert_job {
    const char *layer;
    bool replace;
    row_source *source;
    const char **values;   /* by the layer's columns; NULL where the file has none */
    size_t *targets;       /* for each of the file's columns, the layer's */
    const char **id_value; /* among values, if the file's id column is an ordinary one */
    uint64_t rows, added;
} insert_job;

/* The first column of that name that has no value yet, or column_count. An exact match hides those
 * in another letter case. */
static size_t free_column(const insert_job *job, const hl_layer_info *layer, const char *name)
{
    for (int exact = 1; exact >= 0; exact--)
        for (size_t i = 0; i < layer->column_count; i++)
            if (!job->values[i] && (exact ? strcmp : strcasecmp)(layer->columns[i], name) == 0)
                return i;
    return layer->column_count;
}

static bool refuse_column(const insert_job *job, const hl_layer_info *layer, const char *name)
{
    buffer list = {0};
    bool repeated = false;
    for (size_t i = 0; i < layer->column_count; i++) {
        buffer_add_listed(&list, layer->columns[i]);
        repeated |= strcasecmp(layer->columns[i], name) == 0;
    }
    failed_with(
        FAIL(HL_INVALID,
             "%s: layer '%s' has no %scolumn '%.200s'; remove it from the file, or load the "
             "layer anew (its columns: %s)",
             job->source->in.name, job->layer, repeated ? "second " : "", name,
             list.size ? buffer_string(&list) : "none"));
    buffer_free(&list);
    return false;
}

/* The reader calls a nameless column "columnN", such as the one after a trailing delimiter. */
static bool is_unnamed(const char *name)
{
    const size_t prefix = strlen("column");
    return strncmp(name, "column", prefix) == 0 && name[prefix] &&
           !name[prefix + strspn(name + prefix, "0123456789")];
}

static bool match_columns(insert_job *job, const hl_layer_info *layer)
{
    const row_source *source = job->source;
    job->values = calloc(layer->column_count + 1, sizeof *job->values);
    job->targets = calloc(source->column_count + 1, sizeof *job->targets);
    if (!job->values || !job->targets)
        return out_of_memory();
    for (size_t i = 0; i < source->column_count; i++) {
        job->targets[i] = free_column(job, layer, source->columns[i]);
        if (job->targets[i] < layer->column_count)
            job->values[job->targets[i]] = "";
        else if (is_unnamed(source->columns[i]))
            job->targets[i] = NO_COLUMN;
        else
            return refuse_column(job, layer, source->columns[i]);
    }
    /* A load keeps a detected id column as an ordinary one if it repeats. Do the same here. */
    if (source->detected_id &&
        (strcasecmp(source->detected_id, "id") != 0 || (!job->replace && !layer->text_ids))) {
        const size_t kept = free_column(job, layer, source->detected_id);
        job->id_value = kept < layer->column_count ? &job->values[kept] : NULL;
    }
    return true;
}

/* A failure is also kept for the thread. */
static hl_status insert_row(hl_txn *txn, const insert_job *job, hl_row row)
{
    for (size_t i = 0; i < job->source->column_count; i++) {
        if (job->targets[i] != NO_COLUMN) {
            job->values[job->targets[i]] = row.values[i];
        } else if (*row.values[i]) {
            failed_with(FAIL(HL_INVALID,
                             "layer '%s' has no column '%s'; name it in a header, or remove it",
                             job->layer, job->source->columns[i]));
            return HL_INVALID;
        }
    }
    row.values = job->values;
    if (job->id_value) {
        *job->id_value = row.id;
        row.id = NULL;
    }
    const hl_status status = hl_insert(txn, job->layer, &row, job->replace);
    return succeeded(status) ? HL_OK : status;
}

static bool describe(const hl_txn *txn, const char *name, hl_layer_info *info)
{
    const hl_layer *layer;
    if (!succeeded(hl_txn_layer(txn, name, &layer)))
        return false;
    *info = hl_layer_describe(layer);
    return true;
}

static bool insert_rows(hl_txn *txn, insert_job *job)
{
    hl_layer_info before, after;
    if (!describe(txn, job->layer, &before) || !match_columns(job, &before))
        return false;
    hl_row row = {0};
    read_result result;
    while ((result = rows_next(job->source, &row)) == READ_OK) {
        const hl_status status = insert_row(txn, job, row);
        if (status == HL_OK)
            job->rows++;
        else if (status != HL_INVALID && status != HL_EXISTS)
            return rows_fail(job->source, row.line);
        else if (!rows_reject(job->source, row.line))
            return false;
        if (!stream_row_done(&job->source->in, "inserting", job->source->number))
            return false;
    }
    if (result != READ_END || !describe(txn, job->layer, &after))
        return false;
    job->added = after.points - before.points;
    return true;
}

hl_status hl_input_insert(hl_input *input, hl_txn *txn, const char *layer, bool replace,
                          uint64_t *added, uint64_t *moved)
{
    insert_job job = {.layer = layer, .replace = replace, .source = input};
    const bool inserted = insert_rows(txn, &job);
    input->id_is_ordinary = job.id_value != NULL;
    if (added)
        *added = job.added;
    if (moved)
        *moved = inserted ? job.rows - job.added : 0;
    free((void *)job.values);
    free(job.targets);
    return status_of(inserted);
}
