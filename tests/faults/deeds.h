/* The things that a user does to a database, each in one call, for the tests to interrupt. */
#ifndef TESTS_FAULTS_DEEDS_H
#define TESTS_FAULTS_DEEDS_H

#include "tests/support/model.h"

typedef enum deed {
    DEED_CREATE,
    DEED_LOAD,
    DEED_LOAD_BY_INSERTS,
    DEED_INSERT,
    DEED_DELETE,
    DEED_DROP,
    DEED_MIXED, /* all kinds of update, to both layers */
    DEED_COMPACT,
    DEED_BACKUP,
    DEED_LOAD_SPILLING, /* fills a layer of SPILLING_CAPACITY */
    DEED_READ,          /* opens, queries, fetches, scans and refreshes */
    DEED_CHECK,
    DEED_COUNT
} deed;

enum { SMALL_CAPACITY = 400, SPILLING_CAPACITY = 14000 };

extern const char *const deed_names[DEED_COUNT];

/* A folder with a database, and a place for its backup. */
typedef struct stage {
    char folder[420], path[440], backup[440];
    hl_db *db;
} stage;

/* An empty folder of this name, whatever was there before. */
stage stage_make(const char *name);
void stage_close(stage *self);

/* Without a stage only the model changes. After a failure the model is of no use. */
hl_status deed_do(deed what, model *state, stage *where);

/* Any deed that writes, fit for a small database that exists. */
deed deed_draw(test_random *random);

/* Judges the files that a crash in a deed left. NULL if they hold the state after it, or the state
 * before it if it had not returned, are sound, and can be written again; otherwise what is wrong.
 */
const char *stage_recover(stage *self, deed what, const model *before, const model *after,
                          bool returned);

/* NULL if the database at path is sound and holds this state. */
const char *audit_path(const model *state, const char *path);

#endif
