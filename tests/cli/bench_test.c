/* bench, curve, --trace and --explain. */
#include <stdlib.h>

#include "tests/cli/run.h"

/* `pick A,B` prints those columns of the CSV on its input. */
#define PICK                                                                                       \
    "pick() { awk -F, -v want=$1 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i;"                 \
    "n = split(want, names); next } { for (i = 1; i <= n; i++)"                                    \
    "printf \"%%s%%s\", $at[names[i]], i < n ? \" \" : \"\\n\" }'; };"

static const char *const cache_modes[] = {"cold", "warm", "keep"};

Test(cli_bench, the_curve_equals_real_runs_and_no_policy_beats_the_optimum)
{
    cli_sample_database(0);
    for (size_t i = 0; i < COUNT_OF(cache_modes); i++) {
        cli_ok("hinterland bench db f u --algo six,slice -k 4 --queries 20 --cache %s --trace t "
               "--buffer 2p,3p,7p,20p,60p,1M --policy lru,clock,fifo,random > runs;"
               "hinterland curve t --buffer 2p,3p,7p,20p,60p,1M > curve",
               cache_modes[i]);
        cli_ok(PICK "pick policy,buffer_pages,page_reads < runs | sed -n 's/^lru //p' > real;"
                    "test $(wc -l < real) = 12; test $(cut -d' ' -f2 real | sort -u | wc -l) -gt 3;"
                    "pick buffer_pages,lru_reads_per_query < curve | cmp - real;"
                    "paste <(pick optimal_reads_per_query < curve) "
                    "<(pick page_reads < runs | paste - - - -) | awk '{ for (i = 2; i <= 5; i++) "
                    "if ($1 > $i) bad = 1; wins += $1 < $2 } END { exit bad || !wins }'");
    }
}

Test(cli_bench, counts_and_traces_are_those_of_the_query_commands)
{
    cli_sample_database(20);
    for (size_t i = 0; i < COUNT_OF(cache_modes); i++) {
        cli_ok("set -- db f u -k 3 --algo tpl --ids ids --buffer 9p --policy clock --cache %s;"
               "hinterland rknn $* --stats s --trace one > rows;"
               "hinterland bench $* --trace two --format json > b; cmp one two",
               cache_modes[i]);
        static const char *const keys[] = {"page_requests", "page_reads", "candidates", "results"};
        for (size_t j = 0; j < COUNT_OF(keys); j++)
            require(cli_json_number("s", keys[j]) / 20 == cli_json_number("b", keys[j]), "%s, %s",
                    cache_modes[i], keys[j]);
        const char *reads = cli_ok("sed -n '/^count$/,$p' one | grep -c ' read$'");
        require(strtod(reads, NULL) == cli_json_number("s", "page_reads"), "%s", reads);
    }
}

Test(cli_bench, sweeps_each_setting_where_it_applies)
{
    cli_sample_database(0);
    require_text(cli_ok(PICK "hinterland bench db f --algo slice,six -k 1,2 --partitions 6,9 "
                             "--queries 3 | pick algorithm,k,partitions"),
                 "slice 1 6\nslice 1 9\nsix 1 \nslice 2 6\nslice 2 9\nsix 2 \n");
    require_text(cli_ok(PICK "hinterland bench db f u --algo irq,standard --factor 1.5 --queries 3 "
                             "--strategy moderate,aggressive-pruning | pick query,strategy"),
                 "rann \nrann moderate\nrann aggressive-pruning\n");
    require_text(cli_ok(PICK "hinterland bench db t --query knn -k 2,5 --algo auto,brute "
                             "--queries 4 | pick queries,results"),
                 "4 2\n4 2\n4 5\n4 5\n");
    cli_ok(PICK "for seed in 1 1 2; do hinterland bench db f --radius 0.1 --seed $seed |"
                "pick results; done | uniq | test $(wc -l) = 2");
}

Test(cli_bench, an_unsupported_query_is_noted_and_skipped)
{
    cli_sample_database(0);
    const cli_result run = cli_run("hinterland bench db f -k 1 --algo vr,six --queries 2");
    require(run.status == 0 && strstr(run.err, "skipped rknn --algo vr -k 1: "), "%s", run.err);
    require(strstr(run.out, ",six,") && !strstr(run.out, ",vr,"), "%s", run.out);
    require(cli_run("hinterland bench db f -k 1 --algo vr").status == 1, "nothing was measured");
}

