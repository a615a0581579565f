/* The options of all query commands, and the way from them to a batch. */
#ifndef TOOLS_COMMANDS_QUERY_H
#define TOOLS_COMMANDS_QUERY_H

#include "tools/commands/common.h"

extern const option query_site_options[], query_run_options[];

#define QUERY_OPTIONS query_site_options, column_options, format_options, query_run_options
#define QUERY_USAGE "(--id ID | --at X,Y | --ids FILE | --points FILE)"

/* Answers the query for each site. The operands are the database, the facilities and, if there is
 * a third, the users. The command fills in the query's kind and parameters. */
bool run_query_command(const arguments *given, hl_query query);

#endif
