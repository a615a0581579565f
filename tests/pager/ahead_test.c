/* Reading ahead changes no answer and no request, and accounts for every page that it reads. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/faults.h"
#include "database/reader.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { PAGE_SIZE = HL_MIN_PAGE_SIZE, POINTS = 60000, SITES = 300, STRETCH = 20 };

typedef enum way { CACHED, QUEUED, UNQUEUED, WAYS } way;

static void load_points(test_db *db, const char *layer)
{
    hl_point *points = test_array(POINTS, sizeof *points);
    random_source random = {(uint64_t)*layer};
    for (size_t i = 0; i < POINTS; i++)
        points[i] = (hl_point){(int64_t)i + 1, (double)(random_bits(&random) >> 44),
                               (double)(random_bits(&random) >> 44)};
    test_db_load(db, layer, (point_set){points, POINTS}, NULL);
    free(points);
}

static test_db many_pages(void)
{
    (void)test_folder();
    test_db db = test_db_create(PAGE_SIZE);
    load_points(&db, "f");
    return db;
}

/* False if this system cannot read in that way. */
static bool read_in(test_db *db, way chosen, uint64_t pages)
{
    setenv("HINTERLAND_IO_URING", chosen == UNQUEUED ? "0" : "1", 1);
    const hl_pool_options options = {.pages = pages, .direct = chosen != CACHED};
    hl_reader *probe;
    const page_header *page;
    const bool works = hl_reader_open(db->db, &options, &probe) == HL_OK &&
                       pager_read_any(&probe->pages, 1, &page) == HL_OK &&
                       (pager_overlap(&probe->pages) > 0) == (chosen == QUEUED);
    hl_reader_close(probe);
    if (works)
        test_db_read(db, &options);
    return works;
}

static hl_counters counted(const hl_reader *reader)
{
    hl_stats stats = {0};
    hl_stats_add(reader, &stats);
    return stats.total;
}

static hl_status read_pages(hl_reader *reader, page_id first, page_id last)
{
    const page_header *page;
    for (page_id number = first; number <= last; number++) {
        TRY(pager_read_any(&reader->pages, number, &page));
        require(page->number == number, "page %u for %u", page->number, number);
    }
    return HL_OK;
}

static uint64_t influence_digest(const test_db *db)
{
    hl_influence_result result;
    const hl_influence_query query = {
        .layer = test_db_layer(db, "f"), .users = test_db_layer(db, "u"), .k = 1};
    require_ok(hl_influence(db->reader, &query, &result));
    uint64_t digest = 0;
    for (size_t i = 0; i < POINTS; i++)
        digest = digest * 31 + result.rows[i].count;
    return digest;
}

Test(ahead, influence_reads_the_same_pages_and_leaves_the_pool)
{
    test_db db = many_pages();
    load_points(&db, "u");
    test_db_read(&db, NULL);
    hl_reader_set_read_ahead(db.reader, false);
    const uint64_t digest = influence_digest(&db);
    const hl_counters on_demand = counted(db.reader);
    cr_assert(db.reader->pages.pool.filled == on_demand.page_reads);
    for (way each = 0; each < WAYS; each++) {
        if (!read_in(&db, each, 0))
            continue;
        cr_assert(influence_digest(&db) == digest);
        const hl_counters ahead = counted(db.reader);
        cr_assert(ahead.page_requests == on_demand.page_requests);
        cr_assert(ahead.page_reads - hl_unused_reads(db.reader) == on_demand.page_reads);
        require(db.reader->pages.pool.filled < on_demand.page_reads / 5, "%u frames",
                db.reader->pages.pool.filled);
    }
    test_db_close(&db);
}

Test(ahead, pages_read_in_vain_are_counted_and_a_small_pool_reads_none)
{
    test_db db = many_pages();
    for (way each = 0; each < WAYS; each++) {
        for (uint64_t pages = 255; pages <= 256 && read_in(&db, each, pages); pages++) {
            require_ok(read_pages(db.reader, 1, STRETCH));
            const uint64_t unused = hl_unused_reads(db.reader);
            cr_assert((unused > 0) == (pages == 256) && unused <= STRETCH);
            cr_assert(counted(db.reader).page_reads == STRETCH + unused);
        }
    }
    test_db_close(&db);
}

static int open_pages(const test_db *db)
{
    char path[sizeof db->path + 8];
    snprintf(path, sizeof path, "%s/pages", db->path);
    return open(path, O_WRONLY);
}

static off_t offset_of(const test_db *db, page_id number)
{
    return (off_t)page_map_get(&db->reader->pages.state->map, number).physical * PAGE_SIZE;
}

static void check_only_the_next_fails(test_db *db, const char *words)
{
    for (way each = 0; each < WAYS; each++) {
        if (!read_in(db, each, 0))
            continue;
        require_ok(read_pages(db->reader, 1, STRETCH));
        cr_assert(window_has(db->reader->pages.ahead.window, STRETCH + 1));
        require_error(read_pages(db->reader, STRETCH + 1, STRETCH + 1), HL_DAMAGED, words);
    }
}

