/* --each on every command that takes a site, and the join behind knn --each and --points. */
#include "tests/cli/run.h"

Test(cli_join, each_asks_at_a_layer_as_points_does_at_its_dump)
{
    static const char *const queries[] = {"knn db f -k 2",
                                          "knn db f -k 2 --cache warm",
                                          "range db t --radius 0.2",
                                          "rknn db u f -k 9",
                                          "rknn db f -k 2 --count",
                                          "rann db u f --factor 1.2",
                                          "zone db f -k 1 --threads 2",
                                          "zone db f -k 2 --format svg"};
    cli_sample_database(1);
    cli_ok("printf 'id,x,y\\n9,0.5,0.5\\n-4,0.1,0.2\\n5,3,3\\n' | hinterland load db a -;"
           "printf 'id,x,y\\nz,0.5,0.5\\n007,0.1,0.2\\n\"b,c\",3,3\\n' | hinterland load db b -");
    for (size_t i = 0; i < COUNT_OF(queries); i++)
        cli_ok("for l in a b; do hinterland dump db $l > sites;"
               "hinterland %s --points sites > want; test $(wc -l < want) -gt 1;"
               "hinterland %s --each $l | cmp - want; done",
               queries[i], queries[i]);
    require_text(cli_ok("hinterland knn db f -k 2 --each a --count"),
                 "query,count\n-4,2\n5,2\n9,2\n");
}

Test(cli_join, a_text_id_of_digits_stays_text_in_json)
{
    cli_ok("printf 'id,x,y\\n7,0,0\\nb,1,1\\n' | hinterland load db t -");
    require_text(cli_ok("for q in 'knn db t -k 1' 'range db t --radius 0'; do hinterland $q "
                        "--each t --count --format json | sed -n 2p; done"),
                 "{\"query\":\"7\",\"count\":1},\n{\"query\":\"7\",\"count\":1},\n");
}

Test(cli_join, threads_and_memory_print_what_single_queries_do)
{
    static const char *const queries[] = {"f -k 9",
                                          "t -k 5 --with note --format json",
                                          "d -k 1 --ties --format geojson",
                                          "f -k 20 --max-distance 0.01",
                                          "d -k 2 --ties --count --format geojson",
                                          "f -k 20 --max-distance 0.03 --count",
                                          "none -k 1"};
    cli_sample_database(1);
    cli_ok("seq 600 | awk '{ print $1 %% 7 / 7, $1 %% 9 / 9 }' | hinterland load db d -;"
           "echo x,y | hinterland load db none -");
    for (size_t i = 0; i < COUNT_OF(queries); i++)
        cli_ok("for sites in '--each t' '--each u' '--points u.csv'; do "
               "hinterland knn db %s $sites --cache keep > want;"
               "for how in '' '--threads 3' '--memory 1M --threads 2'; do "
               "hinterland knn db %s $sites $how | cmp - want; done; done",
               queries[i], queries[i]);
}

Test(cli_join, a_bad_site_ends_the_join_as_it_ends_single_queries)
{
    cli_ok("hinterland generate uniform -n 5000 > good; head -50 good |"
           "hinterland load db f - --metric sphere");
    cli_ok("for bad in 0,1,95 0,oops,1 0,1e31,0; do (cat good; echo $bad; echo 0,1,1) > sites;"
           "hinterland knn db f -k 1 --points sites --algo brute > want 2> said && exit 1;"
           "grep -q 'sites, line 5002' said; test $(wc -l < want) = 5001;"
           "for memory in 1M 1G; do "
           "hinterland knn db f -k 1 --points sites --memory $memory > got 2> too && exit 1;"
           "cmp want got; cmp said too; done; done");
}

Test(cli_join, measurements_are_of_single_queries)
{
    static const char *const cases[][2] = {
        {"--each u", "join"},
        {"--points u.csv", "auto"},
        {"--points u.csv --memory 8M", "join"},
        {"--each u --memory 8M --buffer 8p", "join"},
        {"--each u --buffer 8p", "auto"},
        {"--each u --policy fifo", "auto"},
        {"--each u --cache cold", "auto"},
        {"--each u --trace trace", "auto"},
    };
    cli_sample_database(1);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cli_ok("hinterland knn db f -k 3 %s --stats s > rows; grep -q 'algorithm\": \"%s' s",
               cases[i][0], cases[i][1]);
        require(cli_json_number("s", "queries") == 4000 && cli_json_number("s", "results") == 12000,
                "%s", cases[i][0]);
        const bool joined = strcmp(cases[i][1], "join") == 0;
        require((cli_json_number("s", "page_requests") < 4000) == joined, "%s", cases[i][0]);
    }
}

Test(cli_join, refusals)
{
    cli_ok("echo 1,2 | hinterland load db f -; echo 1,2 | hinterland load db s - --metric sphere");
    cli_fails(1, "same --metric", "hinterland knn db f -k 1 --each s");
    cli_fails(1, "same --metric", "hinterland zone db f -k 1 --each s");
    cli_fails(1, "nowhere", "hinterland rknn db f -k 1 --each nowhere");
    cli_fails(1, "cannot write", "hinterland knn db f -k 1 --each f > /dev/full");
    cli_fails(2, "only one", "hinterland knn db f -k 1 --each f --points f");
    cli_fails(2, "go with --points", "hinterland knn db f -k 1 --each f --x a");
    cli_fails(2, "draws one site", "hinterland rknn db f -k 1 --each f --format svg");
    cli_fails(2, "goes with --each", "hinterland knn db f -k 1 --at 0,0 --memory 1G");
    cli_fails(2, "--cache runs single",
              "hinterland knn db f -k 1 --each f --memory 1G --cache cold");
}

/* A bar waits a moment before it shows, so a stalled pipe or a pause makes the jobs long. */
Test(cli_join, progress_shows_on_a_terminal_only)
{
    cli_write("join", "\"$HINTERLAND\" knn db f -k 3 --each f | (sleep 1; cat > rows)\n");
    cli_write("count", "\"$HINTERLAND\" influence db f -k 100 > rows &\n"
                       "while ! grep -q counting shown && kill -STOP $! 2> gone; do\n"
                       "sleep 0.1; kill -CONT $! 2> gone; sleep 0.002; done; wait\n");
    cli_ok("hinterland generate uniform -n 200000 | hinterland load db f -;"
           "TERM=xterm script -qec 'sh join' /dev/null > shown; grep -q 'joining .*%%' shown;"
           "test $(wc -l < rows) = 600001; tail -c 4 shown | cmp - <(printf '\\r\\e[K');"
           "TERM=xterm script -qec 'bash count' /dev/null > shown; grep -q 'counting .*%%' shown;"
           "tail -c 4 shown | cmp - <(printf '\\r\\e[K'); sh join 2> said; test ! -s said");
}
