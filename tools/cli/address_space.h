/* Keeps the program within a limit on address space (`ulimit -v`). */
#ifndef TOOLS_CLI_ADDRESS_SPACE_H
#define TOOLS_CLI_ADDRESS_SPACE_H

/* Under such a limit, keeps threads from reserving what they will not use. Call it before the first
 * thread starts. */
void address_space_spare(void);

#endif
