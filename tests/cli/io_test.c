/* The counters and flags, held against what the kernel sees. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/cli/run.h"

/* LeakSanitizer cannot run under strace. */
#define STRACE "ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 strace -y -s0 -o trace"

static void need_strace(void)
{
    if (cli_run("strace -o trace true").status != 0)
        cr_skip_test("strace cannot trace here");
}

/* Every call that could read the file is traced, a log for each thread. */
static double pages_seen_by_kernel(const char *query)
{
    const char *bytes = cli_ok(
        "rm -f trace.*;" STRACE " -ff "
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
        "influence db f t -k 2 --threads 2",
        "range db t --box 0,0,1,1 --with note",
    };
    cli_sample_database(20);
    need_strace();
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

/* The calls of these kinds that a command and its threads make, in the file `trace`. */
static void trace_calls(const char *calls, const char *command)
{
    cli_ok(STRACE " -f -e trace=%s \"$HINTERLAND\" %s > rows", calls, command);
}

static const char *const queries_of_each_kind[] = {
    "knn db t -k 3 --points u.csv --count --cache keep",
    "knn db t -k 3 --points <(hinterland generate uniform -n 20000) --count --memory 1G",
    "range db f --radius 0.1 --ids ids",
    "rknn db f t -k 4 --ids ids --with note",
    "rann db f u --factor 2 --ids ids",
    "zone db f -k 1 --all",
    "influence db f u -k 2"};

/* How the descriptors that read db/pages were opened: "cached", "direct" or both. */
static const char *ways_of_reading(const char *command, const char *flags)
{
    char line[256];
    snprintf(line, sizeof line, "%s %s", command, flags);
    setenv("HINTERLAND_IO_URING", "0", 1); /* strace does not see a ring's reads */
    trace_calls("open,openat,pread64", line);
    unsetenv("HINTERLAND_IO_URING");
    return cli_ok("awk '!/db\\/pages>/ { next } $2 ~ /^open/ { direct[$NF + 0] = /O_DIRECT[|)]/ }"
                  "sub(/^pread64\\(/, \"\", $2) { print direct[$2 + 0] ? \"direct\" : \"cached\" }'"
                  " trace | sort -u");
}

static void check_direct(const char *command)
{
    require_text(ways_of_reading(command, ""), "cached\n");
    cli_ok("mv rows cached");
    require_text(ways_of_reading(command, "--direct"), "direct\n");
    cli_ok("test $(wc -l < rows) -gt 1; cmp rows cached");
    cli_ok("hinterland %s --direct | cmp - cached", command);
}

Test(cli_io, direct_reads_bypass_the_cache_and_give_the_same_rows)
{
    cli_sample_database(20);
    if (cli_run("dd if=db/pages of=page bs=1024 skip=1 count=1 iflag=direct").status != 0) {
        cli_fails(1, "leave out --direct", "hinterland knn db f -k 1 --id 1 --direct > rows");
        cr_skip_test("this file system refuses direct reads");
    }
    need_strace();
    cli_ok("sed s/^/watch,/ ids > events");
    for (size_t i = 0; i < COUNT_OF(queries_of_each_kind); i++)
        check_direct(queries_of_each_kind[i]);
    check_direct("rknn db f u -k 4 --id 1 --format svg");
    cli_ok("hinterland knn db f -k 1 --each u --direct --count --stats s > rows; grep -q join s");
    check_direct("monitor db f -k 2 --users u < events");
    /* The models, which are not measured, read through the cache. */
    require(strstr(ways_of_reading("bench db f u -k 4 --ids ids", "--direct"), "direct"), "bench");
}

Test(cli_io, threads_read_ahead_and_give_the_same_rows)
{
    cli_sample_database(200);
    if (cli_run("dd if=db/pages of=page bs=1024 skip=1 count=1 iflag=direct").status != 0)
        cr_skip_test("this file system refuses direct reads");
    for (size_t i = 2; i < COUNT_OF(queries_of_each_kind); i++)
        cli_ok("hinterland %s --buffer 10p > rows; hinterland %s --direct --threads 3 | cmp - rows",
               queries_of_each_kind[i], queries_of_each_kind[i]);
}

static long threads_started(const char *command, int threads)
{
    char line[256];
    snprintf(line, sizeof line, "%s --threads %d", command, threads);
    trace_calls("clone,clone3", line);
    return strtol(cli_ok("awk '/CLONE_THREAD/ { n++ } END { print n + 0 }' trace"), NULL, 10);
}

Test(cli_io, the_kernel_starts_as_many_workers_as_were_asked_for)
{
    cli_sample_database(200);
    need_strace();
    for (size_t i = 0; i < COUNT_OF(queries_of_each_kind); i++) {
        const char *query = queries_of_each_kind[i];
        const long more = threads_started(query, 4) - threads_started(query, 1);
        require(more >= 3, "%s: four threads are %ld more than one", query, more);
    }
}
