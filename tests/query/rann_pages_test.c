/* The page reads of `standard` and `irq` on North America. TEST_FLAGS=--verbose shows the counts.
 */
#include <stdlib.h>

#include "tests/support/database.h"
#include "tests/support/expect.h"
#include "tests/support/north_america.h"

enum { QUERIES = 50 };

/* The points get keys that count from 1. */
static void load_layer(test_db *db, const char *layer, point_set set)
{
    for (size_t i = 0; i < set.count; i++)
        set.points[i].key = (int64_t)i + 1;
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
    const int64_t stride = (int64_t)hl_layer_describe(query.layer).points / QUERIES;
    for (int64_t i = 0; i < QUERIES; i++) {
        hl_result result;
        query.site = (hl_site){.kind = HL_SITE_KEY, .key = 1 + i * stride};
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
    load_layer(&db, "f", north_america_facilities());
    load_layer(&db, "u", north_america_users());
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
