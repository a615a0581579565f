#include "tests/cli/run.h"

#include <stdio.h>

#define POINT(xy) "\"geometry\":{\"type\":\"Point\",\"coordinates\":[" xy "]}"
#define FEATURE(members) "{\"type\":\"Feature\"," members "}"
#define COLLECTION(features) "{\"type\":\"FeatureCollection\",\"features\":[" features "]}"
#define CRS(name) "\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"" name "\"}}"

static const char *dumped(const char *text, const char *flags)
{
    cli_write("in", text);
    return cli_ok("hinterland load db a in --replace %s && hinterland dump db a", flags);
}

static void refused(const char *text, const char *words)
{
    cli_write("in", text);
    cli_fails(1, words, "hinterland load db a in --replace");
}

static void has_metric(const char *text, const char *metric)
{
    dumped(text, "");
    require(strstr(cli_ok("hinterland info db"), metric), "%s", text);
}

/* clang-format off */
Test(cli_geojson, properties_become_columns)
{
    require_text(
        dumped(COLLECTION(
            FEATURE("\"id\":\"p\"," POINT("0.1,52.00000000000000355271367880050093,9")
                    ",\"properties\":{\"n\":1.50,\"o\":{\"a\":[1,\"q\\\"\",null,{}],\"b\":2}}") ","
            "{\"properties\":{\"late\":true,\"n\":null,\"late\":\"\\u00e9\"},\"geometry\":"
            "{\"coordinates\":[[3,4]],\"type\":\"MultiPoint\"},\"id\":8,\"bbox\":[0,0,9,9]}"), ""),
        "id,x,y,n,o,late,late_2\n"
        "p,0.1,52.00000000000001,1.50,\"{\"\"a\"\":[1,\"\"q\\\"\"\"\",null,{}],\"\"b\"\":2}\",,\n"
        "8,3,4,,,true,\xc3\xa9\n");
}

Test(cli_geojson, ids)
{
    const char *both = FEATURE("\"id\":5," POINT("1,2") ",\"properties\":{\"code\":\"k\"}");
    require_text(dumped(both, ""), "id,x,y,code\n5,1,2,k\n");
    require_text(dumped(both, "--id CODE"), "id,x,y,id\nk,1,2,5\n");
    cli_fails(1, "it has code, id", "hinterland load db b in --id name");
    const char *repeated = FEATURE(POINT("1,2") ",\"properties\":{\"ID\":0}") "\n"
                           FEATURE(POINT("3,4") ",\"properties\":{\"ID\":0}");
    require_text(dumped(repeated, ""), "id,x,y,ID\n1,1,2,0\n2,3,4,0\n");
    cli_fails(1, "line 2", "hinterland load db b in --id id");
}

Test(cli_geojson, sequences_gzip_and_utf16)
{
    const char *rows = "id,x,y\n1,1,2\n2,3,4\n";
    require_text(dumped("\x1e" FEATURE(POINT("1,2")) "\r\n\x1e" FEATURE(POINT("3,4")), ""), rows);
    require_text(cli_ok("gzip < in | hinterland load db b - && hinterland dump db b"), rows);
    require_text(cli_ok("iconv -t UTF-16 in | hinterland load db c - && hinterland dump db c"),
                 rows);
    refused("\x1e{\"type\":\"Feature\",\n\x1e" FEATURE(POINT("3,4")), "cut short");
}

Test(cli_geojson, rows_that_are_not_points)
{
    const char *mixed = COLLECTION(
        FEATURE("\"id\":1,\"geometry\":null") "," FEATURE("\"id\":2," POINT("1,2")) ","
        FEATURE("\"geometry\":{\"type\":\"LineString\",\"coordinates\":[[1,2],[3,4]]}"));
    refused(mixed, "feature 3: it is a LineString");
    cli_fails(1, "feature 1", "hinterland load db a in --strict");
    require_text(dumped(mixed, "--skip-bad"), "id,x,y\n2,1,2\n");
    refused("\n\n" FEATURE(POINT("null,1,2")), "line 3: the coordinates are not numbers");
    refused(FEATURE(POINT("\"1\",\"2\"")), "not numbers");
    refused(FEATURE(POINT("1,95")), "latitude");
    refused(FEATURE("\"geometry\":{\"type\":\"MultiPoint\",\"coordinates\":[[1,2],[3,4]]}"),
            "several points");
    refused(COLLECTION(FEATURE(POINT("1,2")) ",\n" FEATURE(POINT("1 2"))), "line 2: in feature 2");
    refused("{\"features\":[" FEATURE(POINT("1,2")), "cut short");
}

