/* What a host program may do around the library: close its standard streams, fork, pass a
 * transaction between threads, be suspended, and race others to make a database. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/faults.h"
#include "tests/concurrency/worker.h"

TestSuite(host, .timeout = 120);

static int writes_seen;

/* Called in the middle of loads and commits, while temporary files and LMDB's are open. */
static int log_to_closed_streams(const fault_event *event)
{
    writes_seen += event->kind != FAULT_ALLOCATE;
    for (int stream = 0; stream <= STDERR_FILENO; stream++)
        insist(fcntl(stream, F_GETFD) < 0 && write(stream, "log\n", 4) < 0 && errno == EBADF);
    return 0;
}

static void work_without_streams(hl_db *db, worker_signals *shared)
{
    (void)db, (void)shared;
    char path[600];
    snprintf(path, sizeof path, "%s/quiet", test_folder());
    for (int stream = 0; stream <= STDERR_FILENO; stream++)
        close(stream);
    fault_hook = log_to_closed_streams;
    hl_db *quiet;
    hl_txn *txn;
    hl_loader *loader;
    insist_ok(hl_open(path, &(hl_open_options){.create = true}, &quiet));
    insist_ok(hl_begin(quiet, &txn));
    insist_ok(hl_load_begin(txn, "spilled", &(hl_load_options){.memory = 1 << 20}, &loader));
    for (int i = 0; i < 50000; i++)
        insist_ok(hl_load_row(loader, &(hl_row){.x = i % 223, .y = i}));
    insist_ok(hl_load_finish(loader, NULL));
    insist_ok(hl_commit(txn));
    insist_ok(hl_compact(quiet, NULL));
    insist_ok(hl_check(quiet, NULL, NULL));
    hl_close(quiet);
    insist(writes_seen > 10);
}

Test(host, no_file_takes_the_place_of_a_closed_standard_stream)
{
    test_db db = versioned_create();
    worker host;
    worker_start(&host, PROCESS, &db, work_without_streams, worker_signals_create());
    worker_join(&host);
    test_db_close(&db);
}

static void *open_and_close(void *signals)
{
    for (const worker_signals *shared = signals; !shared->stop;)
        close(open("/dev/null", O_RDONLY));
    return NULL;
}

static void begin_beside_a_busy_thread(hl_db *db, worker_signals *shared)
{
    pthread_t busy;
    close(STDOUT_FILENO);
    insist(pthread_create(&busy, NULL, open_and_close, shared) == 0);
    for (int i = 0; i < 1000; i++) {
        hl_txn *txn;
        insist_ok(hl_begin(db, &txn));
        insist(write(STDOUT_FILENO, "log\n", 4) < 0);
        hl_abort(txn);
    }
    shared->stop = 1;
    insist(pthread_join(busy, NULL) == 0);
}

Test(host, no_file_takes_a_standard_stream_that_the_host_has_just_let_go)
{
    test_db db = versioned_create();
    worker host;
    worker_start(&host, PROCESS, &db, begin_beside_a_busy_thread, worker_signals_create());
    worker_join(&host);
    test_db_close(&db);
}

static void reuse_descriptors_and_fork(hl_db *db, worker_signals *shared)
{
    (void)db, (void)shared;
    enum { DESCRIPTORS = 64 };
    const int log = open("/dev/null", O_WRONLY);
    for (int descriptor = STDERR_FILENO + 1; descriptor < DESCRIPTORS; descriptor++)
        insist(dup2(log, descriptor) == descriptor);
    const pid_t child = fork();
    for (int descriptor = STDERR_FILENO + 1; descriptor < DESCRIPTORS; descriptor++)
        insist(write(descriptor, "log\n", 4) == 4);
    int status = 0;
    insist(child == 0 || (waitpid(child, &status, 0) == child && status == 0));
    _exit(0);
}

Test(host, a_daemon_keeps_the_descriptors_that_it_has_taken_over)
{
    test_db db = versioned_create();
    worker daemon;
    worker_start(&daemon, PROCESS, &db, reuse_descriptors_and_fork, worker_signals_create());
    worker_join(&daemon);
    test_db_close(&db);
}

static void idle(hl_db *db, worker_signals *shared)
{
    (void)db;
    shared->ready = 1;
    await_at_least(&shared->stop, 1);
}

static void never_wait(void *context)
{
    insist(context != NULL);
}

static void commit_without_waiting(const test_db *db, int version)
{
    hl_db *other;
    require_ok(hl_open(db->path, &(hl_open_options){.on_wait = never_wait}, &other));
    versioned_commit(other, version);
    hl_close(other);
}

