#include "tools/lab/label.h"

#include "formats/write/escape.h"

#include <inttypes.h>

const char *const policy_names[] = {"lru", "clock", "fifo", "random", NULL};
const char *const strategy_names[] = {[HL_MODERATE] = "moderate",
                                      [HL_AGGRESSIVE_PRUNING] = "aggressive-pruning",
                                      [HL_AGGRESSIVE_FILTERING] = "aggressive-filtering",
                                      NULL};
const char *const cache_names[] = {
    [CACHE_COLD] = "cold", [CACHE_WARM] = "warm", [CACHE_KEEP] = "keep", NULL};

const char *query_kind_name(hl_query_kind kind)
{
    static const char *const names[] = {[HL_KNN] = "knn",
                                        [HL_RANGE] = "range",
                                        [HL_BOX] = "range",
                                        [HL_RKNN] = "rknn",
                                        [HL_RANN] = "rann"};
    return names[kind];
}

bool takes_partitions(const hl_query *query)
{
    return strcmp(query->algorithm, "slice") == 0;
}

bool takes_strategy(const hl_query *query)
{
    return strcmp(query->algorithm, "standard") == 0;
}

void label_query(buffer *text, const hl_query *query)
{
    buffer_format(text, "%s --algo %s", query_kind_name(query->kind), query->algorithm);
    if (query->kind == HL_KNN || query->kind == HL_RKNN) {
        buffer_format(text, " -k %" PRIu64, query->k);
    } else if (query->kind != HL_BOX) {
        buffer_add_text(text, query->kind == HL_RANN ? " --factor " : " --radius ");
        write_number(text, query->kind == HL_RANN ? query->factor : query->radius);
    }
    if (takes_partitions(query) && query->partitions)
        buffer_format(text, " --partitions %" PRIu32, query->partitions);
    if (takes_strategy(query))
        buffer_format(text, " --strategy %s", strategy_names[query->strategy]);
}

void label_pool(buffer *text, const hl_pool_options *pool, cache_mode cache)
{
    buffer_format(text, " --cache %s --buffer %" PRIu64 "p --policy %s", cache_names[cache],
                  pool->pages, policy_names[pool->policy]);
}
