/* Decides from a table's first record whether it is a header, and which columns hold what. */
#ifndef TOOLS_READ_LAYOUT_H
#define TOOLS_READ_LAYOUT_H

#include "tools/read/rows.h"

#define NO_COLUMN SIZE_MAX

typedef struct layout {
    bool header;
    size_t x, y, id;  /* positions from 0; id may be NO_COLUMN */
    bool id_detected; /* taken only because it is called "id" */
} layout;

bool layout_choose(const field *first, size_t count, const row_options *options, layout *chosen);

#endif