Test(host, a_forked_child_keeps_neither_the_writers_lock_nor_a_readers)
{
    test_db db = versioned_create();
    worker_signals *shared = worker_signals_create();
    hl_reader *reader;
    hl_txn *txn;
    worker child;
    require_ok(hl_reader_open(db.db, NULL, &reader));
    require_ok(hl_begin(db.db, &txn));
    versioned_write(txn, 1);
    worker_start(&child, PROCESS, &db, idle, shared);
    require_ok(hl_commit(txn));
    hl_reader_close(reader);
    const size_t first_size = versioned_file_size(&db);
    for (int version = 2; version <= 30; version++)
        commit_without_waiting(&db, version);
    require(versioned_file_size(&db) < 2 * first_size, "the child kept the reader's pages");
    shared->stop = 1;
    worker_join(&child);
    test_db_close(&db);
}

static void fork_and_wait_to_be_killed(hl_db *db, worker_signals *shared)
{
    hl_txn *txn;
    insist_ok(hl_begin(db, &txn));
    if (fork() == 0) {
        idle(db, shared);
        _exit(0);
    }
    for (;;)
        pause();
}

Test(host, the_child_of_a_killed_writer_does_not_keep_its_lock)
{
    test_db db = versioned_create();
    worker writer;
    worker_start_until_ready(&writer, &db, fork_and_wait_to_be_killed);
    worker_kill(&writer);
    commit_without_waiting(&db, 1);
    writer.shared->stop = 1;
    test_db_close(&db);
}

static struct {
    hl_db *db;
    hl_reader *reader;
    hl_txn *txn;
} parents;

static void use_the_parents_handles(hl_db *db, worker_signals *shared)
{
    (void)db, (void)shared;
    insist(versioned_read(parents.reader) == 0);
    insist_ok(hl_reader_refresh(parents.reader));
    insist(hl_delete(parents.txn, "ledger", "1") == HL_INVALID);
    insist(hl_commit(parents.txn) == HL_INVALID);
    hl_reader_close(parents.reader);
    hl_close(parents.db);
}

static void write_second(hl_db *db, worker_signals *shared)
{
    (void)shared;
    versioned_commit(db, 2);
}

Test(host, a_child_that_uses_and_closes_inherited_handles_leaves_the_parents_alone)
{
    test_db db = versioned_create();
    worker_signals *shared = worker_signals_create();
    worker child;
    parents.db = db.db;
    require_ok(hl_reader_open(db.db, &(hl_pool_options){.pages = 2}, &parents.reader));
    require_ok(hl_begin(db.db, &parents.txn));
    versioned_write(parents.txn, 1);
    worker_start(&child, PROCESS, &db, use_the_parents_handles, shared);
    worker_join(&child);
    worker_start(&child, PROCESS, &db, write_second, shared);
    await_at_least(&shared->waiting, 1);
    require_ok(hl_commit(parents.txn));
    worker_join(&child);
    for (int version = 3; version < 10; version++)
        versioned_commit(db.db, version);
    require(versioned_read(parents.reader) == 0 && versioned_read_last(db.db) == 9, "the versions");
    require_ok(hl_check(db.db, NULL, NULL));
    hl_reader_close(parents.reader);
    test_db_close(&db);
}

static void outlive_the_parents_reader(hl_db *db, worker_signals *shared)
{
    (void)db;
    insist(versioned_read(parents.reader) == 0);
    shared->ready = 1;
    await_at_least(&shared->committed, 1);
    insist(versioned_read(parents.reader) == 0);
}

Test(host, an_inherited_reader_that_is_in_use_keeps_its_snapshot)
{
    test_db db = versioned_create();
    worker_signals *shared = worker_signals_create();
    worker child;
    require_ok(hl_reader_open(db.db, &(hl_pool_options){.pages = 2}, &parents.reader));
    worker_start(&child, PROCESS, &db, outlive_the_parents_reader, shared);
    await_at_least(&shared->ready, 1);
    hl_reader_close(parents.reader);
    for (int version = 1; version < 8; version++)
        versioned_commit(db.db, version);
    shared->committed = 1;
    worker_join(&child);
    test_db_close(&db);
}

static void note_wait(void *context)
{
    worker_signals *shared = context;
    shared->waiting++;
}

static void begin_for_another(hl_db *db, worker_signals *shared)
{
    (void)shared;
    insist_ok(hl_begin(db, &parents.txn));
}

