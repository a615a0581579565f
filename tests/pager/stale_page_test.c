/* A write that the device lost leaves a page that is sound in itself, and has the right number.
 * Only the checksum in the snapshot's map tells it from the committed one. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { PAGE_SIZE = HL_MIN_PAGE_SIZE, POINT_COUNT = 200 };

/* Every height gives the same tree, on the same pages. */
static test_db row_of_points(double height)
{
    hl_point points[POINT_COUNT];
    for (size_t i = 0; i < POINT_COUNT; i++)
        points[i] = (hl_point){(int64_t)i + 1, (double)i, height};
    test_db db = test_db_create(PAGE_SIZE);
    test_db_load(&db, "f", (point_set){points, POINT_COUNT}, NULL);
    return db;
}

static void put_page(const test_db *db, const char *file, size_t offset)
{
    char path[sizeof db->path + 8];
    snprintf(path, sizeof path, "%s/pages", db->path);
    const int descriptor = open(path, O_WRONLY);
    require(pwrite(descriptor, file + offset, PAGE_SIZE, (off_t)offset) == PAGE_SIZE, "%s", path);
    close(descriptor);
}

static hl_status read_every_node(test_db *db)
{
    test_db_read(db, NULL);
    const hl_query query = {
        .kind = HL_KNN, .algorithm = "brute", .layer = test_db_layer(db, "f"), .k = 1};
    hl_result result;
    return hl_run(db->reader, &query, &result);
}

Test(stale_page, is_damage_though_it_passes_its_own_checksum)
{
    test_db db = row_of_points(1), other = row_of_points(2);
    size_t size, other_size, tried = 0;
    char *committed = test_db_file(&db, "pages", &size);
    char *stale = test_db_file(&other, "pages", &other_size);
    require(size == other_size, "%zu and %zu bytes", size, other_size);
    for (size_t offset = PAGE_SIZE; offset < size; offset += PAGE_SIZE) {
        if (memcmp(committed + offset, stale + offset, PAGE_SIZE) == 0)
            continue;
        put_page(&db, stale, offset);
        require_error(read_every_node(&db), HL_DAMAGED, "not the page that was committed");
        put_page(&db, committed, offset);
        require_ok(read_every_node(&db));
        tried++;
    }
    require(tried > 2, "only %zu pages differ", tried);
    free(stale);
    free(committed);
    test_db_close(&other);
    test_db_close(&db);
}
