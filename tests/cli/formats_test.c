/* Shapefiles, DIMACS files and the formats that need converting. */
#include "tests/cli/run.h"

#include <shapefil.h>
#include <stdio.h>
#include <stdlib.h>

/* Four records: a point, a deleted one, one without a shape, and a point. */
static void write_shapefile(int type, const char *code_page, const char *text)
{
    char path[1024];
    snprintf(path, sizeof path, "%s", cli_ok("printf %%s/s \"$PWD\""));
    SHPHandle shapes = SHPCreate(path, type);
    DBFHandle table = DBFCreateEx(path, code_page);
    require(shapes && table, "cannot create %s", path);
    DBFAddField(table, "NAME", FTString, 20, 0);
    DBFAddField(table, "ID", FTInteger, 5, 0);
    DBFAddField(table, "SIZE", FTDouble, 8, 2);
    for (int i = 0; i < 4; i++) {
        const double x = i + 0.1, y = 50, z = 7;
        SHPObject *shape = SHPCreateSimpleObject(i == 2 ? SHPT_NULL : type, i != 2, &x, &y, &z);
        SHPWriteObject(shapes, -1, shape);
        SHPDestroyObject(shape);
        DBFWriteStringAttribute(table, i, 0, i ? "b" : text);
        DBFWriteIntegerAttribute(table, i, 1, 10 + i);
        i ? DBFWriteNULLAttribute(table, i, 2) : DBFWriteDoubleAttribute(table, i, 2, 2.5);
    }
    DBFMarkRecordDeleted(table, 1, 1);
    SHPClose(shapes);
    DBFClose(table);
}

static const char *dumped(const char *arguments)
{
    return cli_ok("hinterland load db a --replace %s && hinterland dump db a", arguments);
}

