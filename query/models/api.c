/* hl_predict: resolves the site as hl_run does, then runs the cost models instead of a
 * search. */
#include <string.h>

#include "query/models/models.h"

static model_family family_of(const hl_query *query)
{
    static const struct {
        hl_query_kind kind;
        const char *algorithm;
        model_family family;
    } known[] = {{HL_RANGE, "auto", MODEL_RANGE}, {HL_KNN, "auto", MODEL_KNN},
                 {HL_RKNN, "auto", MODEL_ZONE},   {HL_RKNN, "infzone", MODEL_ZONE},
                 {HL_RKNN, "slice", MODEL_SLICE}, {HL_RKNN, "six", MODEL_SIX},
                 {HL_RKNN, "vr", MODEL_VR},       {HL_RKNN, "csd", MODEL_CONIC}};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (known[i].kind == query->kind &&
            strcmp(known[i].algorithm, query->algorithm ? query->algorithm : "auto") == 0)
            return known[i].family;
    return query->kind == HL_RKNN ? MODEL_OTHER_RKNN : MODEL_NONE;
}

static hl_figures unknown_figures(void)
{
    hl_figures figures = {NAN, {0}, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    for (size_t phase = 0; phase < HL_PHASE_COUNT; phase++)
        figures.phase_reads[phase] = NAN;
    return figures;
}

static hl_status predict(search *query)
{
    hl_prediction *prediction = query->context;
    const model_family family = family_of(query->query);
    const uint32_t partitions = query->query->partitions;
    if (family == MODEL_SLICE && partitions != 0 &&
        (partitions < HL_MIN_PARTITIONS || partitions > HL_MAX_PARTITIONS))
        return FAIL(HL_INVALID, "slice takes %d to %d partitions", HL_MIN_PARTITIONS,
                    HL_MAX_PARTITIONS);
    if (query->metric != HL_PLANE || query->facilities.tree->root.height == 0 ||
        query->users.tree->root.height == 0)
        return HL_OK;
    prediction->paper = model_published(query, family, &prediction->published);
    return model_refined(query, family, &prediction->refined);
}

hl_status hl_predict(hl_reader *reader, const hl_query *query, hl_prediction *prediction)
{
    *prediction = (hl_prediction){NULL, unknown_figures(), unknown_figures()};
    return search_run(reader, query, &(algorithm){"predict", .run = predict}, prediction,
                      &(hl_result){0});
}
