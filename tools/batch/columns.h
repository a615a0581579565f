/* The cells that all tasks print alike: the site's label, and the stored columns of --with. */
#ifndef TOOLS_BATCH_COLUMNS_H
#define TOOLS_BATCH_COLUMNS_H

#include "formats/write/table.h"

/* JSON tells numbers from text. is_text: the label is an id of a layer with text ids. */
void row_label(table_row *row, const char *label, bool is_text);

/* names has commas, or is NULL. Adds the columns' positions (size_t) in the layer to positions.
 * They are the last columns. */
bool add_stored_columns(table *output, const hl_layer_info *layer, const char *names,
                        buffer *positions);

/* Fetches the points' ids, and their values in the columns at the positions. */
bool fetch_stored_values(hl_reader *reader, const hl_layer *layer, const hl_point *points,
                         size_t count, const buffer *positions, const hl_record **records);

/* record comes from fetch_stored_values, and may be NULL if there are no positions. */
void row_stored_values(table_row *row, const buffer *positions, const hl_record *record);

#endif
