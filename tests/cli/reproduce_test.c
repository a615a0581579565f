#include "tests/cli/run.h"

#define REPRODUCE "DATA= SCALE=0.001 \"$HINTERLAND-reproduce\" out"

Test(reproduce, every_experiment_runs_at_a_tiny_scale)
{
    const char *said = cli_ok(REPRODUCE);
    require(strstr(said, "in place of North America"), "%s", said);
    require(strstr(said, "41/41"), "%s", said);
    require_text(cli_ok("cut -d, -f1 out/results.csv | sort -u | wc -l"), "42\n");
    require_text(cli_ok("grep -c '<h2>' out/index.html"), "41\n");
    require_text(cli_ok("ls out | grep -v svg"), "index.html\nresults.csv\n");
    cli_ok("test $(ls out/*.svg | wc -l) = $(grep -c '<svg' out/index.html)");
    cli_ok("! grep -qE '[ML ,]-?(nan|inf)[ ,]' out/index.html out/results.csv");
    /* InfZone's candidates are its answer, and the model's answer is k |U| / |F|. */
    cli_ok("awk -F, '/^zone-6.2,.*infzone/ { n++; bad += $7 != $20 } END { exit bad || n != 10 }' "
           "out/results.csv");
    cli_ok("grep -q '^zone-6.7,4,bulk,infzone,published,,4,' out/results.csv");
}

Test(reproduce, experiments_are_chosen_by_id)
{
    cli_ok(REPRODUCE " zone-6.1 slice-14");
    require_text(cli_ok("cut -d, -f1 out/results.csv | uniq | xargs"),
                 "experiment zone-6.1 slice-14a slice-14b\n");
    cli_fails(2, "no experiment 'zone-6'", REPRODUCE " zone-6");
    cli_fails(2, "SCALE=big", "DATA= SCALE=big \"$HINTERLAND-reproduce\" out");
    cli_fails(2, "not a folder", "DATA=missing \"$HINTERLAND-reproduce\" out");
}
