#include "tests/cli/run.h"

#include <stdlib.h>

/* The elements on the map of picture.svg in the group of a class. */
#define GROUP "sed -n '/class=\"legend\"/q; /<g class=\"%s\"/,/<\\/g>/p' picture.svg"

static long marks(const char *class)
{
    return strtol(
        cli_ok(GROUP " | awk '/^<(circle|rect|path)/ { n++ } END { print n + 0 }'", class), NULL,
        10);
}

static void load_town(const char *database, int offset)
{
    cli_ok("o=%d; move() { awk -v o=$o '{ printf \"%%.1f %%.1f\\n\", $1 + o, $2 + o }'; };"
           "printf '0 0\\n4 0\\n0 4\\n-4 0\\n0 -4\\n' | move | hinterland load %s f -;"
           "printf '0 1\\n0 -1.5\\n3 1\\n' | move | hinterland load %s u -",
           offset, database, database);
}

Test(cli_svg, every_point_has_its_mark_and_y_goes_up)
{
    load_town("db", 0);
    cli_ok("hinterland rknn db f u -k 1 --id 1 --format svg --stats s > picture.svg;"
           "grep -q '>area 16<' picture.svg; tail -1 picture.svg | grep -qx '</svg>'");
    require(marks("answer") == 2 && marks("other-users") == 1, "users");
    require(marks("facilities") == 4 && marks("site") == 1 && marks("zone") == 1, "facilities");
    require(cli_json_number("s", "queries") == 1, "drawing is not measured");
    /* 640 pixels for 8 units and a fifth more on each side. */
    require_text(cli_ok(GROUP " | grep -o 'cy=\"[0-9.]*'", "answer"), "cy=\"262.9\ncy=\"405.7\n");

    cli_ok("hinterland rann db f u --factor 3 --id 1 --format svg > picture.svg");
    require(marks("answer") == 3 && marks("other-users") == 0 && marks("zone") == 0, "RANN");
    cli_ok("hinterland rknn db f -k 1 --id 1 --format svg > picture.svg; grep -q 'zone, k = 2' "
           "picture.svg");
    require(marks("answer") == 4 && marks("facilities") == 0, "monochromatic");
    cli_ok("hinterland rknn db f u -k 1 --id 4 --format svg > picture.svg; grep -q 'beyond the "
           "map' picture.svg");
    require(marks("answer") == 0 && marks("zone") == 1, "an empty answer in an unbounded zone");
    cli_ok("hinterland zone db f -k 1 --id 1 --format svg > picture.svg");
    require(marks("facilities") == 4 && marks("zone") == 1, "a zone alone");
    require_text(cli_ok("hinterland zone db f -k 1 --all --format svg > picture.svg;"
                        "grep -q Voronoi picture.svg; grep -c '</title></path>' picture.svg"),
                 "5\n");
}

Test(cli_svg, a_large_offset_changes_only_the_heading)
{
    load_town("near", 0);
    load_town("far", 5000000);
    cli_ok("for db in near far; do hinterland rknn $db f u -k 1 --id 1 --format svg | grep -v "
           "'Site at' > $db.svg; done; cmp near.svg far.svg");
}

Test(cli_svg, the_largest_coordinates_are_drawn)
{
    cli_ok("printf '1e30 1e30\\n-1e30 5\\n' | hinterland load db f -;"
           "hinterland zone db f -k 1 --all --format svg > all.svg;"
           "hinterland rknn db f -k 1 --at 0,0 --format svg > picture.svg");
    require_text(cli_ok("grep -c '</title></path>' all.svg"), "2\n");
    require(marks("answer") == 2 && marks("zone") == 1, "both points and the zone");
}

Test(cli_svg, a_large_answer_is_sampled)
{
    cli_ok("echo 0.5 0.5 | hinterland load db f -; hinterland generate uniform -n 20000 | "
           "hinterland load db u -;"
           "hinterland rknn db f u -k 1 --id 1 --format svg > picture.svg; grep -q '20000 in all, "
           "2000 drawn' picture.svg");
    require(marks("answer") == 2000, "%ld marks", marks("answer"));
}

Test(cli_svg, text_is_escaped)
{
    cli_write("f.csv", "id,x,y\n<b>&\xE9\x01,7,7\n");
    cli_ok("hinterland load db '<f>' f.csv; hinterland zone db '<f>' -k 1 --all --format svg > "
           "all.svg;"
           "hinterland rknn db '<f>' -k 1 --id $'<b>&\\xc3\\xa9\\x01' --format svg > one.svg;"
           "for file in all.svg one.svg; do grep -qF '&#60;b&#62;&#38;\xC3\xA9&#xFFFD;' $file;"
           "grep -qF '&#60;f&#62;' $file; done");
    require_text(cli_ok("awk '/<[bf]>|nan|inf[^l]/' all.svg one.svg"), "");
}

Test(cli_svg, a_refused_zone_is_left_out_with_a_note)
{
    cli_ok("hinterland generate uniform -n 1100 | hinterland load db f -");
    const cli_result drawn =
        cli_run("hinterland rknn db f -k 1099 --id 1 --format svg > picture.svg");
    require(drawn.status == 0 && strstr(drawn.err, "the zone is left out"), "%s", drawn.err);
    require(marks("zone") == 0 && marks("answer") == 1099, "the points are drawn all the same");
    cli_fails(1, "up to 1024", "hinterland zone db f -k 1099 --id 1 --format svg");
}
