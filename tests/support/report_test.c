/* Left to itself, Criterion is silent about a skipped test, and passes a run of no tests. */
#include <criterion/criterion.h>
#include <criterion/hooks.h>
#include <stdio.h>

static bool any_started;

ReportHook(PRE_INIT)(struct criterion_test *test)
{
    (void)test;
    any_started = true;
}

ReportHook(POST_TEST)(struct criterion_test_stats *stats)
{
    if (stats->test_status == CR_STATUS_SKIPPED)
        fprintf(stderr, "[SKIP] %s::%s: %s\n", stats->test->category, stats->test->name,
                stats->message ? stats->message : "no reason given");
}

ReportHook(POST_ALL)(struct criterion_global_stats *stats)
{
    if (any_started)
        return;
    fputs("[FAIL] no test in the folders of DIRS matches FILTER\n", stderr);
    stats->tests_failed++;
}
