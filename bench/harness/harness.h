/* What peers/ and papers/ share; the tests also read their real data through it. It needs only the
 * library, and reports failures as the library does. The clocks are in base/clock.h. */
#ifndef BENCH_HARNESS_HARNESS_H
#define BENCH_HARNESS_HARNESS_H

#include "hinterland.h"

#include <limits.h>

#ifdef __cplusplus
extern "C" {
#endif

/* dataset.c: real data, in the folder that the environment variable DATA names. */

#define NA_FACILITIES "na-facilities.tsv.gz"
#define NA_USERS "na-users.tsv.gz"
#define US_PLACES "historic-places.txt.gz"

/* Returns whether the folder has this file, and if so gives its path. */
bool dataset_find(const char *name, char path[PATH_MAX]);

/* Reads one of the three files above, in its order. The places have no ids, and get the key 0.
 * Free the points with free(). HL_NOT_FOUND: there is no such file. */
hl_status dataset_read(const char *name, hl_point **points, size_t *count);

/* scratch.c: databases that last for one run. */

/* Creates a database with pages of 4,096 bytes, in place of whatever is at the path, and opens a
 * reader. Both handles must start as NULL. Call scratch_close whatever this returns. */
hl_status scratch_open(const char *path, const hl_pool_options *pool, hl_db **db,
                       hl_reader **reader);
void scratch_close(const char *path, hl_db *db, hl_reader *reader);

/* Commits a new layer whose ids are the points' keys. The reader is refreshed, so layers found
 * earlier are no longer valid. */
hl_status scratch_load(hl_db *db, hl_reader *reader, const char *layer,
                       const hl_load_options *options, const hl_point *points, size_t count);
void remove_tree(const char *path);

/* choose.c: choosing what to run from the words of the command line. Lists end with NULL. */

/* A word chooses the name that equals it, its parts ("zone" chooses "zone-6.1") and its lettered
 * variants ("slice-14" chooses "slice-14a"). No words choose every name. */
bool is_chosen(const char *name, char *const *words);

/* HL_NOT_FOUND, with the names in the message, if a word chooses none of them. name_at gives NULL
 * after the last name. noun says what the names are, as "section". */
hl_status check_choice(const char *noun, const char *(*name_at)(size_t), char *const *words);

#ifdef __cplusplus
}
#endif

#endif
