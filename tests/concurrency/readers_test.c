/* Readers beside a writer. `make test-tsan` runs the tests with "thread" in their names. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/concurrency/worker.h"

TestSuite(readers, .timeout = 120);

enum { COMMITS = 40, COMPACT_EVERY = 16 };

static void reopen(hl_db *db, worker_signals *shared)
{
    for (int last = 0; !shared->stop; shared->rounds++) {
        const int committed = shared->committed, seen = versioned_read_last(db);
        insist(seen >= committed && seen >= last && seen <= shared->committed + 1);
        last = seen;
    }
}

static void refresh(hl_db *db, worker_signals *shared)
{
    hl_reader *reader;
    insist_ok(hl_reader_open(db, NULL, &reader));
    for (; !shared->stop; shared->rounds++) {
        const int committed = shared->committed;
        insist_ok(hl_reader_refresh(reader));
        insist(versioned_read(reader) >= committed);
    }
    hl_reader_close(reader);
}

/* Keeps each snapshot for several commits, handing it from clone to clone. The pool is too small to
 * hide a page that was overwritten. */
static void linger(hl_db *db, worker_signals *shared)
{
    const hl_pool_options tiny = {.pages = 2};
    while (!shared->stop) {
        hl_reader *reader, *clone;
        insist_ok(hl_reader_open(db, &tiny, &reader));
        const int version = versioned_read(reader);
        for (; !shared->stop && shared->committed < version + 6; shared->rounds++) {
            insist_ok(hl_reader_clone(reader, &tiny, &clone));
            hl_reader_close(reader);
            reader = clone;
            insist(versioned_read(reader) == version);
        }
        hl_reader_close(reader);
    }
}

static void check(hl_db *db, worker_signals *shared)
{
    for (; !shared->stop; shared->rounds++)
        insist_ok(hl_check(db, NULL, NULL));
}

static void write_beside(const test_db *db, worker_kind kind, worker_role *const *roles,
                         size_t count)
{
    worker_signals *shared = worker_signals_create();
    worker readers[8];
    for (size_t i = 0; i < count; i++)
        worker_start(&readers[i], kind, db, roles[i], shared);
    for (int version = 1; version <= COMMITS; version++) {
        await_at_least(&shared->rounds, version * (int)count);
        versioned_commit(db->db, version);
        shared->committed = version;
        if (version % COMPACT_EVERY == 0)
            require_ok(hl_compact(db->db, NULL));
    }
    shared->stop = true;
    for (size_t i = 0; i < count; i++)
        worker_join(&readers[i]);
    require(versioned_read_last(db->db) == COMMITS, "the last commit");
    require_ok(hl_check(db->db, NULL, NULL));
}

static worker_role *const EVERY_READER[] = {reopen, refresh, linger, check, reopen};

static void read_while_writing(worker_kind kind)
{
    test_db db = versioned_create();
    write_beside(&db, kind, EVERY_READER, COUNT_OF(EVERY_READER));
    test_db_close(&db);
}

Test(readers, threads_on_one_handle_see_whole_commits)
{
    read_while_writing(THREAD_SAME_HANDLE);
}

Test(readers, threads_with_a_handle_each_see_whole_commits)
{
    read_while_writing(THREAD_OWN_HANDLE);
}

Test(readers, processes_see_whole_commits)
{
    read_while_writing(PROCESS);
}

static void back_up(hl_db *db, worker_signals *shared)
{
    for (int number = 0; !shared->stop; number++, shared->rounds++) {
        char path[512];
        snprintf(path, sizeof path, "%s/copy%d", test_folder(), number);
        const int committed = shared->committed;
        hl_db *copy;
        insist_ok(hl_backup(db, path, NULL, NULL));
        insist_ok(hl_open(path, NULL, &copy));
        insist_ok(hl_check(copy, NULL, NULL));
        insist(versioned_read_last(copy) >= committed);
        hl_close(copy);
    }
}

Test(readers, a_thread_backs_up_under_a_writer)
{
    test_db db = versioned_create();
    write_beside(&db, THREAD_SAME_HANDLE, (worker_role *[]){back_up}, 1);
    test_db_close(&db);
}

static void set_modes(const test_db *db, mode_t directory, mode_t files)
{
    static const char *const names[] = {"pages", "catalog.mdb"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char path[sizeof db->path + 16];
        snprintf(path, sizeof path, "%s/%s", db->path, names[i]);
        require(chmod(path, files) == 0, "%s", path);
    }
    require(chmod(db->path, directory) == 0 && chmod(test_folder(), 0755) == 0, "%s", db->path);
}

static void read_but_fail_to_write(hl_db *db, worker_signals *shared)
{
    (void)shared;
    hl_txn *txn;
    insist(hl_begin(db, &txn) == HL_IO);
    insist(versioned_read_last(db) == 0);
    insist_ok(hl_check(db, NULL, NULL));
}

Test(readers, need_no_permission_to_write)
{
    test_db db = versioned_create();
    worker stranger;
    set_modes(&db, 0555, 0444);
    worker_start(&stranger, PROCESS_UNPRIVILEGED, &db, read_but_fail_to_write,
                 worker_signals_create());
    worker_join(&stranger);
    set_modes(&db, 0755, 0644);
    test_db_close(&db);
}

Test(readers, of_another_user_see_whole_commits)
{
    if (geteuid() != 0)
        cr_skip_test("only root can be two users");
    test_db db = versioned_create();
    set_modes(&db, 0755, 0644);
    write_beside(&db, PROCESS_UNPRIVILEGED, EVERY_READER, COUNT_OF(EVERY_READER));
    test_db_close(&db);
}
