/* Who waits for whom, and which pages are reused, with the workers taking turns. */
#include <unistd.h>

#include "tests/concurrency/worker.h"

TestSuite(turns, .timeout = 120);

static void commit_range(hl_db *db, int first, int last)
{
    for (int version = first; version <= last; version++)
        versioned_commit(db, version);
}

static void read_on_cue(hl_db *db, worker_signals *shared)
{
    await_at_least(&shared->ready, 1);
    insist(versioned_read_last(db) == 0);
    insist_ok(hl_check(db, NULL, NULL));
}

static void read_past_an_open_transaction(worker_kind kind)
{
    test_db db = versioned_create();
    worker_signals *shared = worker_signals_create();
    worker reader;
    hl_txn *txn;
    worker_start(&reader, kind, &db, read_on_cue, shared);
    require_ok(hl_begin(db.db, &txn));
    versioned_write(txn, 1);
    shared->ready = 1;
    worker_join(&reader);
    require_ok(hl_commit(txn));
    require(shared->waiting == 0 && versioned_read_last(db.db) == 1, "after the commit");
    test_db_close(&db);
}

Test(locking, a_reading_thread_does_not_wait_for_a_transaction)
{
    read_past_an_open_transaction(THREAD_SAME_HANDLE);
}

Test(locking, a_reading_process_does_not_wait_for_a_transaction)
{
    read_past_an_open_transaction(PROCESS);
}

static void write_on_cue(hl_db *db, worker_signals *shared)
{
    await_at_least(&shared->ready, 1);
    versioned_commit(db, 2);
    shared->committed = 2;
}

static void wait_as_second_writer(worker_kind kind)
{
    test_db db = versioned_create();
    worker_signals *shared = worker_signals_create();
    worker second;
    hl_txn *txn;
    worker_start(&second, kind, &db, write_on_cue, shared);
    require_ok(hl_begin(db.db, &txn));
    shared->ready = 1;
    await_at_least(&shared->waiting, 1);
    versioned_write(txn, 1);
    require(shared->committed == 0, "the second writer did not wait");
    require_ok(hl_commit(txn));
    worker_join(&second);
    require(shared->waiting == 1 && versioned_read_last(db.db) == 2, "both commits, in order");
    test_db_close(&db);
}

Test(locking, a_second_writing_thread_waits)
{
    wait_as_second_writer(THREAD_OWN_HANDLE);
}

Test(locking, a_second_writing_process_waits)
{
    wait_as_second_writer(PROCESS);
}

enum { TURNS = 10 };

static void add_versions(hl_db *db, worker_signals *shared)
{
    (void)shared;
    for (int turn = 0; turn < TURNS; turn++) {
        hl_txn *txn;
        insist_ok(hl_begin(db, &txn));
        versioned_write(txn, versioned_read_last(db) + 1);
        insist_ok(hl_commit(txn));
    }
}

Test(locking, competing_threads_lose_no_commit)
{
    static const worker_kind kinds[] = {THREAD_SAME_HANDLE, THREAD_SAME_HANDLE, THREAD_OWN_HANDLE};
    test_db db = versioned_create();
    worker_signals *shared = worker_signals_create();
    worker writers[COUNT_OF(kinds)];
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        worker_start(&writers[i], kinds[i], &db, add_versions, shared);
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        worker_join(&writers[i]);
    require(versioned_read_last(db.db) == TURNS * (int)COUNT_OF(kinds), "a commit was lost");
    test_db_close(&db);
}

/* With locks that belong to a process, closing any handle would drop those of the others. */
Test(locking, a_snapshot_outlasts_many_commits_and_other_handles)
{
    test_db db = versioned_create();
    commit_range(db.db, 1, 5);
    test_db_read(&db, &(hl_pool_options){.pages = 2});
    for (int version = 6; version <= 30; version++) {
        hl_db *other;
        require_ok(hl_open(db.path, NULL, &other));
        versioned_commit(other, version);
        if (version % 10 == 0)
            require_ok(hl_compact(other, NULL));
        hl_close(other);
        require(versioned_read(db.reader) == 5 && versioned_read_last(db.db) == version, "%d",
                version);
    }
    test_db_close(&db);
}

static void write_as_asked(hl_db *db, worker_signals *shared)
{
    for (int version = 1;; version++) {
        await_at_least(&shared->ready, version);
        if (shared->stop)
            return;
        versioned_commit(db, version);
        shared->committed = version;
    }
}

/* The pool holds every page, and the writer uses the same physical and logical pages repeatedly. */
Test(locking, a_refresh_forgets_the_pages_that_another_process_reused)
{
    test_db db = versioned_create();
    worker_signals *shared = worker_signals_create();
    worker writer;
    worker_start(&writer, PROCESS, &db, write_as_asked, shared);
    test_db_read(&db, NULL);
    const size_t first_size = versioned_file_size(&db);
    int version = 0;
    for (int round = 0; round < 30; round++) {
        require(versioned_read(db.reader) == version, "version %d", version);
        shared->ready = version += 1 + round % 3;
        await_at_least(&shared->committed, version);
        require_ok(hl_reader_refresh(db.reader));
    }
    require(versioned_file_size(&db) < 10 * first_size, "%d commits reused no pages", version);
    shared->stop = true;
    shared->ready++;
    worker_join(&writer);
    test_db_close(&db);
}

static void read_for_ever(hl_db *db, worker_signals *shared)
{
    hl_reader *reader;
    insist_ok(hl_reader_open(db, NULL, &reader));
    shared->ready = 1;
    for (;;)
        pause();
}

Test(locking, a_killed_reader_keeps_no_read_lock)
{
    test_db db = versioned_create();
    worker reader;
    worker_start_until_ready(&reader, &db, read_for_ever);
    const size_t first_size = versioned_file_size(&db);
    commit_range(db.db, 1, 10);
    const size_t held_size = versioned_file_size(&db);
    require(held_size > first_size, "the reader's pages were not kept");
    worker_kill(&reader);
    commit_range(db.db, 11, 40);
    require(versioned_file_size(&db) <= held_size, "the file went on growing");
    require_ok(hl_compact(db.db, NULL));
    require(versioned_file_size(&db) < 2 * first_size && versioned_read_last(db.db) == 40,
            "compacted");
    test_db_close(&db);
}

static void write_for_ever(hl_db *db, worker_signals *shared)
{
    hl_txn *txn;
    insist_ok(hl_begin(db, &txn));
    versioned_write(txn, 7);
    shared->ready = 1;
    for (;;)
        pause();
}

Test(locking, a_killed_writer_lets_the_next_one_in)
{
    test_db db = versioned_create();
    worker writer;
    worker_start_until_ready(&writer, &db, write_for_ever);
    worker_kill(&writer);
    versioned_commit(db.db, 1);
    require(versioned_read_last(db.db) == 1, "the next writer's commit");
    require_ok(hl_check(db.db, NULL, NULL));
    test_db_close(&db);
}
