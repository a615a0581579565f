#include "tools/cli/address_space.h"
#include "tools/cli/failure.h"
#include "tools/cli/help.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/output.h"
#include "tools/cli/progress.h"
#include "tools/cli/suggest.h"
#include "tools/commands/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

static const command *const commands[] = {
    &load_command,  &insert_command,    &delete_command,  &info_command,     &dump_command,
    &drop_command,  &knn_command,       &range_command,   &rknn_command,     &rann_command,
    &zone_command,  &influence_command, &monitor_command, &bench_command,    &curve_command,
    &check_command, &compact_command,   &backup_command,  &generate_command, NULL};

static const command *find_command(const char *name)
{
    suggestion nearest = suggestion_for(name, strlen(name));
    for (const command *const *entry = commands; *entry; entry++) {
        if (strcmp((*entry)->name, name) == 0)
            return *entry;
        suggestion_consider(&nearest, (*entry)->name);
    }
    suggestion_consider(&nearest, "--version");
    suggestion_consider(&nearest, "--help");
    if (nearest.name)
        failure_record(EXIT_USAGE, "unknown command '%s'; did you mean %s?", name, nearest.name);
    else
        failure_record(EXIT_USAGE, "unknown command '%s'; see 'hinterland --help'", name);
    return NULL;
}

/* Help and the version go into text. */
static bool dispatch(char *const *words, size_t count, buffer *text)
{
    if (count == 0)
        return REFUSE_USAGE("no command given; see 'hinterland --help'");
    if (strcmp(words[0], "--version") == 0) {
        buffer_format(text, "hinterland %s\n", hl_version());
        return true;
    }
    const bool help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                      strcmp(words[0], "help") == 0;
    if (help && count == 1) {
        help_for_program(text, commands);
        return true;
    }
    const command *chosen = find_command(words[help ? 1 : 0]);
    arguments given = {.help = help};
    if (!chosen || (!help && !arguments_parse(chosen, words + 1, count - 1, &given)))
        return false;
    if (!given.help)
        return chosen->run(&given);
    help_for_command(text, chosen);
    return true;
}

/* If a standard stream were closed, a database file would take its number and receive our output.
 * The stand-in is open the wrong way round, so using it still fails. */
static bool hold_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 &&
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            return REFUSE("cannot open /dev/null: %s", strerror(errno));
    return true;
}

int main(int argc, char **argv)
{
    /* A write beyond `ulimit -f` then fails like one to a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);
    address_space_spare();
    buffer text = {0};
    const bool done = hold_standard_streams() &&
                      dispatch(argv + 1, argc > 0 ? (size_t)argc - 1 : 0, &text) &&
                      write_standard_output(&text);
    buffer_free(&text);
    progress_clear();
    if (done)
        return EXIT_DONE;
    interrupt_deliver();
    note("%s", last_failure()->message);
    return (int)last_failure()->status;
}