Test(cli_formats, shapefile_types_and_encodings)
{
    static const struct {
        int type;
        const char *code_page, *text;
    } cases[] = {{SHPT_POINT, "UTF-8", "\xc3\xa9"}, {SHPT_POINTZ, "ANSI 1252", "\xe9"},
                 {SHPT_POINTM, "88591", "\xe9"},    {SHPT_MULTIPOINT, "LDID/2", "\x82"},
                 {SHPT_POINT, NULL, "\xe9"},        {SHPT_POINT, "LDID/87", "\xc3\xa9"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        write_shapefile(cases[i].type, cases[i].code_page, cases[i].text);
        require_text(dumped("s.shp"), "id,x,y,NAME,SIZE\n10,0.1,50,\xc3\xa9,2.50\n13,3.1,50,b,\n");
    }
    write_shapefile(SHPT_POINT, "UTF-8", "\xe9");
    cli_fails(1, "record 1", "hinterland load db b s.shp");
    require_text(dumped("s.shp --encoding latin1 --id name"),
                 "id,x,y,ID,SIZE\n\xc3\xa9,0.1,50,10,2.50\nb,3.1,50,13,\n");
    write_shapefile(SHPT_ARC, NULL, "a");
    cli_fails(1, "not points", "hinterland load db b s.shp");
}

Test(cli_formats, shapefile_code_pages)
{
    static const char *const cases[][3] = {
        {"LDID/107", "\x8d\xa7", "ığ"},   {"LDID/136", "\x8d\xa7", "ığ"},
        {"LDID/4", "\x8e", "é"},          {"LDID/8", "\x9b", "ø"},
        {"LDID/27", "\x9b", "¢"},         {"LDID/28", "\x84", "Â"},
        {"LDID/36", "\x84", "ã"},         {"LDID/55", "\xd0", "ð"},
        {"LDID/64", "\x88", "ł"},         {"LDID/103", "\x8b", "Ð"},
        {"LDID/106", "\x80", "Α"},        {"LDID/150", "\x80", "А"},
        {"LDID/151", "\x81", "Ā"},        {"LDID/105", "plain", "plain"},
        {"LDID/125", "\xf9\xed", "שם"},   {"1258", "Hanoi", "Hanoi"},
        {"ISO-2022-JP", "\x1b$B0!", "亜"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char expected[128];
        snprintf(expected, sizeof expected, "id,x,y,NAME,SIZE\n10,0.1,50,%s,2.50\n13,3.1,50,b,\n",
                 cases[i][2]);
        write_shapefile(SHPT_POINT, cases[i][0], cases[i][1]);
        require_text(dumped("s.shp"), expected);
    }
    write_shapefile(SHPT_POINT, "LDID/105", "\x92");
    cli_fails(1, "record 1", "hinterland load db b s.shp");
    write_shapefile(SHPT_POINT, "UTF-8", "\xf4\x90\x80\x80");
    cli_fails(1, "record 1", "hinterland load db b s.shp");
}

Test(cli_formats, shapefile_sidecars)
{
    write_shapefile(SHPT_POINT, "1251", "\xdf");
    cli_write("S.PRJ", "GEOGCS[\"GCS_WGS_1984\"]");
    cli_ok("cp s.shp S.SHP && cp s.shx S.SHX && cp s.dbf S.DBF && cp s.cpg S.CPG");
    require(strstr(dumped("S.SHP"), "\xd0\xaf"), "the .CPG is read");
    require(strstr(cli_ok("hinterland info db"), "sphere"), "the .PRJ is read");
    cli_write("s.prj", "PROJCS[\"UTM\",GEOGCS[\"GCS_WGS_1984\"]]");
    dumped("s.shp");
    require(strstr(cli_ok("hinterland info db"), "plane"), "projected");
    cli_fails(1, "give the path", "hinterland load db b - < s.shp");
    cli_fails(1, "record 4: the .dbf is cut", "truncate -s -9 s.dbf; hinterland load db b s.shp");
    const cli_result bare = cli_run("rm s.dbf; hinterland load db b s.shp");
    require(bare.status == 0 && strstr(bare.err, "s.dbf is missing"), "%s", bare.err);
    cli_fails(1, "record 4: the .shp is cut", "truncate -s -9 S.SHP; hinterland load db c S.SHP");
    cli_fails(1, "s.shx is missing", "rm s.shx; hinterland load db c s.shp");
}

Test(cli_formats, dimacs)
{
    cli_write("a.co", "c it's \"odd\n\np aux sp co 2\r\nc\nv 4 -75716571 38998120\r\nv  9 1 2");
    cli_ok("gzip -k a.co");
    require_text(dumped("a.co.gz --id id"), "id,x,y\n4,-75716571,38998120\n9,1,2\n");
    cli_fails(1, "after 1 nodes", "head -5 a.co | hinterland load db b -");
    cli_fails(1, "line 6", "sed 's/1 2$/1 two/' a.co | hinterland load db b -");
    cli_fails(1, ".co file", "printf 'p sp 2 1\\na 1 2 3\\n' | hinterland load db b -");
    cli_fails(2, "its own coordinates", "hinterland load db b a.co --x 1 --y 2");
}

Test(cli_formats, others_show_the_pipe)
{
    cli_fails(1, "ogr2ogr -f GeoJSON /vsistdout/ 'a b' | hinterland load DB LAYER -",
              "printf 'SQLite format 3\\0' > 'a b'; hinterland load db a 'a b'");
    cli_fails(1, "xlsx", "printf 'PK\\3\\4..[Content_Types].xml' | hinterland load db a -");
    cli_fails(1, "/vsizip/'z'", "printf 'PK\\3\\4' > z; hinterland load db a z");
    cli_fails(1, "Parquet", "printf 'PAR1\\25' | hinterland load db a -");
}

static void load_real(const char *layer, const char *file, const char *points)
{
    if (cli_run("test -f \"$DATA/%s\"", file).status != 0)
        cr_skip_test("set DATA to a folder with %s", file);
    require_text(cli_ok("hinterland load db %s \"$DATA/%s\" && hinterland dump db %s | "
                        "tail -n +2 | wc -l",
                        layer, file, layer),
                 points);
}

Test(cli_formats, delaware_roads)
{
    load_real("nodes", "USA-road-d.DE.co.gz", "49109\n");
}

Test(cli_formats, the_broad_street_pump)
{
    load_real("pumps", "as-published/SohoWater.shp", "13\n");
    load_real("people", "as-published/SohoPeople.shp", "324\n");
    require_text(cli_ok("hinterland influence db pumps people -k 1 --top 1"), "id,count\n9,185\n");
    require_text(
        cli_ok("hinterland influence db pumps people -k 1 --top 1 --weight Count | cut -d, -f1,2"),
        "id,count\n9,185\n");
}
