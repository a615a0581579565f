#include "tests/cli/run.h"

#define HEADER "query,id,x,y,distance\n"

static void load_town(void)
{
    cli_write("f.csv", "id,x,y\n1,3,0\n2,-3,0\n3,30,0\n");
    cli_write("u.csv", "id,x,y,name\na,0,4,\"Ann \"\"A\"\"\"\nb,-3,-1,Bo\xE9\nc,29,0,Cy\n");
    cli_ok("hinterland load db f f.csv; hinterland load db u u.csv");
}

Test(cli_query, answers_worked_by_hand)
{
    static const char *const cases[][2] = {
        {"knn db f -k 1 --at 0,4", HEADER "1,1,3,0,5\n"},
        {"knn db f -k1 --at=0,-4 --ties", HEADER "1,1,3,0,5\n1,2,-3,0,5\n"},
        {"knn db f -k 9 --id 2 --max-distance 6", HEADER "2,1,3,0,6\n"},
        {"knn db f -k 1 --at -4,0", HEADER "1,2,-3,0,1\n"},
        {"range db f --radius 5 --at 0,4", HEADER "1,1,3,0,5\n1,2,-3,0,5\n"},
        {"range db f --radius 1 --at 0,4", HEADER},
        {"range db f --box -3,-1,1,1", HEADER "1,2,-3,0,2\n"},
        {"rknn db f u -k 1 --id 2", HEADER "2,b,-3,-1,1\n2,a,0,4,5\n"},
        {"rknn db f u -k 1 --id 1 --algo brute", HEADER "1,a,0,4,5\n"},
        {"rknn db f -k 1 --id 1", HEADER "1,2,-3,0,6\n1,3,30,0,27\n"},
        {"rknn db f u -k 1 --id 3 --with name", "query,id,x,y,distance,name\n3,c,29,0,1,Cy\n"},
        {"rknn db f u -k 1 --at 900,0 --count", "query,count\n1,0\n"},
        {"rknn db f u -k 1 --count --ids <(printf '2\\r\\n\\n1\\r\\n')", "query,count\n2,2\n1,1\n"},
        {"rann db f u --factor 1 --id 1", HEADER "1,a,0,4,5\n"},
        {"rann db f u --factor 6 --id 1 --count", "query,count\n1,1\n"},
        {"rann db f u --factor 6.1 --id 1 --count", "query,count\n1,2\n"},
        {"knn db f -k 1 --count --points u.csv", "query,count\na,1\nb,1\nc,1\n"},
        {"knn db f -k 1 --points <(printf '3 1\\n30 2\\n')", HEADER "1,1,3,0,1\n2,3,30,0,2\n"},
        {"rknn db f u -k 1 --id 2 --with name --format json",
         "[\n{\"query\":2,\"id\":\"b\",\"x\":-3,\"y\":-1,\"distance\":1,\"name\":\"Boé\"},\n"
         "{\"query\":2,\"id\":\"a\",\"x\":0,\"y\":4,\"distance\":5,\"name\":\"Ann "
         "\\\"A\\\"\"}\n]\n"},
        {"rknn db f u -k 1 --id 2 --count --format geojson",
         "{\"type\":\"FeatureCollection\",\"features\":[\n{\"type\":\"Feature\",\"geometry\":"
         "{\"type\":\"Point\",\"coordinates\":[-3,0]},\"properties\":{\"query\":2,\"count\":2}}\n]}"
         "\n"},
    };
    load_town();
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        require_text(cli_ok("hinterland %s", cases[i][0]), cases[i][1]);
}

Test(cli_query, unknown_things_are_named)
{
    load_town();
    cli_fails(1, "77", "hinterland rknn db f u -k 1 --id 77");
    cli_fails(1, "shops", "hinterland rknn db shops u -k 1 --id 1");
    cli_fails(1, "it has name", "hinterland rknn db f u -k 1 --id 1 --with age");
    cli_fails(2, "2p or more", "hinterland rknn db f u -k 1 --id 1 --buffer 1p");
    cli_fails(3, "page",
              "tr '\\0' '\\1' < db/pages > changed; cp changed db/pages;"
              "hinterland knn db f -k 1 --at 0,0");
}

Test(cli_query, threads_and_pools_do_not_change_the_output)
{
    static const char *const queries[] = {"rknn db f t -k 3 --ids ids --with note",
                                          "knn db f -k 2 --points u.csv --format json",
                                          "range db t --radius 2 --points few --with note"};
    static const char *const settings[] = {"--threads 2", "--threads 7 --buffer 2p --policy random",
                                           "--threads 3 --cache warm --policy clock"};
    cli_sample_database(400);
    cli_ok("head -12 u.csv > few");
    for (size_t q = 0; q < COUNT_OF(queries); q++) {
        cli_ok("hinterland %s > one; test $(wc -l < one) -gt 400", queries[q]);
        for (size_t s = 0; s < COUNT_OF(settings); s++)
            cli_ok("hinterland %s %s | cmp - one", queries[q], settings[s]);
    }
}

