/* A line of the monitor's input. */
#ifndef TOOLS_MONITOR_REQUEST_H
#define TOOLS_MONITOR_REQUEST_H

#include <stdbool.h>

typedef enum request_verb {
    VERB_MOVE,
    VERB_TICK,
    VERB_REMOVE,
    VERB_WATCH,
    VERB_UNWATCH,
    VERB_NONE /* a row of empty fields */
} request_verb;

typedef struct request {
    request_verb verb;
    const char *name; /* within the line */
    bool has_place;
    double x, y;
} request;

/* Splits the line in place. */
bool request_parse(char *line, request *parsed);

#endif
