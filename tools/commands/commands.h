/* The program's commands, a file each. */
#ifndef TOOLS_COMMANDS_COMMANDS_H
#define TOOLS_COMMANDS_COMMANDS_H

#include "tools/cli/command.h"

extern const command load_command, info_command, dump_command, drop_command;
extern const command insert_command, delete_command;
extern const command check_command, compact_command, backup_command;
extern const command knn_command, range_command, rknn_command, rann_command, zone_command;
extern const command influence_command, monitor_command, generate_command;
extern const command bench_command, curve_command;

#endif
