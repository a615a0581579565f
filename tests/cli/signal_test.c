/* Writers that are interrupted, kept waiting, limited or watched. */
#include <signal.h>

#include "tests/cli/run.h"

TestSuite(cli_signal, .timeout = 120);

/* `start ARGS` runs the program in the background, where a shell would have it ignore Ctrl-C.
 * `hold ARGS` starts a writer that has read `rows` from a pipe and waits for more: the pipe holds
 * too little for cat to end before the transaction has begun. */
#define JOBS                                                                                       \
    "start() { env --default-signal \"$HINTERLAND\" \"$@\" 9>&- & job=$!; };"                      \
    "hold() { rm -f pipe; mkfifo pipe; start \"$@\"; exec 9> pipe; cat rows >&9; };"               \
    "ends_with() { status=0; wait $job || status=$?; test $status = $1; };"                        \
    "await() { until \"$@\"; do kill -0 $job; sleep 0.01; done; };"

#define UNCHANGED "diff -r db before"

/* Long rows, so that few of them fill the reader's window and the pipe. */
static void prepare(void)
{
    cli_ok("printf 'id,x,y,note\\n0,0,0,\\n' | hinterland load db f -; cp -r db before;"
           "(echo id,x,y,note; seq 1000 | sed \"s/.*/&,&,1,$(printf %%0500d 0)/\") > rows");
}

Test(cli_signal, a_writer_blocked_on_a_pipe_undoes_its_work)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    static const char *const commands[] = {"load new f pipe", "load db g pipe", "insert db f pipe"};
    prepare();
    for (size_t s = 0; s < COUNT_OF(signals); s++)
        for (size_t c = 0; c < COUNT_OF(commands); c++)
            cli_ok(JOBS "hold %s 2> said; kill -%d $job; ends_with %d; grep interrupted said;"
                        "test ! -e new;" UNCHANGED,
                   commands[c], signals[s], 128 + signals[s]);
    cli_ok(JOBS "(echo 0; head -c 500000 /dev/zero | tr '\\0' '\\n') > rows;"
                "hold delete db f --ids pipe; kill $job; ends_with 143;" UNCHANGED);
}

/* strace sends the signal at a write, when the files have begun to grow. */
Test(cli_signal, a_writer_that_is_building_undoes_its_work)
{
    static const char *const commands[] = {"load new f many", "load db g many --memory 1M",
                                           "compact db", "backup db new"};
    cli_ok("hinterland generate uniform -n 120000 > many; hinterland load db f many;"
           "cp -r db before");
    for (size_t c = 0; c < COUNT_OF(commands); c++)
        cli_ok(JOBS "strace -o trace -P $PWD/db/pages -P $PWD/new/pages -e trace=pwrite64 "
                    "-e inject=pwrite64:signal=TERM:when=2 \"$HINTERLAND\" %s 2> said & job=$!;"
                    "ends_with 143; grep interrupted said; test ! -e new;" UNCHANGED,
               commands[c]);
}

Test(cli_signal, a_second_writer_says_that_it_waits_and_can_be_interrupted)
{
    static const char *const commands[] = {"delete db f --id 0", "drop db f", "compact db",
                                           "load db g rows", "insert db f rows"};
    prepare();
    for (size_t c = 0; c < COUNT_OF(commands); c++)
        cli_ok(JOBS "hold insert db f pipe; first=$job; start %s 2> said;"
                    "await grep -q 'waiting for another writer' said; kill -INT $job;"
                    "ends_with 130; job=$first; kill $job; ends_with 143;" UNCHANGED,
               commands[c]);
    require_text(cli_ok(JOBS "hold insert db f pipe; start delete db f --id 1000 2> said;"
                             "await grep -q waiting said; hinterland dump db f; exec 9>&-;"
                             "ends_with 0; hinterland dump db f | wc -l"),
                 "id,x,y,note\n0,0,0,\n1001\n");
}

Test(cli_signal, an_ignored_signal_stays_ignored)
{
    prepare();
    cli_ok("mkfifo pipe; nohup \"$HINTERLAND\" insert db f pipe & exec 9> pipe; cat rows >&9;"
           "kill -HUP $!; exec 9>&-; wait $!; hinterland delete db f --id 1000");
}

Test(cli_signal, a_file_size_limit_is_an_error)
{
    static const char *const commands[] = {"load new f rows", "load db g rows", "insert db f rows",
                                           "backup full new", "dump full f > out"};
    prepare();
    cli_ok("hinterland generate uniform -n 20000 > rows; hinterland load full f rows");
    for (size_t c = 0; c < COUNT_OF(commands); c++) {
        cli_fails(1, "File too large", "ulimit -f 100; hinterland %s", commands[c]);
        cli_ok("test ! -e new;" UNCHANGED);
    }
}

Test(cli_signal, a_closed_pipe_ends_a_query_quietly_and_spares_a_writer)
{
    prepare();
    const char *closed = "mkfifo gone; exec 7<> gone 8> gone 7<&-; rm gone;"
                         "env --default-signal \"$HINTERLAND\"";
    const cli_result result = cli_run("%s dump db f >&8", closed);
    require(result.status == 128 + SIGPIPE && !*result.err, "%d %s", result.status, result.err);
    cli_ok("%s insert db f rows 2>&8; hinterland delete db f --id 1000", closed);
}

Test(cli_signal, progress_shows_on_a_terminal_only)
{
    cli_write("slow", "(head -20000 many; sleep 1; tail -n +20001 many) |"
                      "\"$HINTERLAND\" load db f - --replace\n");
    cli_ok(
        "hinterland generate uniform -n 40000 > many;"
        "TERM=xterm script -qec 'sh slow' /dev/null > shown; grep -q 'reading [0-9]* rows' shown;"
        "grep -qF $'\\r\\e[Khinterland: loaded 40000' shown;"
        "sh slow 2> said; test $(wc -l < said) = 1; test $(grep -c $'\\r' said) = 0");
}
