/* A VoR-tree layer through the program. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/cli/run.h"

/* The layers f and u of this database give the rows of `auto` at the sites in the file `sites`. */
static void require_agreement(const char *db, const char *other_rknn, const char *other_rann)
{
    cli_ok("agree() { algorithms=$1; shift; hinterland \"$@\" --points sites > expected;"
           "  test $(wc -l < expected) -gt 1; for name in $algorithms; do"
           "  hinterland \"$@\" --points sites --algo $name > found; cmp expected found; done; };"
           "agree vr knn %s f -k 7; agree 'vr csd %s' rknn %s f -k 4;"
           "agree 'vr csd %s' rknn %s f u -k 4; agree 'voronoi %s' rann %s f u --factor 1.5",
           db, other_rknn, db, other_rknn, db, other_rann, db);
}

Test(cli_vortree, lasts_through_changes_compaction_and_backup)
{
    cli_ok("hinterland generate clustered -n 900 > points;"
           "hinterland generate uniform -n 12 > sites; tail -n 5 points >> sites;"
           "hinterland load db f points --index vortree --page-size 1K;"
           "hinterland load db u points --index vortree --build insert;"
           "printf '2001,-9,-9\\n2002,-9,-9\\n5,0.5,0.5\\n' | hinterland insert db f - --replace;"
           "seq 10 3 700 | hinterland delete db f --ids -; hinterland check db");
    require_agreement("db", "", "");
    cli_ok("hinterland dump db f > before; hinterland compact db; hinterland backup db copy;"
           "hinterland check copy; hinterland dump copy f > after; cmp before after");
    require_agreement("copy", "", "");
    const char *layers = cli_ok("hinterland info copy --format csv");
    require(strstr(layers, "f,671,plane,vortree,") && strstr(layers, "u,900,plane,vortree,"), "%s",
            layers);

    cli_ok("hinterland knn db f -k 3 --id 1 --algo vr --stats vr.json;"
           "hinterland knn db f -k 3 --id 1 --stats auto.json");
    require(cli_json_number("vr.json", "voronoi") > 0, "vr read no record");
    require(cli_json_number("auto.json", "voronoi") == 0, "auto read a record");
}

Test(cli_vortree, a_layer_without_one_is_named)
{
    cli_ok("echo 1,2 > in; hinterland load db r in; hinterland load db v in --index vortree");
    static const char *const lines[] = {
        "knn db r -k 1 --algo vr", "rknn db r -k 1 --algo vr", "rknn db r v -k 1 --algo csd",
        "rknn db v r -k 1 --algo csd", "rann db r v --factor 2 --algo voronoi"};
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        cli_fails(1, "layer r has none; load it with --index vortree", "hinterland %s --at 0,0",
                  lines[i]);
    require_text(cli_ok("hinterland rann db v r --factor 2 --algo voronoi --at 0,0 --count"),
                 "query,count\n1,0\n");
}

Test(cli_vortree, is_built_beyond_the_memory)
{
    cli_ok("hinterland generate clustered -n 20000 > points;"
           "hinterland generate uniform -n 12 > sites;"
           "hinterland load db f points --index vortree --memory 1M; hinterland check db;"
           "hinterland load db u sites --index vortree;"
           "hinterland compact db --memory 1M; hinterland check db");
    require_agreement("db", "", "");
}

Test(cli_vortree, a_refusal_changes_nothing)
{
    cli_write("degrees", "id,lon,lat\n1,2,3\n");
    /* A wheel, whose hub has more neighbours than 1M holds. */
    cli_ok("awk 'BEGIN { print \"x,y\"; print \"0,0\"; for (i = 0; i < 15000; i++)"
           "  printf \"%%.17g,%%.17g\\n\", cos(i), sin(i) }' > points");
    cli_fails(1, "--memory 2M", "hinterland load db f points --index vortree --memory 1M");
    cli_fails(1, "--metric plane", "hinterland load db g degrees --index vortree");
    cli_ok("test ! -e db; hinterland load db f points --index vortree --memory 2M;"
           "hinterland load db g degrees --index vortree --metric plane;"
           "hinterland info db > before");
    cli_fails(1, "--memory 2M",
              "hinterland load db g points --replace --index vortree --memory 1M");
    cli_fails(1, "--memory 2M", "hinterland compact db --memory 1M");
    cli_ok("hinterland check db; hinterland info db > after; cmp before after");
}

Test(cli_vortree, all_algorithms_agree_on_historic_places)
{
    const char *folder = getenv("DATA");
    char path[1024];
    snprintf(path, sizeof path, "%s/historic-places.txt.gz", folder ? folder : "");
    char *places = folder ? realpath(path, NULL) : NULL;
    if (!places)
        cr_skip_test("set DATA to a folder with historic-places.txt.gz");
    cli_write("sites", "x,y\n-86.814167,33.515\n-77.03,38.9\n-66.95,44.8\n-140,20\n-100,45\n");
    cli_ok("for layer in f u; do"
           "  hinterland load db $layer '%s' --x 2 --y 1 --metric plane --index vortree; done;"
           "hinterland check db",
           places);
    require_agreement("db", "slice infzone six tpl finch", "standard irq");
    free(places);
}
