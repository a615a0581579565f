/* The cost models. Each fills in the figures that it predicts and leaves the others NaN. */
#ifndef QUERY_MODELS_MODELS_H
#define QUERY_MODELS_MODELS_H

#include "query/search.h"

/* The families of queries that the models tell apart. */
typedef enum model_family {
    MODEL_NONE,
    MODEL_RANGE,
    MODEL_KNN,
    MODEL_ZONE, /* infzone, and auto, which reads about the same pages */
    MODEL_SLICE,
    MODEL_SIX,
    MODEL_VR,
    MODEL_CONIC,
    MODEL_OTHER_RKNN
} model_family;

/* Returns the name of the paper, or NULL if none has a model. Both layers have points. */
const char *model_published(const search *query, model_family family, hl_figures *out);
hl_status model_refined(const search *query, model_family family, hl_figures *out);

/* The angle of one of SLICE's partitions. */
static inline double model_partition_angle(const search *query)
{
    return 2 * M_PI / (query->query->partitions ? query->query->partitions : HL_DEFAULT_PARTITIONS);
}

#endif
