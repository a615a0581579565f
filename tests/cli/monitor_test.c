#include <stdio.h>
#include <stdlib.h>

#include "tests/cli/run.h"
#include "tools/monitor/name_table.h"

TestSuite(cli_monitor, .timeout = 120);

#define HEADER "tick,query,event,user\n"

static void two_facilities(void)
{
    cli_ok("printf 'id,x,y\\n1,1,0\\n2,-1,0\\n' | hinterland load db f - --index vortree");
}

static const char *monitor(const char *flags, const char *events)
{
    cli_write("events", events);
    return cli_ok("hinterland monitor db f --strict %s < events", flags);
}

Test(cli_monitor, ticks_print_net_changes)
{
    two_facilities();
    require_text(monitor("-k 1", ""), HEADER);
    require_text(monitor("-k 1 --stats stats",
                         "watch,2\nwatch,1\nmove,a,0,0\nmove,b,5,0\ntick\n"
                         "remove,b\nmove,b,6,0\nmove,c,1,0\nremove,c\ntick\n"
                         "remove,a\nunwatch,2\nwatch,new,6,1\ntick\nmove,b,-3,0"),
                 HEADER "1,2,enter,a\n1,1,enter,a\n1,1,enter,b\n"
                        "3,1,exit,a\n3,new,enter,b\n4,1,exit,b\n4,new,exit,b\n");
    require(cli_json_number("stats", "moves") == 5 && cli_json_number("stats", "events") == 7 &&
                cli_json_number("stats", "ticks") == 4 && cli_json_number("stats", "queries") == 3,
            "counts");
}

Test(cli_monitor, names_come_back_as_typed_and_in_order)
{
    two_facilities();
    require_text(
        monitor("-k 1", "\xEF\xBB\xBF# note\r\n\r\n WATCH , \"a,\"\"b\" , 0 ,0\r\n,,,\n"
                        "Move,zoë,0,0\nmove,007,0,0\nmove,9223372036854775807,0,0\nmove,-0,0,0\n"
                        "move,4611686018427387904,0,0\nmove,10,0,0\nmove,\"7\",0,0\n"
                        "move,-9223372036854775808,0,0\nmove,=x,0,0\nunwatch,\"a,\"\"b\"\n"
                        "watch,\" q\",0,0\ntick,,,\r\n"),
        HEADER "1,\" q\",enter,-9223372036854775808\n1,\" q\",enter,7\n1,\" q\",enter,10\n"
               "1,\" q\",enter,4611686018427387904\n1,\" q\",enter,9223372036854775807\n"
               "1,\" q\",enter,zoë\n1,\" q\",enter,007\n1,\" q\",enter,-0\n1,\" q\",enter,'=x\n");
    require_text(monitor("-k 1 --raw", "watch,1\nmove,=x,0,0"), HEADER "1,1,enter,=x\n");
    require_text(monitor("-k 1 --format json", "watch,1\nmove,\"a\"\"\",0,0"),
                 "{\"tick\":1,\"query\":1,\"event\":\"enter\",\"user\":\"a\\\"\"}\n");
}

/* Neither changes the events, so the replays cannot tell that they were heeded. */
Test(cli_monitor, the_algorithm_and_the_grid_are_those_asked_for)
{
    static const char *const choices[][2] = {{"-k 1", "auto"},          {"-k 1", "infzone"},
                                             {"-k 1", "lazy"},          {"--factor 2", "auto"},
                                             {"--factor 2", "infzone"}, {"--factor 2", "voronoi"}};
    cli_ok("hinterland generate uniform -n 50 | hinterland load db f - --index vortree");
    for (size_t i = 0; i < COUNT_OF(choices); i++)
        cli_ok("hinterland monitor db f %s --algo %s --stats s; grep '\"algorithm\": \"%s\"' s",
               choices[i][0], choices[i][1], choices[i][1]);
    /* With nothing watched, a safe zone is a cell of the grid. */
    require_text(cli_ok("for cells in 2 8; do echo move,a,0.3,0.3 |"
                        "hinterland monitor db f --factor 2 --algo infzone --safe-zones "
                        "--grid $cells; done |"
                        "awk -F, '$3 == \"zone\" { printf \"%%.0f\\n\", 1 / ($10 - $8) }'"),
                 "2\n8\n");
}

