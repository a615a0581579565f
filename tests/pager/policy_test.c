/* Each eviction policy against a plain simulation that is fed the same requests. */
#include <inttypes.h>

#include "tests/support/expect.h"
#include "tests/support/scene.h"

enum { MOST_FRAMES = 64 };

typedef struct simulation {
    hl_policy policy;
    size_t frames, filled, hand;
    test_random random;
    struct {
        uint32_t page;
        uint64_t last_use;
        bool referenced;
    } frame[MOST_FRAMES];
    uint64_t requests, reads, reads_by_role[HL_ROLE_COUNT];
} simulation;

static size_t advance_hand(simulation *pool)
{
    size_t passed = pool->hand;
    pool->hand = (passed + 1) % pool->frames;
    return passed;
}

static size_t choose_victim(simulation *pool)
{
    require(pool->frames >= 2, "a pool of %zu frames", pool->frames);
    size_t oldest = 0;
    switch (pool->policy) {
    case HL_LRU:
        for (size_t i = 1; i < pool->frames; i++)
            if (pool->frame[i].last_use < pool->frame[oldest].last_use)
                oldest = i;
        break;
    case HL_CLOCK:
        while (pool->frame[pool->hand].referenced)
            pool->frame[advance_hand(pool)].referenced = false;
        return advance_hand(pool);
    case HL_FIFO:
        return advance_hand(pool);
    case HL_RANDOM:
        return draw_below(&pool->random, pool->frames);
    }
    return oldest;
}

static void simulate(void *context, uint32_t page, hl_role role, bool read)
{
    simulation *pool = context;
    size_t at = 0;
    while (at < pool->filled && pool->frame[at].page != page)
        at++;
    bool missing = at == pool->filled;
    require(read == missing, "policy %d, %zu frames: request %" PRIu64 " for page %u was a %s",
            pool->policy, pool->frames, pool->requests, page, read ? "miss" : "hit");
    if (missing) {
        at = pool->filled < pool->frames ? pool->filled++ : choose_victim(pool);
        pool->reads++;
        pool->reads_by_role[role]++;
    }
    pool->frame[at].page = page;
    pool->frame[at].last_use = ++pool->requests;
    pool->frame[at].referenced = true;
}

static scene uniform_scene(void)
{
    test_random random = {1};
    point_set facilities = shape_facilities(SHAPE_UNIFORM, 4000, &random);
    return scene_open(facilities, shape_users(SHAPE_UNIFORM, 4000, &random), NULL);
}

/* The counters of these queries, each of them asked twice so that even small pools have hits. */
static hl_stats run_queries(const scene *world, size_t count)
{
    hl_stats_reset(world->db.reader);
    for (size_t i = 0; i < 2 * count; i++) {
        hl_site site = site_stored(world->facilities.points[i / 2].key);
        hl_query query = scene_bichromatic(world, site, 1 + i / 2 % 20);
        hl_result result;
        require_ok(hl_run(world->db.reader, &query, &result));
    }
    hl_stats stats = {0};
    hl_stats_add(world->db.reader, &stats);
    return stats;
}

static void check_policy(scene *world, hl_policy policy, size_t frames)
{
    simulation pool = {.policy = policy, .frames = frames, .random = {frames + 40}};
    test_db_read(&world->db, &(hl_pool_options){.pages = frames,
                                                .policy = policy,
                                                .seed = pool.random.state,
                                                .trace = simulate,
                                                .context = &pool});
    hl_stats stats = run_queries(world, 100);
    require(pool.reads > 4 * frames && (frames < 10 || pool.reads < pool.requests),
            "%zu frames: the trace needs both evictions and hits", frames);
    cr_assert_eq(stats.total.page_requests, pool.requests);
    cr_assert_eq(stats.total.page_reads, pool.reads);
    cr_assert_arr_eq(stats.total.reads_by_role, pool.reads_by_role, sizeof pool.reads_by_role);

    uint64_t by_phase = 0;
    for (size_t phase = 0; phase < HL_PHASE_COUNT; phase++)
        by_phase += stats.phases[phase].page_reads;
    cr_assert_eq(by_phase, pool.reads);
    test_db_read(&world->db, NULL);
}

Test(policy, each_reads_the_pages_that_its_simulation_does)
{
    static const size_t frames[] = {2, 3, 10, 17, MOST_FRAMES};
    scene world = uniform_scene();
    for (hl_policy policy = HL_LRU; policy <= HL_RANDOM; policy++)
        for (size_t i = 0; i < COUNT_OF(frames); i++)
            check_policy(&world, policy, frames[i]);
    scene_close(&world);
}

Test(policy, a_warm_pool_reads_nothing_and_an_emptied_one_reads_all_again)
{
    scene world = uniform_scene();
    hl_counters cold = run_queries(&world, 20).total, warm = run_queries(&world, 20).total;
    cr_assert(cold.page_reads > 0 && warm.page_reads == 0);
    cr_assert_eq(warm.page_requests, cold.page_requests);
    hl_reader_empty_pool(world.db.reader);
    cr_assert_eq(run_queries(&world, 20).total.page_reads, cold.page_reads);
    scene_close(&world);
}
