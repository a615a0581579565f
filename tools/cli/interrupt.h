/* Ctrl-C, SIGTERM and SIGHUP in a command that writes. The signal is noted, the command fails at
 * its next check and undoes its work, and then the program ends by that signal. */
#ifndef TOOLS_CLI_INTERRUPT_H
#define TOOLS_CLI_INTERRUPT_H

#include <stdbool.h>

typedef enum interrupt_mode {
    INTERRUPT_AT_CHECK,
    INTERRUPT_AT_ONCE /* while there is nothing to undo; lasts until the next check */
} interrupt_mode;

/* A signal that the program was started to ignore, as by nohup, stays ignored. */
void interrupt_catch(interrupt_mode mode);

/* False, with the failure recorded, once a signal has come. */
bool interrupt_check(void);

/* Waits until a read would not block. False as interrupt_check. */
bool interrupt_await_input(int descriptor);

/* If a signal has come, says so and ends the program by it, so that a calling script stops too. */
void interrupt_deliver(void);

#endif
