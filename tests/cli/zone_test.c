#include "tests/cli/run.h"

#include <math.h>
#include <stdlib.h>

#define HEADER "query,area,clipped,wkt\n"

/* At k = 1 the zone of `mid` is the square from -1,-1 to 1,1. */
static void load_cross(void)
{
    cli_write("f.csv", "id,x,y,name\nmid,0,0,\"M, m\"\ne,2,0,E\nn,0,2,N\nw,-2,0,W\ns,0,-2,S\n");
    cli_ok("hinterland load db f f.csv");
}

Test(cli_zone, a_ring_is_closed_and_counter_clockwise)
{
    load_cross();
    const char *row = cli_ok("hinterland zone db f -k 1 --id mid | tail -1 | tr -d '\\n'");
    static const char start[] = "mid,4,false,\"POLYGON ((";
    require(strncmp(row, start, strlen(start)) == 0, "%s", row);
    const char *ring = row + strlen(start);
    static const char twice[] = "1 1,-1 1,-1 -1,1 -1,1 1,-1 1,-1 -1,1 -1";
    char *vertices = strndup(ring, strcspn(ring, ")"));
    size_t commas = 0;
    for (const char *at = vertices; *at; at++)
        commas += *at == ',';
    require(commas == 4 && strstr(twice, vertices), "%s", row);
    require_text(ring + strlen(vertices), "))\"");
    free(vertices);
}

Test(cli_zone, formats_and_columns)
{
    load_cross();
    require_text(cli_ok("hinterland zone db f -k 1 --id mid --clip 5,5,6,6"),
                 HEADER "mid,0,true,\"POLYGON EMPTY\"\n");
    require_text(
        cli_ok("hinterland zone db f -k 1 --id mid --clip 5,5,6,6 --format json --with name"),
        "[\n{\"query\":\"mid\",\"area\":0,\"clipped\":true,\"wkt\":\"POLYGON EMPTY\",\"name\":\"M, "
        "m\"}\n]\n");
    require_text(
        cli_ok("hinterland zone db f -k 1 --id mid --format geojson | sed -E 's/-?1,-?1/v/g'"),
        "{\"type\":\"FeatureCollection\",\"features\":[\n{\"type\":\"Feature\",\"geometry\":"
        "{\"type\":\"Polygon\",\"coordinates\":[[[v],[v],[v],[v],[v]]]},"
        "\"properties\":{\"query\":\"mid\",\"area\":4,\"clipped\":false}}\n]}\n");
    require_text(cli_ok("hinterland zone db f -k 1 --all --clip -3,-3,3,3 | cut -d, -f1-3"),
                 "query,area,clipped\nmid,4,false\ne,8,true\nn,8,true\nw,8,true\ns,8,true\n");
}

/* At k = 2 the zone has four diagonal arms, and the box cuts across the two upper ones. */
Test(cli_zone, a_box_can_cut_a_zone_in_two)
{
    cli_ok("printf '0 0\\n2 2\\n-2 2\\n2 -2\\n-2 -2\\n' | hinterland load db f -;"
           "hinterland zone db f -k 2 --id 1 --clip -4,3,4,4 > csv;"
           "hinterland zone db f -k 2 --id 1 --clip -4,3,4,4 --format geojson > geo");
    require_text(cli_ok("tail -1 csv | sed -E 's/[-0-9.]+ [-0-9.]+,?//g'"),
                 "1,5,true,\"MULTIPOLYGON ((()),(()))\"\n");
    cli_ok("sed -E 's/\\[[-0-9.]+,[-0-9.]+\\],?//g' geo | grep -qF "
           "'\"MultiPolygon\",\"coordinates\":[[[]],[[]]]}'");
}

