#include "tests/cli/run.h"

static const char *const STORES = "id,x,y,Name,size\n1,0,0,a,10\n2,1,1,b,20\n";

static void load_stores(void)
{
    cli_write("stores", STORES);
    cli_ok("hinterland load db f stores");
}

Test(cli_update, columns_are_matched_by_name)
{
    load_stores();
    cli_write("new", "SIZE;north;code;east;name;\n30;3;7;2;c;\n");
    cli_write("moved", "id,x,y,size\n1,5,5,\n2,6,6,21\n9,7,7,90\n");
    const cli_result result =
        cli_run("hinterland insert db f new --x east --y north --id code;"
                "gzip < moved | hinterland insert db f - --replace;"
                "echo 8,8 | hinterland insert db f -; hinterland check db; hinterland dump db f");
    require(strstr(result.err, "inserted 1 point into 'f' and moved 2"), "%s", result.err);
    require_text(result.out,
                 "id,x,y,Name,size\n1,5,5,a,\n2,6,6,b,21\n7,2,3,c,30\n9,7,7,,90\n10,8,8,,\n");
}

Test(cli_update, a_bad_file_names_its_line_and_changes_nothing)
{
    static const char *const cases[][2] = {
        {"3,0,0\n4,0,0\n5,0,0\n6,NaN,0\n", "in, line 4"},
        {"3,0,0\n4,0,0\n5,0,0\n6,0,inf\n", "in, line 4"},
        {"3,0,0\n4,1e31,0\n", "in, line 2"},
        {"id,x,y\n3,0,0\n2,0,0\n", "in, line 3: layer f has id 2 already; --replace"},
        {"3,0,0\n3,1,1\n", "in, line 2"},
        {"3,0,0\nabc,1,1\n", "in, line 2: layer f has integer ids"},
        {"x,y,colour\n0,0,red\n", "in: layer 'f' has no column 'colour'"},
        {"x,y,name,NAME\n0,0,a,b\n", "no second column 'NAME'"},
        {"x,y,\n0,0,\n0,0,a\n", "in, line 3: layer 'f' has no column 'column3'"},
        {"", "in is empty"},
    };
    load_stores();
    cli_ok("cp -r db before");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cli_write("in", cases[i][0]);
        cli_fails(1, cases[i][1], "hinterland insert db f in");
    }
    cli_fails(1, "ids, line 3", "printf '1\\n\\n5\\n' > ids; hinterland delete db f --ids ids");
    cli_fails(1, "line 2", "printf '1\\n1\\n' | hinterland delete db f --ids -");
    cli_fails(1, "77", "hinterland delete db f --id 77");
    cli_fails(1, "other", "hinterland delete db other --ids /dev/null");
    cli_fails(1, "other", "hinterland insert db other stores");
    cli_fails(1, "nowhere", "hinterland insert nowhere f stores");
    require_text(cli_ok("test ! -e nowhere; diff -r db before; hinterland dump db f"), STORES);
}

Test(cli_update, text_ids)
{
    cli_ok("printf '007,1,1\\n\"a,b\",2,2\\nc,3,3\\n' | hinterland load db f -;"
           "echo 7,4,4 | hinterland insert db f -; hinterland delete db f --id c;"
           "printf '\"a,b\"\\r\\n' | hinterland delete db f --ids -");
    cli_fails(1, "line 1", "echo 5,5 | hinterland insert db f -");
    require_text(cli_ok("hinterland check db; hinterland dump db f"), "id,x,y\n007,1,1\n7,4,4\n");
}

Test(cli_update, an_id_column_that_load_kept_stays_a_column)
{
    cli_write("in", "id,x,y\n0,1,2\n0,3,4\n");
    require_text(cli_ok("hinterland load db f in; hinterland insert db f in;"
                        "printf 'id,x,y\\n2,9,9\\n' | hinterland insert db f - --replace;"
                        "hinterland dump db f"),
                 "id,x,y,id\n1,1,2,0\n2,9,9,0\n3,1,2,0\n4,3,4,0\n");
}

Test(cli_update, every_way_to_build_gives_the_same_answers)
{
    cli_sample_database(100);
    cli_ok("hinterland load db built u.csv --build insert;"
           "head -1 u.csv | hinterland load db grown -; hinterland insert db grown u.csv;"
           "seq 4001 5000 > extra; sed 's/$/,0.5,0.5/' extra | hinterland insert db grown -;"
           "hinterland delete db grown --ids extra; hinterland check db;"
           "hinterland rknn db f u -k 5 --ids ids > want; test $(wc -l < want) -gt 100;"
           "for layer in built grown; do hinterland dump db $layer | cmp - u.csv;"
           "hinterland rknn db f $layer -k 5 --ids ids | cmp - want; done;"
           "pages() { hinterland info db --format csv | grep ^$1, | cut -d, -f10; };"
           "test $(pages built) -gt $(pages u)");
}

/* 10,000 moves in one command, each a deletion and an insertion, and then a command for each. */
Test(cli_update, deleting_and_inserting_one_id_does_not_grow_the_file)
{
    cli_sample_database(1);
    cli_ok("seq 10000 | sed 's/.*/7,0.&,0.5/' > moves;"
           "cycle() { hinterland insert db f moves --replace; for i in 1 2 3 4 5; do "
           "hinterland delete db f --id 7; echo 7,2,2 | hinterland insert db f -; done; };"
           "size=$(stat -c %%s db/pages); cycle; cycle; hinterland check db;"
           "test $(stat -c %%s db/pages) -le $((size + 128 * 1024))");
    require_text(cli_ok("hinterland range db f --at 2,2 --radius 1"),
                 "query,id,x,y,distance\n1,7,2,2,0\n");
}

Test(cli_upkeep, compact_shrinks_the_file_and_says_by_how_much)
{
    cli_sample_database(2900);
    cli_ok("hinterland delete db f --ids ids; hinterland drop db u;"
           "both() { hinterland dump db f; hinterland dump db t; }; both > want;"
           "before=$(cat db/* | wc -c); hinterland compact db --memory 1M 2> said;"
           "after=$(cat db/* | wc -c); test $after -lt $before;"
           "grep \"from $before to $after bytes\" said; hinterland check db; both | cmp - want");
    cli_fails(1, "nowhere", "hinterland compact nowhere");
}

Test(cli_upkeep, backup_makes_a_database_of_its_own)
{
    load_stores();
    cli_ok("hinterland backup db copy; hinterland delete db f --id 1; hinterland check copy");
    cli_fails(1, "already", "hinterland backup db copy");
    cli_fails(1, "already", "hinterland backup db db");
    cli_fails(1, "other files", "hinterland backup db .");
    require_text(cli_ok("hinterland dump copy f"), STORES);
}

Test(cli_upkeep, check_prints_each_problem)
{
    cli_sample_database(1);
    require_text(cli_ok("hinterland check db"), "");
    cli_ok("for page in 3 $(($(stat -c %%s db/pages) / 1024 - 1)); do printf damage |"
           "dd of=db/pages bs=1 seek=$((page * 1024 + 100)) conv=notrunc; done");
    cli_result result = cli_run("hinterland check db");
    const char *second = strchr(result.out, '\n');
    require(result.status == 3 && second && strstr(second, "checksum"), "%s", result.out);
    require(strstr(result.err, "problems"), "%s", result.err);
    cli_fails(3, "checksum", "hinterland backup db copy");
    result = cli_run("test ! -e copy; rm db/catalog.mdb; hinterland check db");
    require(result.status == 3 && strstr(result.out, "catalog.mdb is missing"), "%s", result.out);
    cli_fails(1, "nowhere", "hinterland check nowhere");
}
