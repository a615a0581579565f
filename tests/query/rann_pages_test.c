/* The page reads of `standard` and `irq` on North America. TEST_FLAGS=--verbose shows the counts.
 */
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { FACILITIES = 87902, USERS = 87901, QUERIES = 50 };

/* Lines of id, x and y. */
static void load_layer(test_db *db, const char *layer, const char *name, size_t count)
{
    const char *folder = getenv("DATA");
    char text[1024];
    snprintf(text, sizeof text, "%s/%s", folder ? folder : "", name);
    gzFile file = folder ? gzopen(text, "rb") : NULL;
    if (!file)
        cr_skip_test("set DATA to a folder with %s", name);
    point_set set = {test_array(count, sizeof(hl_point)), 0};
    for (char *rest; set.count < count && gzgets(file, text, sizeof text); set.count++) {
        (void)strtoll(text, &rest, 10);
        const double x = strtod(rest, &rest);
        set.points[set.count] = (hl_point){(int64_t)set.count + 1, x, strtod(rest, NULL)};
    }
    gzclose(file);
    require(set.count == count, "%s has %zu lines", name, set.count);
    test_db_load(db, layer, set, NULL);
    free(set.points);
}

static hl_stats measure(test_db *db, const char *algorithm, uint64_t pool)
{
    test_db_read(db, &(hl_pool_options){.pages = pool, .policy = HL_RANDOM, .seed = 1});
    hl_query query = {.kind = HL_RANN,
                      .algorithm = algorithm,
                      .factor = 1.5,
                      .layer = test_db_layer(db, "f"),
                      .users = test_db_layer(db, "u")};
    for (int64_t i = 0; i < QUERIES; i++) {
        hl_result result;
        query.site = (hl_site){.kind = HL_SITE_KEY, .key = 1 + i * (FACILITIES / QUERIES)};
        hl_reader_empty_pool(db->reader);
        require_ok(hl_run(db->reader, &query, &result));
    }
    hl_stats stats = {0};
    hl_stats_add(db->reader, &stats);
    cr_log_info("%s, pool %d: %.1f reads, %.1f requests, %.1f candidates, %.1f rows", algorithm,
                (int)pool, (double)stats.total.page_reads / QUERIES,
                (double)stats.total.page_requests / QUERIES,
                (double)stats.total.candidates / QUERIES, (double)stats.results / QUERIES);
    return stats;
}

Test(rann, pages_on_north_america)
{
    test_db db = test_db_create(4096);
    load_layer(&db, "f", "na-facilities.tsv.gz", FACILITIES);
    load_layer(&db, "u", "na-users.tsv.gz", USERS);
    for (uint64_t pool = 10; pool <= 1000; pool *= 10) {
        const hl_stats standard = measure(&db, "standard", pool);
        const hl_stats irq = measure(&db, "irq", pool);
        require(standard.results == irq.results, "the answers differ");
        /* irq's range queries go down the same few paths, so even 10 pages absorb most of them. */
        require(10 * standard.total.page_requests <= irq.total.page_requests, "requests");
        require(standard.total.page_reads < irq.total.page_reads, "reads");
    }
    test_db_close(&db);
}
