#include "tools/cli/interrupt.h"

#include "base/memory.h"
#include "tools/cli/failure.h"

#include <poll.h>
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t caught, present_mode;
static bool catching;

static void end_by(int number)
{
    static const char message[] = "hinterland: interrupted; nothing was changed\n";
    const ssize_t ignored = write(STDERR_FILENO, message, sizeof message - 1);
    (void)ignored;
    (void)sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    (void)raise(number);
}

static void on_signal(int number)
{
    caught = number;
    if (present_mode == INTERRUPT_AT_ONCE)
        end_by(number);
}

static void install_handlers(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction before;
        const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            (void)sigaction(numbers[i], &action, NULL);
    }
    /* A message that nobody reads must not end a change, nor hide that it was made. */
    (void)signal(SIGPIPE, SIG_IGN);
}

void interrupt_catch(interrupt_mode mode)
{
    if (!catching)
        install_handlers();
    catching = true;
    present_mode = (sig_atomic_t)mode;
    if (caught)
        on_signal(caught);
}

bool interrupt_check(void)
{
    present_mode = INTERRUPT_AT_CHECK;
    return !caught || REFUSE("interrupted");
}

/* A signal ends the poll. The timeout is for one that comes just before it. */
bool interrupt_await_input(int descriptor)
{
    struct pollfd input = {.fd = descriptor, .events = POLLIN};
    while (catching && !caught && poll(&input, 1, 100) <= 0)
        continue;
    return !catching || interrupt_check();
}

void interrupt_deliver(void)
{
    if (caught)
        end_by(caught);
}
