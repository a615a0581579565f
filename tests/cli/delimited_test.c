/* Delimited text as people and their programs write it. */
#include <stdlib.h>

#include "tests/cli/run.h"

/* Standard output is the dump, and standard error is load's. */
static cli_result load(const char *text, const char *flags)
{
    cli_write("in", text);
    const cli_result result =
        cli_run("hinterland load db f in --replace %s && hinterland dump db f 2>/dev/null", flags);
    require(result.status == 0, "%s: %s", text, result.err);
    return result;
}

static void require_said(cli_result result, const char *words)
{
    require(strstr(result.err, words), "no '%s' in: %s", words, result.err);
}

Test(cli_delimited, dialects)
{
    static const char *const cases[] = {
        "x;y\n0,5;-2\n3;40\n",
        "x,y,\n0.5,-2,\n3,40,\n",
        "0.5;-2;\n3;40;\n",
        "0,5;-2\n3,0;40,0\n",
        "0,5 -2,0\n3,0 40,0\n",
        "x,y\n\"0,5\",\"-2\"\n3,40\n",
        "x^y\n0.5^-2\n3^40\n",
        "x§y\n0.5§\"-2\"\n3§40\n",
        "0.5\037-2\n3\03740\n",
        "sep=;\r\nx;y\r\n0.5;-2\r\n3;40\r\n",
        "Shops; by \"x, y\"\nMade 2024\n\nx,y\n0.5,-2\n3,40\n",
        "Shops,\n,\n X , Y \n0.5,-2\n3,40\n",
        "# a,\"b\n0.5 -2\n#note\n# 7 7\n3 40\n",
        "# x y\n0.5 -2\n3 40\n",
        "#y,x\n-2,0.5\n40,3\n",
        "x\u00A0,y\n\u00A00.5\u00A0,\u22122\n\" 3\",40\u00B0\n",
        "Northing_m\tEasting_m\n-2\t0.5\n40\t3\n",
        "POINT (0.5 -2)\npoint z(3 40 1)\n",
        "where\n\"(-2, 0.5)\"\n\"(40,3)\"\n",
        "lon_lat\n\"(0.5, -2)\"\n\"(3, 40)\"\n",
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        require_text(load(cases[i], "").out, "id,x,y\n1,0.5,-2\n2,3,40\n");
    require_text(load("x;y\n1.234,5;1 234\n", "").out, "id,x,y\n1,1234.5,1234\n");
}

Test(cli_delimited, encodings)
{
    static const char *const cases[][2] = {{"UTF-8", ""},
                                           {"UTF-16", ""},
                                           {"UTF-16LE", ""},
                                           {"UTF-16BE", ""},
                                           {"UTF-32", ""},
                                           {"CP1252", ""},
                                           {"LATIN-9", "--encoding latin-9"}};
    cli_write("in", "id,x,y,n\nKöln,1,2,5 €\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const cli_result result =
            cli_run("iconv -f UTF-8 -t %s in | gzip | hinterland load db f - --replace %s;"
                    "hinterland dump db f",
                    cases[i][0], cases[i][1]);
        require_text(result.out, "id,x,y,n\nKöln,1,2,5 €\n");
        require(!strstr(result.err, "Windows-1252") == (strcmp(cases[i][0], "CP1252") != 0), "%s",
                result.err);
    }
    cli_ok("(echo id,x,y,n; seq 30000 | sed 's/$/,1,2,é€𝄞/') > big; for e in UTF-8 UTF-16; do "
           "iconv -f UTF-8 -t $e big | hinterland load db f - --replace; hinterland dump db f | "
           "cmp - big; done");
    cli_fails(1, "line 30002: byte 0xE9",
              "(cat big; printf '0,1,2,\\351\\n') | hinterland load db g -");
    cli_fails(1, "line 30002: the gzip", "gzip -1 < big | head -c -4 | hinterland load db g -");
    cli_fails(2, "unknown encoding", "hinterland load db g big --encoding nonesuch");
}

/* These encodings hold a letter back until they see that no accent follows. */
Test(cli_delimited, the_last_letter_needs_no_newline)
{
    static const char *const cases[][2] = {
        {"CP1258", "Hanoi"}, {"CP1258", "Huế"}, {"CP1255", "שלום"}, {"TCVN", "Vinh"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cli_ok("printf 'id,x,y,n\\n1,2,3,%s' > in; iconv -f UTF-8 -t %s in > coded; echo >> in;"
               "for pack in cat gzip; do $pack < coded | hinterland load db f - --replace "
               "--encoding %s; hinterland dump db f | cmp - in; done",
               cases[i][1], cases[i][0], cases[i][0]);
    /* The letter is the last that fits the reader's window, or the first that does not. */
    cli_ok("for n in 262128 262129 262130; do (printf 'id,x,y,n\\n1,2,3,'; head -c $n /dev/zero | "
           "tr '\\0' a) > in; hinterland load db f in --replace --encoding CP1258; echo >> in;"
           "hinterland dump db f | cmp - in; done");
}

Test(cli_delimited, columns_id_and_metric_are_chosen_and_named)
{
    static const char *const cases[][3] = {
        {"Customer ID,Lat,Lng\nc1,2,1\n", "", "x: Lng, y: Lat, id: Customer ID, metric: sphere"},
        {"storeId,X,Y,siteLatitude,siteLongitude\ns,7,8,2,1\n", "",
         "y: siteLatitude, id: storeId, metric: sphere"},
        {"long_name,lat_dd,lon_dd\na,2,1\n", "", "x: lon_dd, y: lat_dd, id: row number"},
        {"lat,lon\n2,1\n", "--x 2 --y 1", "metric: sphere"},
        {"lat,lon\n2,1\n", "--metric plane", "metric: plane"},
        {"a_lat,a_lon,b_lat,b_lon\n4,3,2,1\n", "--x b_lon", "y: b_lat"},
        {"geom,X,Y\nPOINT (1 2),9e5,2e5\n", "", "add --metric plane"},
        {"geom\nSRID=3857;POINT (1 2)\n", "", "metric: plane"},
        {"n,x,y\na,1,2\nTotal,1,2\n", "", "the last row begins with"},
        {"geom\nPOINT (1000 2000)\n", "", "metric: plane"},
        {"a,b\nPOINT (1 2),POINT (3 4)\n", "--geometry b", "geometry: b as WKT"},
        {"a_id,b_id,x,y\n1,2,3,4\n", "", "('a_id', 'b_id'), so the rows are numbered"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        require_said(load(cases[i][0], cases[i][1]), cases[i][2]);
}

Test(cli_delimited, doubt_is_an_error)
{
    static const char *const cases[][2] = {
        {"a_lat,a_lon,b_lat,b_lon\n4,3,2,1\n", "'b_lon' with 'b_lat'); choose with --x and --y"},
        {"a,b\nPOINT (1 2),POINT (3 4)\n", "--geometry"},
        {"lat,lon\n1,2\n-120,40\n", "line 3: latitude -120 is beyond 90 degrees; are"},
        {"x,y\n\"1,234\",5\n", "line 2: x is '1,234'"},
        {"x;y\n1,5;2\n1.234;5\n", "line 3: x is '1.234'"},
        {"g\nPOINT (1 2)\nLINESTRING (1 2, 3 4)\n", "line 3"},
        {"x,y\nNA,NA\n", "no row has usable coordinates"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cli_write("in", cases[i][0]);
        cli_fails(1, cases[i][1], "hinterland load db f in");
    }
    cli_fails(1, "line 1: more than 4096", "seq -s, 5000 | hinterland load db f - --delimiter ,");
    cli_fails(1, "line 1: the row is longer",
              "tr '\\0' a < /dev/zero 2>/dev/null | hinterland load db f -");
}

Test(cli_delimited, skipped_rows_are_counted_and_keep_their_numbers)
{
    cli_result result = load("x,y\n1,1\n,\nNA,2\n3,null\n4,4\n", "");
    require_text(result.out, "id,x,y\n1,1,1\n4,4,4\n");
    require_said(result, "2 rows without coordinates (lines 4, 5)");
    cli_fails(1, "line 4: the row has no", "hinterland load db g in --strict");
    require_text(cli_ok("hinterland knn db f -k 1 --points in | cut -d, -f1 | tail -n +2"),
                 "1\n4\n");

    result = load("k,lon,lat\na,1,1\nb,z,1\nc,1,91\nd,1\ne,\"1\"x,1\na,2,2\nf,3,3\n",
                  "--id k --skip-bad");
    require_text(result.out, "id,x,y\na,1,1\nf,3,3\n");
    require_said(result, "4 bad rows (lines 3, 4, 5, 6); the first: lon is 'z'");
    require_said(result, "1 row with a repeated id (the first is line 7)");
    require_text(cli_ok("hinterland knn db f -k 1 --points in --skip-bad --count | tail -n +2"),
                 "1,1\n6,1\n7,1\n");
    cli_write("more", "id,lon,lat\na,5,5\ng,5,95\nh,5,5\ni,,\n");
    result = cli_run("hinterland insert db f more --skip-bad; hinterland dump db f");
    require_text(result.out, "id,x,y\na,1,1\nf,3,3\nh,5,5\n");
    require_said(result, "2 bad rows (lines 2, 3)");
}

Test(cli_delimited, formulas_are_guarded_and_a_dump_loads_back)
{
    const char *text = "x,y,id,=n,X,Y\n1,2,@a,-5,'=1,\"a;=1\"\n3,4,\"# b\",-5+1,'s,+\n";
    require_text(load(text, "--x 1 --y 2").out,
                 "id,x,y,'=n,X,Y\n'@a,1,2,-5,''=1,\"a;=1\"\n\"# b\",3,4,'-5+1,'s,'+\n");
    cli_ok("hinterland dump db f | hinterland load db g -; hinterland dump db f --format json > f;"
           "hinterland dump db g --format json | cmp - f");
    require_text(cli_ok("hinterland dump db f --raw | sed -n 2p"), "@a,1,2,-5,'=1,\"a;=1\"\n");
    cli_ok("hinterland knn db f -k 1 --at 1,2 | grep \"'@a\"; hinterland rknn db f -k 1 --at 1,2 "
           "--raw | grep -E '(^|,)@a'");
    load("lon,lat,x,y\n1,2,3,4\n", "");
    cli_ok("hinterland dump db f > f; hinterland load db h f --metric sphere; hinterland dump db h "
           "| cmp - f");
}

Test(cli_delimited, published_files)
{
    static const char *const cases[][3] = {
        {"na-users.tsv.gz", "87901 points", "metric: plane"},
        {"historic-places.txt.gz --x 2 --y 1", "50000 points", "x: column2"},
        {"OL.cnode", "6105 points", "id: column1"},
        {"cal.cnode", "21048 points", "id: column1"},
        {"as-published/german-stations.csv", "6519 points", "metric: sphere"},
        {"as-published/nyc-libraries.csv", "216 points", "metric: sphere"},
        {"as-published/chicago-fire-stations.csv", "92 points", "metric: sphere"},
    };
    if (!getenv("DATA"))
        cr_skip_test("set DATA to the folder of published files");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const cli_result result =
            cli_run("hinterland load db f --replace \"$DATA\"/%s", cases[i][0]);
        require_said(result, cases[i][1]);
        require_said(result, cases[i][2]);
    }
    cli_ok("hinterland dump db f | grep '^1,-87.64430865193455,41.877028304420755,E5,'");
}
