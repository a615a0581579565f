/* The things that a user does to a database, each in one call, for the tests to interrupt. */
#ifndef TESTS_FAULTS_OPERATIONS_H
#define TESTS_FAULTS_OPERATIONS_H

#include "tests/support/model.h"

typedef enum operation {
    OPERATION_CREATE,
    OPERATION_LOAD,
    OPERATION_LOAD_BY_INSERTS,
    OPERATION_INSERT,
    OPERATION_DELETE,
    OPERATION_DROP,
    OPERATION_MIXED, /* all kinds of update, to both layers */
    OPERATION_COMPACT,
    OPERATION_BACKUP,
    OPERATION_LOAD_SPILLING, /* fills a layer of SPILLING_CAPACITY */
    OPERATION_READ,          /* opens, queries, fetches, scans and refreshes */
    OPERATION_CHECK,
    OPERATION_COUNT
} operation;

enum { SMALL_CAPACITY = 400, SPILLING_CAPACITY = 14000 };

extern const char *const operation_names[OPERATION_COUNT];

/* A folder with a database, and a path for its backup. */
typedef struct sandbox {
    char folder[420], path[440], backup[440];
    hl_db *db;
} sandbox;

/* An empty folder of this name, whatever was there before. */
sandbox sandbox_make(const char *name);
void sandbox_close(sandbox *self);

/* Without a sandbox only the model changes. After a failure the model is of no use. */
hl_status operation_do(operation what, model *state, sandbox *where);

/* Any operation that writes, fit for a small database that exists. */
operation operation_draw(test_random *random);

/* Checks the files that a crash in an operation left. Returns NULL if they are sound, can be
 * written again, and hold the state after the operation, or that before it if it had not returned.
 * Otherwise returns what is wrong. */
const char *sandbox_recover(sandbox *self, operation what, const model *before, const model *after,
                            bool returned);

/* NULL if the database at path is sound and holds this state. */
const char *audit_path(const model *state, const char *path);

#endif