Test(cli_query, settings_reach_their_algorithms)
{
    cli_sample_database(20);
    cli_ok("q='rknn db f u -k 4 --ids ids'; hinterland $q --stats auto > rows;"
           "hinterland $q --algo slice --partitions 7 --stats s | cmp - rows");
    require(cli_json_number("s", "sig_lists") == 7 * 20, "a list for each partition");
    require(cli_json_number("s", "mean_sig_list") == cli_json_number("s", "sig_entries") / (7 * 20),
            "the mean");
    require(cli_json_number("s", "sig_scanned") > 0, "candidates were verified");
    require_text(cli_ok("sed -n /mean_sig_list/p auto"), "");

    cli_ok("q='rann db f u --factor 2 --ids ids'; hinterland $q > rows;"
           "for s in moderate aggressive-pruning aggressive-filtering; do "
           "hinterland $q --algo standard --strategy $s --stats $s | cmp - rows; done");
    require_text(cli_ok("grep -h '^  \"points_accessed' moderate aggressive-* | sort -u | wc -l"),
                 "3\n");
}

Test(cli_query, a_batch_stops_at_its_first_fault_on_any_thread)
{
    cli_sample_database(300);
    cli_ok(
        "(cat ids; echo 9998; cat ids; echo 9999) > bad; (head -301 u.csv; echo 1,z,1) > bad.csv;"
        "hinterland knn db f -k 2 --ids ids > by_id;"
        "head -301 u.csv | hinterland knn db f -k 2 --points - > by_point");
    for (int threads = 1; threads <= 5; threads += 2) {
        cli_fails(1, "bad, line 301", "hinterland knn db f -k 2 --ids bad --threads %d > a",
                  threads);
        cli_fails(1, "bad.csv, line 302",
                  "hinterland knn db f -k 2 --points bad.csv --threads %d > b", threads);
        cli_ok("cmp a by_id; cmp b by_point");
    }
}

Test(cli_query, a_printed_distance_includes_its_point)
{
    cli_write("p.csv", "id,x,y\n1,2,3\n");
    cli_ok("hinterland load db p p.csv");
    const char *row = HEADER "1,1,2,3,3.605551275463989\n";
    require_text(cli_ok("hinterland range db p --at 0,0 --radius 3.605551275463989"), row);
    require_text(cli_ok("hinterland knn db p --at 0,0 -k 1 --max-distance 3.605551275463989"), row);
    require_text(cli_ok("hinterland range db p --at 0,0 --radius 3.6055512754639887"), HEADER);
}

Test(cli_query, json_keys_never_repeat)
{
    static const char *const cases[][2] = {
        {"knn db p -k 1 --at 3,0 --with distance,x,query,id --format json",
         "{\"query\":1,\"id\":7,\"x\":3,\"y\":4,\"distance\":4,\"distance_2\":\"d\",\"x_2\":\"a\","
         "\"query_2\":\"q\",\"id_2\":\"i\"}"},
        {"range db p --box 3,4,3,4 --with x,x,x_2,x_2,area,area --format geojson",
         "\"distance\":0,\"x_3\":\"a\",\"x_4\":\"a\",\"x_2\":\"b\",\"x_2_2\":\"b\",\"area\":\"r\","
         "\"area_2\":\"r\"}"},
        {"influence db p -k 1 --weight weight --with count,weight,x --format json",
         "{\"id\":7,\"count\":0,\"weight\":0,\"count_2\":\"c\",\"weight_2\":\"5\",\"x\":\"a\"}"},
        {"zone db p -k 1 --all --clip 0,0,5,5 --with area,query --format geojson",
         "{\"query\":7,\"area\":25,\"clipped\":true,\"area_2\":\"r\",\"query_2\":\"q\"}"},
        {"dump db p --format json",
         "{\"id\":7,\"x\":3,\"y\":4,\"id_2\":\"i\",\"x_3\":\"a\",\"x_2\":\"b\",\"Y\":\"e\","},
        {"knn db upper -k 1 --at 3,4 --with ID,X --format json", "0,\"ID\":\"i\",\"X\":\"a\"}"},
        {"dump db upper --format geojson", "{\"id\":7,\"x\":3,\"y\":4,\"ID\":\"i\",\"X\":\"a\"}"},
        {"knn db p -k 1 --at 3,0 --with distance,x,x", "query,id,x,y,distance,distance,x,x\n"},
        {"dump db p", "id,x,y,id,x,x_2,Y,distance,query,count,weight,area\n"}};
    cli_write("p.csv",
              "k,e,n,id,x,x_2,Y,distance,query,count,weight,area\n7,3,4,i,a,b,e,d,q,c,5,r\n");
    cli_write("upper.csv", "k,e,n,ID,X\n7,3,4,i,a\n");
    cli_ok("for l in p upper; do hinterland load db $l $l.csv --id k --x 2 --y 3; done");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *out = cli_ok("hinterland %s", cases[i][0]);
        require(strstr(out, cases[i][1]), "%s: %s", cases[i][0], out);
    }
}
