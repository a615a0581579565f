#include "tests/cli/run.h"

static void load_street(void)
{
    cli_write("f.csv", "id,x,y,name\na,0,0,A\nb,10,0,B\nc,20,0,C\nd,90,0,D\n");
    cli_write("u.csv", "x,y,spend\n1,0,1\n2,0,NA\n9,0,7.5\n14,0,2\n16,0,1\n17,0,\n21,0,3\n");
    cli_ok("hinterland load db f f.csv && hinterland load db u u.csv");
}

Test(cli_influence, counts_weights_and_ranks)
{
    load_street();
    require_text(cli_ok("hinterland influence db f u -k 1"), "id,count\na,2\nb,2\nc,3\nd,0\n");
    require_text(cli_ok("hinterland influence db f u -k 1 --top 2"), "id,count\nc,3\na,2\n");
    require_text(cli_ok("hinterland influence db f u --factor 1.5 --top 9"),
                 "id,count\nc,4\nb,3\na,2\nd,0\n");
    const cli_result run =
        cli_run("hinterland influence db f u -k 1 --weight spend --top 2 --with name");
    require_text(run.out, "id,count,weight,name\nb,2,9.5,B\nc,3,4,C\n");
    require(strstr(run.err, "2 weights were blank"), "%s", run.err);
}

Test(cli_influence, a_new_site_and_its_losers)
{
    load_street();
    require_text(cli_ok("hinterland influence db f u -k 1 --at 15,0 --top 3"),
                 "id,count,change\nnew,3,3\nc,1,-2\nb,1,-1\n");
    require_text(
        cli_ok("hinterland influence db f u -k 1 --at 15,0 --weight spend --top 1 --with name"),
        "id,count,weight,change,weight_change,name\nnew,3,3,3,3,\nb,1,7.5,-1,-2,B\n");
    require_text(cli_ok("hinterland influence db f u -k 1 --at 0,99 --top 1 --format geojson"),
                 "{\"type\":\"FeatureCollection\",\"features\":[\n{\"type\":\"Feature\","
                 "\"geometry\":{\"type\":\"Point\",\"coordinates\":[0,99]},"
                 "\"properties\":{\"id\":\"new\",\"count\":0,\"change\":0}}\n]}\n");
}

Test(cli_influence, at_is_inserting_and_counting_again)
{
    cli_ok("hinterland generate uniform -n 300 --seed 1 | hinterland load db f - && "
           "hinterland generate clustered -n 3000 --seed 2 | hinterland load db u - && "
           "hinterland dump db f | hinterland load db g - && "
           "hinterland dump db u | sed -n '1p;2s/^1,/0,/p' > site.csv && "
           "hinterland insert db g site.csv");
    static const char *const kinds[] = {"u -k 1", "u -k 7", "u --factor 1.5", "-k 3"};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        cli_ok("(echo new,0; hinterland influence db f %s | tail -n +2) > before && "
               "hinterland influence db g %s | tail -n +2 | paste -d, before - | "
               "awk -F, '{print $1 \",\" $4 \",\" $4 - $2}' > expected && grep -q ,- expected && "
               "hinterland influence db f %s --at $(tail -1 site.csv | cut -d, -f2,3) "
               "| tail -n +2 | cmp - expected",
               kinds[i], kinds[i], kinds[i]);
}

Test(cli_influence, threads_pools_and_ranking_agree_with_rknn)
{
    cli_ok("hinterland generate uniform -n 500 --seed 1 | hinterland load db f - && "
           "hinterland generate normal -n 5000 --seed 2 | hinterland load db u - && "
           "seq 500 | hinterland rknn db f u -k 2 --ids - --count | tail -n +2 > expected && "
           "hinterland influence db f u -k 2 --threads 3 --buffer 30p --policy clock "
           "--stats stats | tail -n +2 | cmp - expected && "
           "sort -s -t, -k2,2nr expected | sed -n 1,20p > best && "
           "hinterland influence db f u -k 2 --top 20 --cache warm --stats warm "
           "| tail -n +2 | cmp - best");
    require(cli_json_number("stats", "buffer_pages") == 30, "the pool is shared");
    require(cli_json_number("stats", "page_reads") > 0, "pages are counted");
    require(cli_json_number("warm", "page_reads") == 0, "a warm pool has them all");
}

Test(cli_influence, wrong_usage)
{
    load_street();
    cli_fails(2, "one of -k K and --factor X", "hinterland influence db f u");
    cli_fails(2, "only one", "hinterland influence db f u -k 1 --factor 2");
    cli_fails(2, "USERS", "hinterland influence db f --factor 2");
    cli_fails(1, "no column size", "hinterland influence db f u -k 1 --weight size --at 1,1");
}
