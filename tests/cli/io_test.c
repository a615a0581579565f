/* The counters, held against what the kernel sees. */
#include <stdlib.h>

#include "tests/cli/run.h"

/* Every call that could read the file is traced, a log for each thread.
 * LeakSanitizer cannot run under strace. */
static double pages_seen_by_kernel(const char *query)
{
    const char *bytes = cli_ok(
        "rm -f trace.*; ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 strace -ff -y -s0 -o trace "
        "-e trace=read,readv,pread64,preadv,preadv2,mmap \"$HINTERLAND\" %s --stats s > rows;"
        "awk '/db\\/pages>/ { if ($1 !~ /^pread64/) other = 1; sum += $NF }"
        "END { print sum; exit other }' trace.*",
        query);
    return strtod(bytes, NULL) / 1024;
}

Test(cli_io, page_reads_are_what_the_kernel_sees)
{
    static const char *const queries[] = {
        "rknn db f u -k 10 --id 42 --buffer 10p",
        "rknn db f t -k 3 --ids ids --with note --buffer 2p --policy random",
        "rknn db f -k 3 --ids ids --count --cache cold",
        "knn db t -k 5 --id u7 --algo brute --policy fifo",
        "range db t --radius 0.1 --ids <(sed s/^/u/ ids) --threads 3 --buffer 30p",
    };
    cli_sample_database(20);
    if (cli_run("strace -o trace true").status != 0)
        cr_skip_test("strace cannot trace here");
    for (size_t i = 0; i < COUNT_OF(queries); i++) {
        const double seen = pages_seen_by_kernel(queries[i]);
        const double counted = cli_json_number("s", "page_reads");
        require(seen > 0 && seen == counted, "%s: kernel %g, counted %g", queries[i], seen,
                counted);
        double by_role = 0;
        for (int role = 0; role < HL_ROLE_COUNT; role++)
            by_role += cli_json_number("s", hl_role_name((hl_role)role));
        require(by_role == counted, "%s: the roles add up to %g", queries[i], by_role);
    }
}

static double reads_with(const char *flags)
{
    cli_ok("cat ids | hinterland rknn db f t -k 5 --ids - --stats s %s > rows", flags);
    require(cli_json_number("s", "queries") == 200, "%s", flags);
    require(cli_json_number("s", "seconds") > 0, "%s", flags);
    const double rows = strtod(cli_ok("tail -n +2 rows | wc -l"), NULL);
    require(cli_json_number("s", "results") == rows, "%s", flags);
    return cli_json_number("s", "page_reads");
}

Test(cli_io, cache_modes)
{
    cli_sample_database(200);
    const double kept = reads_with(""), cold = reads_with("--cache cold");
    require(kept > 0 && cold > 2 * kept, "kept %g, cold %g", kept, cold);
    require(reads_with("--cache cold --threads 3") == cold, "cold queries are independent");
    require(reads_with("--threads 3") == kept, "threads read a page once between them");
    require(reads_with("--cache warm") == 0, "one pool");
    require(reads_with("--cache warm --threads 3") == 0, "each thread's pool");
    require(reads_with("--cache warm --buffer 4p") > 0, "a small pool cannot hold it all");
    reads_with("--buffer 10p --threads 3");
    require(cli_json_number("s", "buffer_pages") == 9, "equal shares");
}

Test(cli_io, queries_leave_the_page_file_unchanged)
{
    cli_sample_database(50);
    cli_ok("cp db/pages before; hinterland rknn db f t -k 4 --ids ids --buffer 2p --threads 2;"
           "hinterland knn db u -k 4 --at 0,0; hinterland range db t --box 0,0,1,1 --with note;"
           "hinterland dump db t; hinterland info db; cmp before db/pages");
}

Test(cli_io, direct_reads_give_the_same_rows_or_say_why_not)
{
    cli_sample_database(20);
    const cli_result direct = cli_run("hinterland rknn db f u -k 4 --ids ids --direct > rows");
    if (direct.status == 0)
        cli_ok("hinterland rknn db f u -k 4 --ids ids | cmp - rows");
    else
        require(direct.status == 1 && strcasestr(direct.err, "direct"), "%s", direct.err);
}
