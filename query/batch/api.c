/* hl_run_batch: checks a batch, and runs it as a join or as single queries. */
#include "base/options.h"
#include "base/parallel.h"
#include "geometry/metric.h"
#include "query/batch/rounds.h"

enum { MIN_MEMORY = 1 << 20, DEFAULT_MEMORY = 1 << 30 };

static hl_status take_batch(hl_batch *batch, const hl_batch *given)
{
    TRY(options_copy(batch, sizeof *batch, given, "hl_batch"));
    const int sources = !!batch->xy + !!batch->ids + !!batch->keys + !!batch->layer;
    if (sources > 1 || (sources == 0 && batch->count > 0))
        return FAIL(HL_INVALID, "give a batch its sites by one of xy, ids, keys and layer");
    if (batch->threads > MAX_THREADS)
        return FAIL(HL_INVALID, "a batch takes at most %d threads", MAX_THREADS);
    if (batch->memory != 0 && batch->memory < MIN_MEMORY)
        return FAIL(HL_INVALID, "a batch needs at least 1M of memory");
    batch->threads = MAX(batch->threads, 1);
    batch->memory = batch->memory ? batch->memory : DEFAULT_MEMORY;
    return HL_OK;
}

/* The join may refuse a site before it has answered those before it, so it gets only good ones. */
static hl_status join_good_sites(hl_join *join, hl_metric metric, const hl_batch *batch,
                                 hl_answer_visitor visit, void *context)
{
    size_t good = 0;
    const double *xy = batch->xy;
    while (good < batch->count &&
           metric_admit(metric, &(double){xy[2 * good]}, &(double){xy[2 * good + 1]}) == HL_OK)
        good++;
    TRY(hl_join_array(join, xy, good, visit, context));
    if (good == batch->count)
        return HL_OK;
    const hl_status status =
        metric_admit(metric, &(double){xy[2 * good]}, &(double){xy[2 * good + 1]});
    return FAIL(status, "site %zu: %s", good, hl_last_error());
}

static hl_status batch_as_join(hl_reader *reader, const hl_query *query, const hl_batch *batch,
                               hl_answer_visitor visit, void *context)
{
    const hl_join_options options = {.size = sizeof options,
                                     .k = query->k,
                                     .ties = query->ties,
                                     .bounded = query->bounded,
                                     .count_only = query->count_only,
                                     .radius = query->radius,
                                     .threads = batch->threads,
                                     .memory = batch->memory,
                                     .progress = reader->progress,
                                     .context = reader->progress_context};
    hl_join *join;
    TRY(hl_join_open(reader, query->layer, &options, &join));
    const hl_status status =
        batch->layer ? hl_join_layer(join, batch->layer, visit, context)
                     : join_good_sites(join, layer_metric(query->layer), batch, visit, context);
    hl_join_close(join);
    return status;
}

hl_status hl_run_batch(hl_reader *reader, const hl_query *query, const hl_batch *batch,
                       hl_answer_visitor visit, void *context)
{
    hl_batch chosen;
    TRY(take_batch(&chosen, batch));
    TRY(reader_owns(reader, query->layer));
    if (query->kind == HL_BOX)
        return FAIL(HL_INVALID, "a box query has no site, so it cannot run as a batch");
    if (chosen.layer) {
        TRY(reader_owns(reader, chosen.layer));
        TRY(layers_may_mix(query->layer, chosen.layer));
    }
    const bool joins = query->kind == HL_KNN && (chosen.xy || chosen.layer) &&
                       (!query->algorithm || strcmp(query->algorithm, "auto") == 0);
    return (joins ? batch_as_join : batch_in_rounds)(reader, query, &chosen, visit, context);
}
