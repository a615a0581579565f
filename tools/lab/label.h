/* A query's settings by name, as the command line spells them. */
#ifndef TOOLS_LAB_LABEL_H
#define TOOLS_LAB_LABEL_H

#include "tools/batch/batch.h"

/* In the order of their enumerations, ending with NULL. */
extern const char *const policy_names[], *const strategy_names[], *const cache_names[];

/* Returns the name of the command that runs this kind of query. */
const char *query_kind_name(hl_query_kind kind);

bool takes_partitions(const hl_query *query);
bool takes_strategy(const hl_query *query);

/* As "rknn --algo slice -k 10 --partitions 12". */
void label_query(buffer *text, const hl_query *query);

/* As " --cache cold --buffer 10p --policy lru". */
void label_pool(buffer *text, const hl_pool_options *pool, cache_mode cache);

#endif
