#include "tests/cli/run.h"

static const char *load_and_dump(const char *text, const char *flags)
{
    cli_write("in", text);
    return cli_ok("hinterland load db f in --replace %s; hinterland dump db f", flags);
}

Test(cli_load, one_table_in_many_spellings)
{
    static const char *const cases[][2] = {
        {"id,x,y\n1,0.5,-2\n2,3,40\n", ""},
        {"1,0.5,-2\n2,3,40", ""},
        {".5 -2\n3 4e1\n", ""},
        {"  1   0.5  -2 \n\n2 +3. 40\n\n", ""},
        {"1\t0.5\t-2\r\n2\t3\t40\r\n", ""},
        {"x,y\r0.5,-2\r3,40\r", ""},
        {"\xEF\xBB\xBFY;X;ID\r\n-2;0.5;1\r\n;;\r\n40;3;2;\r\n", ""},
        {"\"id\" | \"x\" | \"y\"\n\"1\" | \"0.5\" | -2\n2|3|\"40\"", ""},
        {"-2 0.5\n40 3\n", "--x 2 --y 1"},
        {"0.5,-2,1\n3,40,2\n", "--id 3"},
        {"n,e,code\n-2,0.5,1\n40,3,2\n", "--x e --y=N --id code"},
        {"n,e,code\n-2,0.5,1\n40,3,2\n", "--x 2 --y 1 --id 3"},
        {"1:0.5:-2\n2:3:40\n", "--delimiter :"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        require_text(load_and_dump(cases[i][0], cases[i][1]), "id,x,y\n1,0.5,-2\n2,3,40\n");
}

Test(cli_load, text_comes_back_as_typed)
{
    const char *text = "id,x,y,name,\"a,b\"\n007,1,2,\"say \"\"hi\"\"\",\" x \"\n"
                       "\"b,1\",3,4,\"two\nlines\",\n";
    require_text(load_and_dump(text, ""), text);
    require_text(load_and_dump("x,y,size\n1,2,5\" pipe\n", ""),
                 "id,x,y,size\n1,1,2,\"5\"\" pipe\"\n");
}

Test(cli_load, gzip_pipes_and_rows_across_windows)
{
    cli_ok("hinterland generate uniform -n 20000 |"
           "sed '1s/$/,note/; 2,$s/$/,\"a\\n\"\"b\"\"\"/' > in;"
           "(printf '20001,0,0,'; head -c 700000 /dev/zero | tr '\\0' z; echo) >> in;"
           "gzip -1 < in > in.gz; (head -5 in | gzip; tail -n +6 in | gzip -1) > two.gz;"
           "for file in in in.gz two.gz; do cat $file | hinterland load db f - --replace;"
           "hinterland dump db f | cmp - in; done");
    cli_fails(1, "cut short", "head -c 200000 in.gz > cut.gz; hinterland load db g cut.gz");
    cli_fails(1, "cut short", "head -c -1 in.gz > cut.gz; hinterland load db g cut.gz");
    cli_fails(1, "damaged",
              "(head -c -8 in.gz; echo 1234567) > bad.gz; hinterland load db g bad.gz");
}

Test(cli_load, a_bad_file_names_its_line_and_changes_nothing)
{
    static const char *const cases[][2] = {
        {"", "in is empty"},
        {"x,y\n1,2\n3,oops\n", "in, line 3: y is 'oops'"},
        {"nan,nan\n1,2\n", "in, line 1"},
        {"1,2\n\n3,inf\n", "in, line 3"},
        {"1,2\n1e31,2\n", "in, line 2"},
        {"1,2\n1e999,2\n", "in, line 2"},
        {"1,2\n0x10,2\n", "in, line 2"},
        {"x,y\n1,\n", "no row has usable coordinates"},
        {"1,2\n3\n", "line 2: 1 field where"},
        {"1,2\n3,4,5\n", "line 2: 3 fields"},
        {"x,y,n\n1,2,\"a\nb\"\n3,z,c\n", "line 4"},
        {"x,y,n\n1,2,\"a\n3,4,b\n", "line 2: a quote"},
        {"x,y,n\n1,2,\"a\"b\n", "line 2: text follows"},
        {"7 1 2\n8 1 2\n7 3 4\n", "in, line 3"},
        {"a,b\n1,2\n", "give --x and --y"},
        {"x,y,x\n1,2,3\n", "several columns"},
    };
    cli_ok("echo 5,6 | hinterland load db f -");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cli_write("in", cases[i][0]);
        cli_fails(1, cases[i][1], "hinterland load db f in --replace");
        cli_fails(1, cases[i][1], "hinterland load new f in");
    }
    cli_fails(1, "cannot open missing", "hinterland load new f missing");
    cli_fails(1, "zero bytes", "printf '1\\0,2\\n' | hinterland load new f -");
    cli_fails(1, "--replace", "echo 1,2 | hinterland load db f -");
    require_text(cli_ok("test ! -e new; hinterland dump db f"), "id,x,y\n1,5,6\n");
}

Test(cli_load, a_detected_id_that_repeats_becomes_a_column)
{
    cli_write("in", "Id,x,y\n0,1,2\n0,3,4\n");
    cli_fails(1, "in, line 3", "hinterland load db f in --id Id");
    const cli_result result = cli_run("hinterland load db f in; hinterland dump db f");
    require(strstr(result.err, "warning: in, line 3"), "%s", result.err);
    require_text(result.out, "id,x,y,Id\n1,1,2,0\n2,3,4,0\n");
    cli_ok("hinterland dump db f > a; hinterland load db g a; hinterland dump db g | cmp - a");
}

Test(cli_load, info_and_drop)
{
    cli_ok("printf '1,2\\n3,-4\\n' | hinterland load db a - --page-size 2048;"
           "echo x,y | hinterland load db none -; hinterland info db --format json > info");
    require(cli_json_number("info", "page_size") == 2048, "page size");
    require(cli_json_number("info", "format_version") == HL_FORMAT_VERSION, "format");
    cli_ok("grep -F '\"name\": \"a\", \"points\": 2, \"metric\": \"plane\", \"index\": \"rstar\", "
           "\"bbox\": [1,-4,3,2], \"height\": 1, \"pages\": ' info");
    require_text(cli_ok("hinterland dump db none --format json"), "[\n]\n");
    require_text(cli_ok("hinterland drop db a; hinterland info db --format csv | cut -d, -f1,2"),
                 "name,points\nnone,0\n");
    cli_fails(1, "none", "hinterland drop db a");
    cli_fails(1, "nowhere", "hinterland info nowhere");
}