Test(cli_monitor, a_bad_line_is_named_and_skipped)
{
    static const char *const cases[][2] = {
        {"echo fly,a", "unknown event 'fly'"},
        {"echo watch,9", "9"},
        {"echo watch,1", "watched already"},
        {"echo unwatch,q", "'q' is not watched"},
        {"echo remove,b", "no user 'b'"},
        {"echo move,a,nan,0", "x is 'nan'"},
        {"echo move,a,0,1e31", "y is '1e31'"},
        {"echo move,a,0", "move,USER,X,Y"},
        {"echo move,a,0,0,0", "5 fields"},
        {"echo move,,0,0", "name is empty"},
        {"echo 'move,\"a,0,0'", "not closed"},
        {"echo 'move,\"a\"b,0,0'", "closing quote"},
        {"printf 'tick\\0\\n'", "zero byte"},
        {"printf 'move,%0600000d,0,0\\n' 0", "longer than 65536"},
    };
    two_facilities();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const cli_result result = cli_run("(echo watch,1; echo; %s; echo move,a,1,1) > events;"
                                          "hinterland monitor db f -k 1 < events",
                                          cases[i][0]);
        require(result.status == 0 && strstr(result.err, "line 3: ") &&
                    strstr(result.err, cases[i][1]) && !strchr(result.err, '\n')[1],
                "%s: %s", cases[i][0], result.err);
        require_text(result.out, HEADER "1,1,enter,a\n");
        cli_fails(1, cases[i][1], "hinterland monitor db f -k 1 --strict < events > rows");
    }
    cli_fails(2, "one of -k", "hinterland monitor db f");
    cli_fails(2, "not 'lazy'", "hinterland monitor db f --factor 2 --algo lazy");
    cli_fails(2, "with --factor", "hinterland monitor db f -k 1 --safe-zones");
    cli_fails(1, "cannot write", "hinterland monitor db f -k 1 > /dev/full");
    cli_fails(1, "same --metric",
              "echo 1 1 | hinterland load db s - --metric sphere 2> said;"
              "hinterland monitor db f -k 1 --users s");
}

Test(cli_monitor, answers_come_while_the_pipe_stays_open)
{
    two_facilities();
    cli_ok("mkfifo in out; hinterland monitor db f --factor 1.5 --safe-zones < in > out &"
           "exec 8> in 9< out; hear() { read -t 60 -u 9 row; [[ $row == $1 ]]; };"
           "hear tick,query,event,user,x,y,radius,x0,y0,x1,y1,facility_x,facility_y,rivals;"
           "printf 'watch,1\\nmove,a,1.5,0\\nti' >&8; printf 'ck\\n' >&8;"
           "hear 1,1,enter,a,,,,,,,,,,; hear '1,,zone,a,1.5,0,*';"
           "echo watch,q,2.25,0.01 >&8; hear '2,,zone,a,1.5,0,*'; exec 8>&-; wait $!");
}

/* `agree LAYER FLAGS`: replaying the events of `moves` gives the answers for the last positions. */
#define REPLAY                                                                                     \
    "replay() { awk -F, '$3 == \"enter\" { if (now[$2 \",\" $4]++) exit 1 }"                       \
    "  $3 == \"exit\" { if (!now[$2 \",\" $4]--) exit 1 }"                                         \
    "  END { for (pair in now) if (now[pair]) print pair }' | sort; };"                            \
    "agree() { (sed s/^/watch,/ ids; cat moves) | hinterland monitor db f --strict $2 $3 |"        \
    "  replay > got; hinterland $1 db f last $2 --ids ids --algo brute | tail -n +2 |"             \
    "  cut -d, -f1,2 | sort > wanted; test -s wanted; cmp got wanted; };"

