/* Finds the name that a mistyped word was meant to be. */
#ifndef TOOLS_CLI_SUGGEST_H
#define TOOLS_CLI_SUGGEST_H

#include <stddef.h>

typedef struct suggestion {
    const char *word;
    size_t length;
    const char *name; /* the nearest so far; NULL while none is near */
    size_t distance;
} suggestion;

suggestion suggestion_for(const char *word, size_t length);
void suggestion_consider(suggestion *best, const char *name);

#endif