Test(ahead, damage_fails_only_the_request_for_that_page)
{
    test_db db = many_pages();
    test_db_read(&db, NULL);
    const int descriptor = open_pages(&db);
    const off_t next = offset_of(&db, STRETCH + 1);
    cr_assert(pwrite(descriptor, "damage", 6, next + 100) == 6);
    check_only_the_next_fails(&db, "fails its checksum");
    for (way each = 0; each < WAYS; each++) {
        if (!read_in(&db, each, 0))
            continue;
        cr_assert(ftruncate(descriptor, next) == 0);
        require_ok(read_pages(db.reader, 1, STRETCH));
        require_error(read_pages(db.reader, STRETCH + 1, STRETCH + 1), HL_DAMAGED, "cut short");
        pager_drop_ahead(&db.reader->pages);
        cr_assert(counted(db.reader).page_reads == STRETCH && hl_unused_reads(db.reader) == 0);
        cr_assert(ftruncate(descriptor, 1 << 24) == 0);
    }
    close(descriptor);
    test_db_close(&db);
}

Test(ahead, a_forked_child_and_its_parent_both_read_on)
{
    test_db db = many_pages();
    for (way each = 0; each < WAYS; each++) {
        if (!read_in(&db, each, 0))
            continue;
        require_ok(read_pages(db.reader, 1, 300));
        const pid_t child = fork();
        const hl_status status = read_pages(db.reader, 301, 1200);
        if (child == 0)
            _exit(status != HL_OK);
        int ending;
        cr_assert(status == HL_OK && waitpid(child, &ending, 0) == child && ending == 0);
    }
    test_db_close(&db);
}

Test(ahead, a_refresh_drops_what_was_read_ahead)
{
    test_db db = many_pages();
    test_db_read(&db, NULL);
    require_ok(read_pages(db.reader, 1, STRETCH));
    cr_assert(db.reader->pages.ahead.window != NULL);
    load_points(&db, "u");
    require_ok(hl_reader_refresh(db.reader));
    cr_assert(db.reader->pages.ahead.window == NULL);
    require_ok(read_pages(db.reader, 1, 1200));
    test_db_close(&db);
}

static int allocations_left;

static int fail_one_allocation(const fault_event *event)
{
    return event->kind == FAULT_ALLOCATE && allocations_left-- == 0 ? ENOMEM : 0;
}

Test(ahead, a_lack_of_memory_is_reported_and_the_reader_goes_on)
{
    test_db db = many_pages();
    for (way each = 0; each < WAYS; each++) {
        for (int failing = 0; failing < 4 && read_in(&db, each, 256); failing++) {
            require_ok(read_pages(db.reader, 1, 1));
            allocations_left = failing;
            fault_hook = fail_one_allocation;
            const hl_status status = read_pages(db.reader, 2, 600);
            fault_hook = NULL;
            /* The window takes two allocations. Without the queue's, reads are made one at a time.
             */
            cr_assert(status == (failing < 2 ? HL_NO_MEMORY : HL_OK));
            require_ok(read_pages(db.reader, 2, 600));
        }
    }
    test_db_close(&db);
}

/* Returns the reads that the queries had to make themselves. */
static uint64_t run_sites(const test_db *db, bool expects, uint64_t *digest)
{
    hl_query query = {.kind = HL_RKNN,
                      .layer = test_db_layer(db, "f"),
                      .users = test_db_layer(db, "u"),
                      .site.kind = HL_SITE_KEY,
                      .k = 5};
    uint64_t reads = 0;
    for (int64_t i = -HL_EXPECTED_QUERIES + 1; i < SITES; i++) {
        query.site.key = i + HL_EXPECTED_QUERIES;
        if (expects)
            cr_assert(hl_expect(db->reader, query.site.key <= SITES ? &query : NULL));
        if (i < 0)
            continue;
        hl_result result;
        query.site.key = i + 1;
        reads -= counted(db->reader).page_reads;
        require_ok(hl_run(db->reader, &query, &result));
        reads += counted(db->reader).page_reads;
        for (size_t row = 0; row < result.count; row++)
            *digest = *digest * 31 + (uint64_t)result.rows[row].key;
    }
    return reads;
}

Test(ahead, expected_queries_find_most_of_their_pages_read)
{
    test_db db = many_pages();
    load_points(&db, "u");
    test_db_read(&db, &(hl_pool_options){.pages = 512});
    uint64_t digest = 0, same = 0;
    const uint64_t alone = run_sites(&db, false, &digest);
    const uint64_t requests = counted(db.reader).page_requests;
    if (!read_in(&db, QUEUED, 512))
        cr_skip_test("no direct reads through io_uring here");
    const uint64_t left = run_sites(&db, true, &same);
    cr_assert(same == digest && counted(db.reader).page_requests == requests);
    require(left < alone / 4, "%d of %d reads are left", (int)left, (int)alone);
    test_db_close(&db);
}
