/* What several commands share: opening a database, and the options for input and output. */
#ifndef TOOLS_COMMANDS_COMMON_H
#define TOOLS_COMMANDS_COMMON_H

#include "formats/read/rows.h"
#include "tools/cli/command.h"
#include "tools/cli/sheet.h"

extern const char *const metric_names[], *const index_names[];

/* Only the callbacks: they print notices, show progress and heed signals. */
extern const hl_input_options input_callbacks;

/* How a file of points is read. The id column is apart, as --id means a facility in a query. */
extern const option column_options[];
bool chosen_columns(const arguments *given, const option *id_column, row_options *options);

/* A command takes one of the two; the second adds svg. Asking for the format also puts --raw into
 * effect. */
extern const option format_options[], drawing_format_options[];
table_format chosen_format(const arguments *given);

/* For a table of figures, which by default is aligned on a terminal and CSV elsewhere. */
extern const option sheet_format_options[];
sheet_format chosen_sheet_format(const arguments *given);

typedef struct snapshot {
    hl_db *db;
    hl_reader *reader;
} snapshot;

/* Call snapshot_close whatever it returns. */
bool snapshot_open(snapshot *view, const char *path, const hl_pool_options *pool);
void snapshot_close(snapshot *view);

#endif
