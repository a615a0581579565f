/* Carries the events on standard input to a monitor, and its changes to standard output. */
#ifndef TOOLS_MONITOR_FEED_H
#define TOOLS_MONITOR_FEED_H

#include "tools/monitor/report.h"

typedef struct feed {
    hl_monitor *monitor;
    report out;
    bool strict; /* stop at a bad line */
    bool timed;  /* count the seconds, which reads the clock twice for each event */

    bool pending; /* something has happened since the last tick */
    uint64_t watches, skipped;
    double seconds; /* spent in the monitor */
} feed;

/* Adds the points of a stored layer as users. */
bool feed_layer(feed *self, hl_reader *reader, const hl_layer *users);

/* Prints the header and runs to the end of the input. */
bool feed_input(feed *self);

#endif
