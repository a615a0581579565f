/* Text and tables on the standard streams. */
#ifndef TOOLS_CLI_OUTPUT_H
#define TOOLS_CLI_OUTPUT_H

#include "formats/write/table.h"

/* Writes and empties text. */
bool write_standard_output(buffer *text);

/* Writes and frees text. */
bool write_standard_error(buffer *text);

/* table_send and table_send_last, to standard output. */
bool table_write(table *output, buffer *rows);
bool table_finish(table *output, buffer *rows);

#endif