Test(cli_zone, sites_share_a_box_unless_they_lie_outside_it)
{
    load_cross();
    /* With k above the layer's size a zone is its whole box. */
    const double shared =
        strtod(cli_ok("hinterland zone db f -k 9 --id e | tail -1 | cut -d, -f2"), NULL);
    char *rest;
    const double in_margin = strtod(cli_ok("printf '2.25 0\\n50 0\\n' | hinterland zone db f -k 9 "
                                           "--points - | tail -2 | cut -d, -f2"),
                                    &rest);
    require(fabs(shared - 4.8 * 4.8) < 1e-9 && in_margin == shared, "%g and %g", shared, in_margin);
    require(strtod(rest, NULL) > 52 * 4, "%s", rest);
}

Test(cli_zone, all_zones_cover_the_box_k_times_on_any_threads)
{
    cli_ok("hinterland generate clustered -n 300 | hinterland load db f - --page-size 1K;"
           "hinterland zone db f -k 3 --all --clip 0,0,1,1 --stats s > one;"
           "hinterland zone db f -k 3 --all --clip 0,0,1,1 --threads 3 --cache warm | cmp - one;"
           "seq 300 | hinterland zone db f -k 3 --ids - --clip 0,0,1,1 --buffer 2p | cmp - one");
    require(cli_json_number("s", "queries") == 300, "one query for each facility");
    require_text(cli_ok("awk -F, '{ sum += $2 } END { printf \"%%.6f\", sum }' one"), "3.000000");
}

Test(cli_zone, a_batch_stops_at_an_unknown_id)
{
    load_cross();
    cli_fails(1, "line 2", "printf 'mid\\nnone\\ne\\n' | hinterland zone db f -k 1 --ids - > rows");
    require_text(cli_ok("cut -d, -f1 rows"), "query\nmid\n");
    cli_fails(1, "it has name", "hinterland zone db f -k 1 --all --with age");
    cli_fails(1, "TMPDIR", "TMPDIR=missing hinterland zone db f -k 1 --all");
}

Test(cli_zone, five_facilities_share_the_planet)
{
    cli_ok("printf '0 51\\n-74 41\\n140 36\\n151 -34\\n-43 -23\\n' |"
           "hinterland load db f - --metric sphere");
    require_text(cli_ok("hinterland zone db f -k 1 --all |"
                        "awk -F, '{ sum += $2 } END { printf \"%%.0f\", sum / 1e6 }'"),
                 "510065881");
    require_text(cli_ok("hinterland zone db f -k 5 --id 1 --clip 170,0,-170,10 | tail -1 |"
                        "cut -d, -f3-"),
                 "true,\"MULTIPOLYGON (((180 0,180 10,170 10,170 0,180 0)),"
                 "((-170 0,-170 10,-180 10,-180 0,-170 0)))\"\n");
}

/* The bisectors of sites on a parallel all but meet at the pole. */
Test(cli_zone, a_cell_between_two_meridians_is_a_sliver)
{
    cli_ok("printf '13.00 52.11\\n13.01 52.11\\n13.02 52.11\\n151.2 -33.9\\n' |"
           "hinterland load db f - --metric sphere; hinterland zone db f -k 1 --all > cells");
    require_text(cli_ok("awk -F, '{ sum += $2 } END { printf \"%%.0f\", sum / 1e6 }' cells"),
                 "510065881");
    require_text(cli_ok("awk -F, '$1 == 2 { printf \"%%.0f\", $2 / 1e6 }' cells"), "11867");
}

/* The site is the farthest facility only around its antipode. */
Test(cli_zone, a_zone_over_both_poles_has_a_hole)
{
    cli_ok(
        "printf '180 0\\n170 -5\\n-170 -5\\n180 10\\n' | hinterland load db f - --metric sphere");
    require_text(cli_ok("hinterland zone db f -k 3 --id 1 --clip -180,-90,180,90 | tail -1 |"
                        "cut -d, -f3- | sed -E 's/[-0-9.e]+ [-0-9.e]+,?//g'"),
                 "false,\"POLYGON ((),())\"\n");
}
