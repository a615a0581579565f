/* Readers that have one pool between them. */
#include "tests/concurrency/worker.h"

TestSuite(team, .timeout = 120);

enum { MEMBERS = 4 };

static uint64_t reads_of(hl_reader *const *readers, size_t count)
{
    hl_stats sum = {0};
    for (size_t i = 0; i < count; i++)
        hl_stats_add(readers[i], &sum);
    return sum.total.page_reads;
}

static uint64_t reads_alone(const test_db *db, uint64_t pages)
{
    hl_reader *alone;
    require_ok(hl_reader_clone(db->reader, &(hl_pool_options){.pages = pages}, &alone));
    require(versioned_read(alone) == 0, "the first version");
    const uint64_t reads = reads_of(&alone, 1);
    hl_reader_close(alone);
    return reads;
}

static void *read_first_version(void *reader)
{
    insist(versioned_read(reader) == 0);
    return NULL;
}

static uint64_t reads_together(const test_db *db, uint64_t pages)
{
    hl_reader *team[MEMBERS];
    pthread_t threads[MEMBERS];
    require_ok(hl_reader_team(db->reader, &(hl_pool_options){.pages = pages}, MEMBERS, team));
    for (size_t i = 0; i < MEMBERS; i++)
        insist(pthread_create(&threads[i], NULL, read_first_version, team[i]) == 0);
    for (size_t i = 0; i < MEMBERS; i++)
        insist(pthread_join(threads[i], NULL) == 0);
    const uint64_t reads = reads_of(team, MEMBERS);
    for (size_t i = 0; i < MEMBERS; i++)
        hl_reader_close(team[i]);
    return reads;
}

Test(team, threads_read_each_page_once_if_the_pool_holds_all)
{
    test_db db = versioned_create();
    test_db_read(&db, NULL);
    const uint64_t once = reads_alone(&db, 0);
    require(once > 0, "pages are read");
    for (int round = 0; round < 20; round++)
        require(reads_together(&db, 0) == once, "round %d", round);
    test_db_close(&db);
}

Test(team, threads_divide_a_smaller_pool)
{
    test_db db = versioned_create();
    test_db_read(&db, NULL);
    require(reads_together(&db, 3 * MEMBERS + 1) == MEMBERS * reads_alone(&db, 3), "equal parts");
    require(reads_together(&db, 2) == MEMBERS * reads_alone(&db, 2), "two pages at least");
    hl_reader *team[MEMBERS];
    const hl_status status =
        hl_reader_team(db.reader, &(hl_pool_options){.pages = 1}, MEMBERS, team);
    require(status == HL_INVALID && !team[0] && !team[MEMBERS - 1], "a pool of one page");
    test_db_close(&db);
}

Test(team, a_member_that_moves_on_leaves_the_others_their_pages)
{
    test_db db = versioned_create();
    test_db_read(&db, NULL);
    hl_reader *team[MEMBERS];
    require_ok(hl_reader_team(db.reader, NULL, MEMBERS, team));
    require(versioned_read(team[0]) == 0, "the first version");
    hl_reader_close(team[0]);

    versioned_commit(db.db, 1);
    require_ok(hl_reader_refresh(team[1]));
    require(versioned_read(team[1]) == 1, "the new commit");
    hl_reader_empty_pool(team[2]);
    require(versioned_read(team[2]) == 0 && reads_of(&team[2], 1) == reads_alone(&db, 0),
            "an emptied pool is cold");
    require(versioned_read(team[3]) == 0 && reads_of(&team[3], 1) == 0, "the first member's pages");
    for (size_t i = 1; i < MEMBERS; i++)
        hl_reader_close(team[i]);
    test_db_close(&db);
}
