/* Decides from a table's first records whether it has a header, and which columns hold what. */
#ifndef FORMATS_READ_LAYOUT_H
#define FORMATS_READ_LAYOUT_H

#include "base/buffer.h"
#include "formats/read/sample.h"

#define NO_COLUMN SIZE_MAX

typedef struct layout {
    bool header;
    bool dump;           /* the header begins as dump writes it */
    size_t x, y;         /* positions from 0; NO_COLUMN if there is a geometry */
    size_t geometry, id; /* or NO_COLUMN */
    bool id_detected;    /* taken only for its name */
    bool pairs;          /* the geometry is "(a, b)" and not WKT */
    bool latitude_first; /* in a pair */
    bool keeps_geometry; /* as a column too, for the text before its pairs */
    hl_metric metric;
    bool metric_by_range;                /* only the size of the numbers suggests the sphere */
    bool decimal_commas, decimal_points; /* seen beyond doubt in the coordinates */
} layout;

/* The sample must have a first record. What the user should know is added to warning. */
bool layout_choose(const sample *table, const row_options *options, layout *chosen,
                   buffer *warning);

#endif
