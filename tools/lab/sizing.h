/* Miss curves at chosen sizes, as a user needs them to size the pool. */
#ifndef TOOLS_LAB_SIZING_H
#define TOOLS_LAB_SIZING_H

#include "tools/cli/sheet.h"
#include "tools/lab/trace.h"

typedef struct sizing_point {
    uint64_t pages, lru_reads, optimal_reads;
} sizing_point;

typedef struct sizing {
    buffer label;
    uint32_t page_size;
    uint64_t queries, requests;
    uint64_t working_set; /* in pages; a larger pool saves LRU no reads */
    buffer points;        /* by size */
} sizing;

typedef struct size_choice {
    enum {
        SIZES_DOUBLING, /* 2, 3, 4, 6, 8, 12 and so on up to working_set, and those listed */
        SIZES_ALL,      /* each size at which LRU gains */
        SIZES_LISTED
    } kind;
    const uint64_t *listed;
    size_t count;
} size_choice;

/* Adds the part's sizing to a list of them. */
bool sizings_add(buffer *list, trace_part *part, uint32_t page_size, size_choice sizes);
void sizings_free(buffer *list);

static inline size_t sizing_count(const buffer *list)
{
    return list->size / sizeof(sizing);
}

static inline const sizing *sizing_at(const buffer *list, size_t position)
{
    return (const sizing *)(const void *)list->data + position;
}

/* Returns the mean reads per query, or the total if the trace marks no query. */
static inline double sizing_mean(const sizing *curve, uint64_t reads)
{
    return (double)reads / (double)(curve->queries ? curve->queries : 1);
}

/* Adds a heading and an aligned table for each sizing in the list. */
void sizings_describe(const buffer *list, buffer *text);
bool sizings_print(const buffer *list, sheet_format format);

#endif