/* The second thread gets the stack, and so the thread-local addresses, of the first. */
Test(host, a_new_thread_waits_for_a_transaction_that_an_ended_thread_began)
{
    test_db db = versioned_create();
    worker_signals *shared = worker_signals_create();
    worker thread;
    hl_txn *second;
    hl_close(db.db);
    require_ok(
        hl_open(db.path, &(hl_open_options){.on_wait = note_wait, .context = shared}, &db.db));
    worker_start(&thread, THREAD_SAME_HANDLE, &db, begin_for_another, shared);
    worker_join(&thread);
    worker_start(&thread, THREAD_SAME_HANDLE, &db, write_second, shared);
    await_at_least(&shared->waiting, 1);
    versioned_write(parents.txn, 1);
    require_error(hl_begin(db.db, &second), HL_INVALID, "has a transaction open already");
    require_ok(hl_commit(parents.txn));
    worker_join(&thread);
    require(versioned_read_last(db.db) == 2, "both commits");
    test_db_close(&db);
}

static struct {
    hl_db *writer;
    int allocations_left, version;
} suspension;

/* Pauses the reader at one of its allocations while a writer makes several commits. */
static int commit_meanwhile(const fault_event *event)
{
    if (event->kind != FAULT_ALLOCATE || suspension.allocations_left-- != 0)
        return 0;
    for (int i = 0; i < 5; i++)
        versioned_commit(suspension.writer, ++suspension.version);
    return 0;
}

Test(host, a_reader_suspended_at_any_point_stalls_no_commit_and_then_reads_a_whole_one)
{
    test_db db = versioned_create();
    require_ok(hl_open(db.path, NULL, &suspension.writer));
    for (int step = 0; suspension.allocations_left < 0 || step == 0; step++) {
        hl_reader *reader;
        versioned_commit(suspension.writer, ++suspension.version);
        const int before = suspension.version;
        suspension.allocations_left = step;
        fault_hook = commit_meanwhile;
        const hl_status status = hl_reader_open(db.db, &(hl_pool_options){.pages = 2}, &reader);
        fault_hook = NULL;
        require_ok(status);
        const int seen = versioned_read(reader);
        require(seen == before || seen == suspension.version, "step %d saw %d", step, seen);
        hl_reader_close(reader);
    }
    require(suspension.version > 60, "the reader was hardly suspended");
    hl_close(suspension.writer);
    test_db_close(&db);
}

static const hl_open_options AS_LOAD_OPENS = {.create = true, .remove_unused = true};

static const char *new_path(void)
{
    static char path[600];
    snprintf(path, sizeof path, "%s/new", test_folder());
    return path;
}

static void load_one_point(hl_db *db)
{
    hl_txn *txn;
    hl_loader *loader;
    insist_ok(hl_begin(db, &txn));
    insist_ok(hl_load_begin(txn, "good", NULL, &loader));
    insist_ok(hl_load_row(loader, &(hl_row){.x = 1, .y = 2}));
    insist_ok(hl_load_finish(loader, NULL));
    insist_ok(hl_commit(txn));
}

Test(host, a_new_database_goes_only_when_its_last_creator_has_failed)
{
    hl_db *first, *second;
    for (int good = 0; good <= 1; good++) {
        require_ok(hl_open(new_path(), &AS_LOAD_OPENS, &first));
        require_ok(hl_open(new_path(), &AS_LOAD_OPENS, &second));
        hl_close(first);
        if (good)
            load_one_point(second);
        hl_close(second);
        require((access(new_path(), F_OK) == 0) == good, "good is %d", good);
    }
}

static void *create_and_fail(void *path)
{
    for (int i = 0; i < 3; i++) {
        hl_db *db;
        insist_ok(hl_open(path, &AS_LOAD_OPENS, &db));
        hl_close(db);
    }
    return NULL;
}

Test(host, a_load_succeeds_while_a_thread_makes_and_removes_its_database)
{
    const char *folder = test_folder();
    for (unsigned round = 0; round < 60; round++) {
        char path[600];
        pthread_t rival;
        hl_db *db;
        snprintf(path, sizeof path, "%s/race%u", folder, round);
        require(pthread_create(&rival, NULL, create_and_fail, path) == 0, "no thread");
        usleep(round * round * 4);
        require_ok(hl_open(path, &AS_LOAD_OPENS, &db));
        load_one_point(db);
        hl_close(db);
        require(pthread_join(rival, NULL) == 0, "cannot join");
        require_ok(hl_open(path, NULL, &db));
        require_ok(hl_check(db, NULL, NULL));
        hl_close(db);
    }
}
