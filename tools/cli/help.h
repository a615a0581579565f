/* Help texts, made from the tables. */
#ifndef TOOLS_CLI_HELP_H
#define TOOLS_CLI_HELP_H

#include "base/buffer.h"
#include "tools/cli/command.h"

/* commands ends with NULL. */
void help_for_program(buffer *out, const command *const *commands);
void help_for_command(buffer *out, const command *chosen);

#endif
