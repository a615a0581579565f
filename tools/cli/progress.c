#include "tools/cli/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30, DEFAULT_COLUMNS = 80, QUIET_MS = 200, REDRAW_MS = 100 };

static bool drawn;

static bool is_due(void)
{
    static int64_t due;
    struct timespec clock;
    (void)clock_gettime(CLOCK_MONOTONIC, &clock);
    const int64_t now = (int64_t)clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
    if (due == 0)
        due = now + QUIET_MS;
    if (now < due)
        return false;
    due = now + REDRAW_MS;
    return true;
}

/* 0 if there is no terminal to draw on. */
static int terminal_columns(void)
{
    const char *kind = getenv("TERM");
    struct winsize size;
    if ((kind && strcmp(kind, "dumb") == 0) || tcgetpgrp(STDERR_FILENO) != getpgrp() ||
        ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0)
        return 0;
    return size.ws_col ? size.ws_col : DEFAULT_COLUMNS;
}

void progress_show(const char *activity, double done, uint64_t rows)
{
    const int columns = is_due() ? terminal_columns() : 0;
    if (columns == 0)
        return;
    char bar[BAR_WIDTH + 16] = "", count[32] = "", line[128];
    if (done >= 0) {
        char cells[BAR_WIDTH + 1] = "";
        for (int i = 0; i < BAR_WIDTH; i++)
            cells[i] = i + 1 <= done * BAR_WIDTH ? '#' : '-';
        (void)snprintf(bar, sizeof bar, " [%s] %3d%%", cells, done < 1 ? (int)(100 * done) : 100);
    }
    if (rows)
        (void)snprintf(count, sizeof count, " %" PRIu64 " rows", rows);
    (void)snprintf(line, sizeof line, "%s%s%s", activity, bar, count);
    /* A line that wrapped could not be drawn over. */
    (void)fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
    drawn = true;
}

bool progress_of_call(void *activity, double done)
{
    progress_show(activity, done, 0);
    return true;
}

void progress_clear(void)
{
    if (drawn)
        (void)fputs("\r\033[K", stderr);
    drawn = false;
}
