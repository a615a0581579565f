/* Under AddressSanitizer, reading a page after the pager's promise has ended stops the program. */
#include <sys/wait.h>
#include <unistd.h>

#include "database/reader.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

#if CAN_POISON

static test_db several_pages(void)
{
    hl_point points[200];
    for (size_t i = 0; i < COUNT_OF(points); i++)
        points[i] = (hl_point){(int64_t)i + 1, (double)i, 1};
    test_db db = test_db_create(HL_MIN_PAGE_SIZE);
    test_db_load(&db, "f", (point_set){points, COUNT_OF(points)}, NULL);
    test_db_read(&db, NULL);
    return db;
}

/* A child process reads the page's last byte, with the sanitizer's report turned off. */
static bool read_is_caught(const page_header *page)
{
    const pid_t child = fork();
    if (child == 0) {
        __sanitizer_set_report_path("stderr");
        close(STDERR_FILENO);
        (void)((const volatile uint8_t *)page)[HL_MIN_PAGE_SIZE - 1];
        _exit(0);
    }
    int status;
    require(waitpid(child, &status, 0) == child, "the child was lost");
    return status != 0;
}

static void check_requests(pager *pages)
{
    const page_header *first, *again, *second;
    require_ok(pager_read_any(pages, 1, &first));
    require_ok(pager_read_any(pages, 1, &again));
    cr_assert(again == first && !read_is_caught(first));
    require_ok(pager_read_any(pages, 2, &second));
    cr_assert(read_is_caught(first) && !read_is_caught(second));
    require_ok(pager_read_any(pages, 1, &again));
    cr_assert(read_is_caught(second) && !read_is_caught(again));
}

Test(poison, a_readers_stale_page_is_caught_in_its_own_pool_and_in_a_common_one)
{
    test_db db = several_pages();
    check_requests(&db.reader->pages);
    hl_reader *team[2];
    const page_header *others;
    require_ok(hl_reader_team(db.reader, NULL, 2, team));
    cr_assert(team[0]->pages.common.pool != NULL);
    require_ok(pager_read_any(&team[1]->pages, 2, &others));
    check_requests(&team[0]->pages);
    cr_assert(!read_is_caught(others));
    hl_reader_close(team[0]);
    hl_reader_close(team[1]);
    test_db_close(&db);
}

Test(poison, a_writers_stale_or_freed_page_is_caught)
{
    test_db db = several_pages();
    pager pages;
    page_id number;
    page_header *first, *second;
    require_ok(pager_begin(&pages, db.reader->pages.store));
    check_requests(&pages);
    require_ok(pager_create(&pages, PAGE_BTREE, &number, &first));
    require_ok(pager_create(&pages, PAGE_BTREE, &number, &second));
    cr_assert(read_is_caught(first) && !read_is_caught(second));
    require_ok(pager_free(&pages, number));
    cr_assert(read_is_caught(second));
    pager_close(&pages);
    test_db_close(&db);
}

#endif
