/* The miss curves against simulations that follow the definitions. */
#include "base/random.h"
#include "tests/support/expect.h"
#include "tools/cli/failure.h"
#include "tools/lab/curve.h"
#include "tools/lab/sweep.h"

enum { PAGES = 7, SETS = 1 << PAGES, NEVER = 1000 };

static trace_part random_part(random_source *random)
{
    trace_part part = {0};
    const uint64_t length = random_bits(random) % 40, warming = random_bits(random) % 20;
    const bool warmed = random_bits(random) % 2, emptied = random_bits(random) % 3 == 0;
    for (uint64_t time = 0; time < length; time++) {
        if (warmed && time == warming)
            trace_part_mark(&part, STEP_COUNTING);
        if (emptied && random_bits(random) % 10 == 0)
            trace_part_mark(&part, STEP_EMPTIED);
        trace_part_add(&part, (uint32_t)(random_bits(random) % PAGES));
    }
    return part;
}

/* Tries every eviction, keeping the fewest reads that lead to each set of pages. */
static uint64_t fewest_reads(const trace_part *part, int frames)
{
    const trace_request *requests = (const void *)part->requests.data;
    unsigned cost[SETS], least = 0;
    for (size_t time = 0; time < part->requests.size / sizeof *requests; time++) {
        if (time == 0 || requests[time].emptyings != requests[time - 1].emptyings)
            for (unsigned set = 0; set < SETS; set++)
                cost[set] = set ? NEVER : least;
        const unsigned wanted = 1U << requests[time].page;
        unsigned next[SETS];
        for (unsigned set = 0; set < SETS; set++)
            next[set] = NEVER;
        least = NEVER;
        for (unsigned set = 0; set < SETS; set++)
            for (unsigned evicted = 0; evicted <= PAGES; evicted++) {
                const unsigned after = (set & ~(1U << evicted)) | wanted;
                const unsigned reads = cost[set] + (!(set & wanted) && time >= part->first_counted);
                if (__builtin_popcount(after) <= frames && reads < next[after]) {
                    next[after] = reads;
                    least = reads < least ? reads : least;
                }
            }
        memcpy(cost, next, sizeof cost);
    }
    return least;
}

static uint64_t lru_reads(const trace_part *part, size_t frames)
{
    const trace_request *requests = (const void *)part->requests.data;
    uint32_t stack[PAGES + 1];
    uint64_t reads = 0;
    for (size_t time = 0, held = 0; time < part->requests.size / sizeof *requests; time++) {
        if (time > 0 && requests[time].emptyings != requests[time - 1].emptyings)
            held = 0;
        size_t at = 0;
        while (at < held && stack[at] != requests[time].page)
            at++;
        reads += at == held && time >= part->first_counted;
        held += at == held && held < frames;
        memmove(stack + 1, stack, at * sizeof *stack);
        stack[0] = requests[time].page;
    }
    return reads;
}

Test(curve, equals_simulated_lru_and_the_optimum_by_brute_force)
{
    random_source random = {1};
    int optimum_wins = 0;
    for (int round = 0; round < 300; round++) {
        trace_part part = random_part(&random);
        miss_curve curve;
        require(curve_make(&curve, &part), "round %d", round);
        for (int frames = 1; frames <= PAGES; frames++) {
            require(curve_lru(&curve, frames) == lru_reads(&part, frames), "round %d", round);
            require(curve_optimum(&curve, frames) == fewest_reads(&part, frames),
                    "round %d, %d frames", round, frames);
            optimum_wins += curve_optimum(&curve, frames) < curve_lru(&curve, frames);
        }
        curve_free(&curve);
        trace_part_free(&part);
    }
    require(optimum_wins > 300, "%d", optimum_wins);
}

Test(sweep, a_disagreement_names_the_site_and_both_algorithms)
{
    site two[] = {{.label = 0}, {.label = 2}};
    const site_list sites = {{.data = (char *)two, .size = sizeof two}, {.data = "7\00042"}};
    const sweep_row six = {.query = {HL_RKNN, "six", .k = 3}},
                    tpl = {.query = {HL_RKNN, "tpl", .k = 3}};
    const uint64_t expected[] = {1, 2}, found[] = {1, 3};
    require(sweep_agree(&sites, &six, expected, &tpl, expected), "equal digests");
    require(!sweep_agree(&sites, &six, expected, &tpl, found), "different digests");
    require(strstr(last_failure()->message,
                   "--id 42 differ between 'rknn --algo six -k 3' and 'rknn --algo tpl -k 3'"),
            "%s", last_failure()->message);
}