Test(cli_geojson, half_a_surrogate_pair_is_a_bad_row)
{
    static const char *const texts[] = {"\\udc00", "\\uD800", "a\\ud83dbc", "\\ud83d\\u0041",
        "\\ud83d\\ud83d", "\\ude00\\ud83d", "\\udbff\\\\x", "\\\\\\uDFFF", "\\ud83d\\ude00\\ude00"};
    static const char *const places[][2] = {{"\"id\":\"", "\""}, {"\"properties\":{\"", "\":1}"},
        {"\"properties\":{\"a\":\"", "\"}"}, {"\"properties\":{\"a\":[\"", "\"]}"},
        {"\"properties\":{\"a\":{\"", "\":1}}"}};
    for (size_t i = 0; i < COUNT_OF(texts) * COUNT_OF(places); i++) {
        const char *const *place = places[i % COUNT_OF(places)];
        char text[256];
        snprintf(text, sizeof text, FEATURE(POINT("1,2") ",%s%s%s"), place[0],
                 texts[i / COUNT_OF(places)], place[1]);
        refused(text, "half of a surrogate pair");
    }
    require_text(dumped(FEATURE(POINT("1,2") ",\"id\":\"\\ud800\"") "\n"
                        FEATURE(POINT("3,4") ",\"foreign\":\"\\ud800\","
                                "\"id\":\"\\uD83D\\ude00\\\\ud800\\ud7a3\""), "--skip-bad"),
                 "id,x,y\n😀\\ud800힣,3,4\n");
}

/* The reader's window of 256 KiB ends at each byte of a pair in turn. */
Test(cli_geojson, a_surrogate_pair_may_span_two_reads)
{
    cli_write("pair", FEATURE(POINT("1,2") ",\"id\":\"\\ud83d\\ude00\""));
    cli_write("half", FEATURE(POINT("1,2") ",\"id\":\"\\ud83d\\u0041\""));
    const char *padded = "(head -c 18 $f; printf %*s $n ''; tail -c +19 $f) | "
                         "hinterland load db a - --replace";
    const int start = (int)strlen(FEATURE(POINT("1,2") ",\"id\":\"")) - 1;
    for (int cut = 0; cut <= 12; cut++) {
        const int blanks = 256 * 1024 - start - cut;
        require_text(cli_ok("f=pair n=%d; %s; hinterland dump db a", blanks, padded),
                     "id,x,y\n😀,1,2\n");
        cli_fails(1, "half of a surrogate pair", "f=half n=%d; %s", blanks, padded);
    }
}

Test(cli_geojson, the_crs_chooses_the_metric)
{
    has_metric(COLLECTION(FEATURE(POINT("1,2"))), "sphere");
    has_metric("{" CRS("urn:ogc:def:crs:OGC:1.3:CRS84") "," POINT("1,2") "}", "sphere");
    has_metric("{" CRS("urn:ogc:def:crs:EPSG::4269") "," POINT("1,2") "}", "sphere");
    has_metric("{" CRS("EPSG:4647") "," POINT("32500000,5800000") "}", "plane");
    has_metric("{\"features\":[" FEATURE(POINT("1,2")) "]," CRS("EPSG:3857") "}", "plane");
}
/* clang-format on */

Test(cli_geojson, limits)
{
    cli_fails(1, "128 deep",
              "(printf '{\"a\":'; printf '%%200s' '' | tr ' ' '[') | hinterland load db a -");
    cli_fails(1, "16 MiB",
              "(printf '{\"a\":'; head -c 20000000 /dev/zero | tr '\\0' ' ') > in; "
              "hinterland load db a in");
    cli_fails(1, "4096 properties",
              "(printf '{" POINT("1,2") ",\"properties\":{'; seq -f '\"%%g\":1,' 5000; "
                                        "echo '\"z\":1}}') | hinterland load db a -");
}

Test(cli_geojson, a_dump_loads_back)
{
    cli_write("in.csv", "id,x,y,name\nb,500000.1,-4e6,\"B, \"\"b\"\"\"\n007,0.3,7,\n");
    cli_ok("hinterland load db a in.csv && hinterland dump db a > expected && "
           "hinterland dump db a --format geojson | hinterland load db b - && "
           "hinterland dump db b | cmp - expected");
    cli_ok("hinterland generate uniform -n 5000 | hinterland load db c - && "
           "hinterland dump db c > expected && hinterland dump db c --format geojson | "
           "hinterland load db d - && hinterland dump db d | cmp - expected");
}
