/* Memory is taken as it is needed, so a small job runs under `ulimit -v` whatever its budget. */
#include "tests/cli/run.h"

#ifdef __has_feature
#define HAS_FEATURE(name) __has_feature(name)
#else
#define HAS_FEATURE(name) 0
#endif

#define LIMITED "ulimit -v 100000; "

static void skip_if_sanitized(void)
{
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) ||                               \
    HAS_FEATURE(address_sanitizer) || HAS_FEATURE(thread_sanitizer)
    cr_skip_test("a sanitizer reserves terabytes of address space");
#endif
}

TestSuite(cli_address_space, .timeout = 120);

Test(cli_address_space, small_changes_fit)
{
    skip_if_sanitized();
    cli_write("rows", "id,x,y,spend\na,0,0,1\nb,1,0,2\nc,0,3,4\n");
    cli_write("more", "id,x,y,spend\nd,5,5,8\n");
    require_text(cli_ok(LIMITED "hinterland load db f rows --page-size 64K;"
                                "hinterland load db v rows --index vortree --memory 1000G;"
                                "hinterland insert db v more; hinterland delete db v --id a;"
                                "hinterland compact db; hinterland compact db --memory 1000G;"
                                "hinterland backup db copy; hinterland check copy > checked;"
                                "hinterland dump copy v"),
                 "id,x,y,spend\nb,1,0,2\nc,0,3,4\nd,5,5,8\n");
}

Test(cli_address_space, small_queries_fit)
{
    static const char *const lines[] = {"knn db f -k 3 --ids ids",
                                        "knn db f -k 3 --ids ids --buffer 1000G --threads 16",
                                        "range db u --radius 0.1 --at 0.5,0.5 --buffer 1000G",
                                        "rknn db f u -k 2 --ids ids --threads 2",
                                        "rknn db f u -k 2 --ids ids --threads 2 --buffer 256K",
                                        "rann db f u --factor 1.5 --ids ids --count",
                                        "zone db f -k 2 --id 7",
                                        "influence db f u -k 2 --weight spend --threads 4",
                                        "monitor db f -k 2 --buffer 1000G < events"};
    skip_if_sanitized();
    cli_write("events", "watch,7\nmove,a,0.5,0.5\nwatch,q,0.5,0.5\ntick\n");
    cli_ok("seq 400 > ids");
    cli_ok("hinterland generate uniform -n 500 | hinterland load db f - --page-size 64K;"
           "hinterland generate uniform -n 20000 --seed 2 | sed '1s/$/,spend/; 2,$s/$/,3/' |"
           "hinterland load db u -");
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        cli_ok("hinterland %s > free; " LIMITED "hinterland %s | cmp - free", lines[i], lines[i]);
}
