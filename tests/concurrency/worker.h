/* Runs a function beside the test, in a thread or in a process. */
#ifndef TESTS_CONCURRENCY_WORKER_H
#define TESTS_CONCURRENCY_WORKER_H

#include <pthread.h>
#include <stdatomic.h>
#include <sys/types.h>

#include "tests/concurrency/versioned.h"

typedef enum worker_kind {
    THREAD_SAME_HANDLE,
    THREAD_OWN_HANDLE,
    PROCESS,
    PROCESS_UNPRIVILEGED /* as the user "nobody", if the tests run as root */
} worker_kind;

/* What the test and its workers tell each other, in memory that they all share. */
typedef struct worker_signals {
    atomic_int committed; /* a version that has been committed */
    atomic_int ready, waiting, stop;
    atomic_int rounds;
} worker_signals;

typedef void worker_role(hl_db *db, worker_signals *shared);

typedef struct worker {
    worker_kind kind;
    const test_db *db;
    worker_role *role;
    worker_signals *shared;
    pthread_t thread;
    pid_t process;
} worker;

worker_signals *worker_signals_create(void);
void await_at_least(const atomic_int *counter, int least);

/* A worker's own handle counts its waits for another writer in shared->waiting. */
void worker_start(worker *self, worker_kind kind, const test_db *db, worker_role *role,
                  worker_signals *shared);

/* Starts a process with signals of its own, and waits until it sets ready. */
void worker_start_until_ready(worker *self, const test_db *db, worker_role *role);

/* Fails the test unless the role returned. */
void worker_join(worker *self);
void worker_kill(worker *self);

#endif
