/* The settings and figures of a sweep's rows, by column. */
#ifndef TOOLS_LAB_FIGURES_H
#define TOOLS_LAB_FIGURES_H

#include "tools/lab/sweep.h"

typedef enum figure {
    FIGURE_QUERY,
    FIGURE_ALGORITHM,
    FIGURE_K,
    FIGURE_FACTOR,
    FIGURE_RADIUS,
    FIGURE_PARTITIONS,
    FIGURE_STRATEGY,
    FIGURE_BUFFER,
    FIGURE_POLICY,
    FIGURE_CACHE,
    FIGURE_QUERIES,
    FIGURE_REQUESTS,
    FIGURE_READS,
    FIGURE_PUBLISHED_READS,
    FIGURE_REFINED_READS,
    FIGURE_HIT_RATE,
    FIGURE_BYTES,
    FIGURE_KERNEL_BYTES,
    FIGURE_CPU_MEAN,
    FIGURE_CPU_MEDIAN,
    FIGURE_CPU_P99,
    FIGURE_WALL_MEAN,
    FIGURE_WALL_MEDIAN,
    FIGURE_WALL_P99,
    FIGURE_CANDIDATES,
    FIGURE_PUBLISHED_CANDIDATES,
    FIGURE_REFINED_CANDIDATES,
    FIGURE_VERIFIED,
    FIGURE_PUBLISHED_VERIFIED,
    FIGURE_REFINED_VERIFIED,
    FIGURE_RESULTS,
    FIGURE_PUBLISHED_RESULTS,
    FIGURE_REFINED_RESULTS,
    FIGURE_COUNT
} figure;

/* Each column has a text or a number, or where it does not apply, NULL and NAN. */
typedef struct row_figures {
    const char *text[FIGURE_COUNT];
    double number[FIGURE_COUNT];
} row_figures;

row_figures figures_of(const sweep *done, size_t row);

/* Whether two rows that both have the setting differ in it. */
bool is_swept(const sweep *done, figure setting);

/* The sheet keeps its columns in the given array, which must outlive it. */
sheet figures_sheet(const sweep *done, sheet_column columns[FIGURE_COUNT]);

/* Sentences that say what was measured, with the settings that the sheet does not show. */
void figures_caption(const sweep *done, buffer *text);

#endif
