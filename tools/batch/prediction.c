#include "tools/batch/prediction.h"

#include "tools/cli/failure.h"

#include <math.h>

static void add_figures(hl_figures *sum, const hl_figures *more, double weight)
{
    sum->page_reads += weight * more->page_reads;
    for (int phase = 0; phase < HL_PHASE_COUNT; phase++)
        sum->phase_reads[phase] += weight * more->phase_reads[phase];
    sum->results += weight * more->results;
    sum->candidates += weight * more->candidates;
    sum->verified += weight * more->verified;
    sum->points_accessed += weight * more->points_accessed;
    sum->zone_area += weight * more->zone_area;
    sum->bounding_arc += weight * more->bounding_arc;
    sum->sig_list += weight * more->sig_list;
}

static void add_prediction(hl_prediction *sum, const hl_prediction *more, double weight)
{
    if (more->paper)
        sum->paper = more->paper;
    add_figures(&sum->published, &more->published, weight);
    add_figures(&sum->refined, &more->refined, weight);
}

void prediction_merge(prediction_sum *totals, const prediction_sum *more)
{
    add_prediction(&totals->sum, &more->sum, 1);
    totals->queries += more->queries;
}

bool prediction_add(prediction_sum *totals, hl_reader *reader, const hl_query *query)
{
    prediction_sum one = {.queries = 1};
    if (!succeeded(hl_predict(reader, query, &one.sum)))
        return false;
    prediction_merge(totals, &one);
    return true;
}

hl_prediction prediction_mean(const prediction_sum *totals)
{
    hl_prediction mean = {0};
    add_prediction(&mean, &totals->sum, totals->queries ? 1 / (double)totals->queries : NAN);
    return mean;
}