static void make_scene(const char *box, const char *metric, const char *index)
{
    cli_ok("hinterland generate moves -n 150 --ticks 1 --box %s | sed -n s/^move,//p |"
           "hinterland load db f - --metric %s --index %s; seq 1 5 150 > ids;"
           "hinterland generate moves -n 400 --ticks 12 --seed 3 --mobility 60 --speed 9 --box %s |"
           "sed -E 's/^move,([0-9]*[05]),/move,car \\1,/' > moves;"
           "awk -F, 'BEGIN { print \"id,x,y\" } NF == 4 { at[$2] = $3 \",\" $4 }"
           "END { for (id in at) print id \",\" at[id] }' moves |"
           "hinterland load db last - --metric %s",
           box, metric, index, box, metric);
}

Test(cli_monitor, replayed_events_equal_the_queries_on_the_plane)
{
    make_scene("0,0,100,100", "plane", "vortree");
    cli_ok(REPLAY "for algo in auto infzone lazy; do agree rknn '-k 3' \"--algo $algo\"; done;"
                  "agree rknn '-k 1' '--algo infzone --grid 5 --buffer 2p';"
                  "for algo in auto infzone voronoi 'auto --safe-zones'; do "
                  "agree rann '--factor 1.5' \"--algo $algo\"; done;"
                  ": > moves; agree rknn '-k 3' '--users last'");
}

Test(cli_monitor, replayed_events_equal_the_queries_on_the_sphere)
{
    make_scene("-180,-90,180,90", "sphere", "rstar");
    cli_ok(REPLAY "agree rknn '-k 3'; agree rann '--factor 1.5'");
    cli_fails(1, "line 1", "echo move,a,0,91 | hinterland monitor db f -k 1 --strict > rows");
}

/* The devices know only the printed rows. */
Test(cli_monitor, devices_may_stay_silent_in_their_printed_zones)
{
    make_scene("0,0,100,100", "plane", "vortree");
    cli_write("devices.awk",
              "function far(a, b) { return ($3 - a) ^ 2 + ($4 - b) ^ 2 }\n"
              "function bound(v) { return v == \"inf\" ? 1e99 : v == \"-inf\" ? -1e99 : v + 0 }\n"
              "NR == FNR { if ($3 == \"zone\") zones[$4] = $0; next }\n"
              "NF == 4 { split(zones[$2], z); n = split(z[14], r, \" \")\n"
              "  safe = far(z[5], z[6]) < bound(z[7]) ^ 2 && $3 >= bound(z[8]) &&\n"
              "    $4 >= bound(z[9]) && $3 <= bound(z[10]) && $4 <= bound(z[11])\n"
              "  for (i = 1; i < n; i += 2) if (far(r[i], r[i + 1]) < far(z[12], z[13])) safe = 0\n"
              "  if (safe) next }\n"
              "{ print }\n");
    const char *silent = cli_ok(
        "hinterland generate moves -n 400 --ticks 2 --box 0,0,100,100 --speed 1 > moves;"
        "(sed s/^/watch,/ ids; head -401 moves) > first; tail -401 moves > second;"
        "run() { cat first $1 | hinterland monitor db f --factor 1.5 --algo voronoi $2 $3 $4; };"
        "run /dev/null --safe-zones > zones; awk -F, -f devices.awk zones second > reported;"
        "run second > all; grep -q ^2, all; run reported | cmp - all;"
        "run second --safe-zones --stats stats > rows; echo $((401 - $(wc -l < reported)))");
    require(strtod(silent, NULL) > 0 &&
                strtod(silent, NULL) == cli_json_number("stats", "moves_within_zone"),
            "%s devices were silent", silent);
}

Test(cli_monitor, names_are_forgotten_after_they_leave)
{
    name_table names = {0};
    name_table_place stays, place;
    require(name_table_find(&names, "stays", &stays), "memory");
    name_table_mark(&names, stays, true);
    for (int i = 0; i < 5000; i++) {
        char name[32];
        snprintf(name, sizeof name, "user %d", i);
        require(name_table_find(&names, name, &place), "memory");
        name_table_mark(&names, place, true);
        name_table_mark(&names, place, false);
        require_text(name_table_label_of(&names, place.key).text, name);
        if (i % 100 == 99)
            name_table_sweep(&names);
    }
    require(names.count == 1 && names.bucket_count == 128, "%zu names are kept", names.count);
    require_text(name_table_label_of(&names, stays.key).text, "stays");
    name_table_free(&names);
}
