/* `generate moves`. */
#ifndef TOOLS_COMMANDS_MOVES_H
#define TOOLS_COMMANDS_MOVES_H

#include "tools/cli/command.h"

extern const option moves_options[];

bool print_moves(const arguments *given, uint64_t count, uint64_t seed);

#endif