Test(cli_bench, the_report_stands_alone)
{
    cli_sample_database(0);
    cli_ok(
        "hinterland bench db f u -k 1,8 --algo slice,six --buffer 2p,20p --policy lru,fifo "
        "--queries 5 --trace t --report r.html > rows;"
        "test $(grep -o '<tr' r.html | wc -l) = 17; test -z \"$(grep -Ew 'src|href|nan' r.html)\"");
    const char *page = cli_ok("cat r.html");
    static const char *const words[] = {"By k",         "By pool size",      "By policy",
                                        "slice, model", "pool size (pages)", "Belady"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        require(strstr(page, words[i]), "%s", words[i]);
    require(!strstr(page, "\uFFFD"), "a character was replaced");
}

Test(cli_bench, mistakes_are_named)
{
    static const char *const usage[][2] = {
        {"bench db f", "give one of -k"},
        {"bench db f -k 1,,2", "at least 1"},
        {"bench db f -k $(seq -s, 65)", "at most 64"},
        {"bench db f -k 1 --query range", "goes with --radius"},
        {"bench db f --factor 2", "USERS is missing"},
        {"bench db f u --radius 1", "leave out USERS"},
        {"bench db f -k 1 --algo six,best", "not 'best'"},
        {"bench db f -k 1 --partitions 6", "--algo slice"},
        {"bench db f -k 1 --buffer 4p,1p", "two pages"},
        {"knn db f -k 1 --ids ids --threads 2 --trace t", "--threads"},
    };
    cli_sample_database(3);
    for (size_t i = 0; i < COUNT_OF(usage); i++)
        cli_fails(2, usage[i][1], "hinterland %s", usage[i][0]);
    cli_ok("hinterland knn db f -k 1 --ids ids --trace t");
    cli_ok("sed 's/$/ \\r/' t | hinterland curve - | cmp - <(hinterland curve t)");
    cli_fails(1, "make a trace", "hinterland curve ids");
    cli_fails(1, "cut short", "head -5 t | hinterland curve -");
    cli_fails(1, "not '4294967296'", "sed 4s/.*/4294967296/ t | hinterland curve -");
    cli_fails(1, "no id", "hinterland bench db f -k 1 --ids /dev/null");
    cli_fails(1, "the trace", "hinterland knn db f -k 1 --id 1 --trace /dev/full > rows");
    cli_fails(1, "no/r.html", "hinterland bench db f -k 1 --report no/r.html > rows");
}

Test(cli_explain, shows_the_measured_reads_and_changes_nothing)
{
    cli_sample_database(20);
    cli_ok(PICK "set -- db f u -k 5 --algo slice --ids ids --cache cold;"
                "hinterland rknn $* --stats plain > rows;"
                "hinterland rknn $* --explain --stats s 2> one | cmp - rows;"
                "hinterland rknn $* --explain --threads 3 2> three | cmp - rows; cmp one three;"
                "hinterland bench $* | pick published_page_reads,refined_page_reads,page_reads |"
                "xargs printf 'page reads %%.2f %%.2f %%.2f\\n' > line;"
                "tr -s ' ' < one | grep -qxFf line; test -z \"$(grep 'not cold' one)\"");
    require(cli_json_number("s", "page_reads") == cli_json_number("plain", "page_reads"), "reads");
    static const char *const notes[][2] = {
        {"knn db f -k 5 --ids ids", "was not cold"},
        {"knn db f -k 5 --id 1 --buffer 2p", "this one is smaller"},
        {"rknn db f u -k 5 --id 1 --algo tpl", "no model of this algorithm's page reads"},
        {"rann db f u --factor 2 --id 1 --format svg", "no model for this query"},
        {"range db f --box 0,0,0.1,0.1", "no model for this query"},
    };
    for (size_t i = 0; i < COUNT_OF(notes); i++) {
        const cli_result run = cli_run("hinterland %s --explain", notes[i][0]);
        require(run.status == 0 && strstr(run.err, notes[i][1]), "%s: %s", notes[i][0], run.err);
    }
}
