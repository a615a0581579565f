#include "tools/cli/suggest.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST = 32 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, changes and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST + 1][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const size_t change = tolower((unsigned char)a[i - 1]) != b[j - 1];
            cost[i][j] =
                least(least(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

suggestion suggestion_for(const char *word, size_t length)
{
    const size_t dashes = least(strspn(word, "-"), length);
    length -= dashes;
    return (suggestion){word + dashes, length, NULL, least(length / 3, 2) + 1};
}

void suggestion_consider(suggestion *best, const char *name)
{
    const char *bare = name + strspn(name, "-");
    const size_t length = strlen(bare), shared = least(length, best->length);
    if (length > LONGEST || best->length > LONGEST)
        return;
    size_t distance = edit_distance(best->word, best->length, bare, length);
    if (shared >= 3 && strncmp(bare, best->word, shared) == 0)
        distance = least(distance, 1);
    if (distance < best->distance) {
        best->distance = distance;
        best->name = name;
    }
}
