#include <math.h>
#include <stdlib.h>

#include "tests/cli/run.h"

Test(cli_moves, a_seed_fixes_the_bytes)
{
    require_text(cli_ok("hinterland generate moves -n 100 --mobility 30 --seed 7 | cksum"),
                 "1042793293 143075\n");
    require_text(cli_ok("hinterland generate moves -n 100 --mobility 30 --ticks 3 | cut -c1-4 |"
                        "uniq -c | xargs"),
                 "100 move 1 tick 30 move 1 tick 30 move 1 tick\n");
    require_text(cli_ok("(hinterland generate moves -n 0 --ticks 0 || :) | head -500 | wc -l"),
                 "500\n");
}

/* The place on the way round the square, from 0 to 16. */
static double along_square(double x, double y)
{
    require(x == 0 || x == 4 || y == 0 || y == 4, "%g,%g is off the road", x, y);
    return y == 0 || x == 4 ? x + y : 16 - x - y;
}

Test(cli_moves, users_keep_to_the_roads_and_do_not_turn_back)
{
    cli_write("ring.cnode", "10 0 0\r\n30 4 4\r\n20 4 0\r\n40 0 4\r\n50 9 9\r\n");
    cli_write("ring.cedge", "0 10 20 4\n1 20 30 4\n2 30 20 4\n3 30 40 4\n4 40 10 4\n5 10 10 0");
    char *at = (char *)cli_ok("hinterland generate moves -n 1 --network ring --speed 5 |"
                              "sed -n 's/^move,1,//p' | tr , ' '");
    double before = 0, first_step = 0;
    for (int tick = 0; tick < 100; tick++) {
        const double x = strtod(at, &at), place = along_square(x, strtod(at, &at));
        const double step = remainder(place - before, 16);
        if (tick == 1)
            first_step = copysign(5, step);
        require(tick == 0 || fabs(step - first_step) < 1e-9, "tick %d: a step of %g", tick, step);
        before = place;
    }
    /* One road, which has to be driven to and fro, and is far shorter than a move. */
    cli_ok("echo 0 10 20 4 > one; hinterland generate moves -n 3 --nodes ring.cnode --edges one "
           "--speed 1e30 --ticks 3 | awk -F, 'NF == 4 && ($3 < 0 || $3 > 4 || $4) { exit 1 }'");
}

Test(cli_moves, mistakes_are_named)
{
    static const char *const files[][3] = {
        {"", "", "n.cnode has no nodes"},
        {"0 0 0\n1 x 0\n", "", "n.cnode, line 2: 'x'"},
        {"0 0 0\n1 1\n", "", "n.cnode, line 2: too few"},
        {"0 0 0\n\n0 1 1\n", "", "n.cnode, line 3: node 0 is on line 1"},
        {"0 0 0\n1 1 1\n", "0 0 1 1\n1 1 2 1\n", "n.cedge, line 2: node 2"},
        {"0 0 0\n1 0 0\n", "0 0 1 0\n", "no edge"},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        cli_write("n.cnode", files[i][0]);
        cli_write("n.cedge", files[i][1]);
        cli_fails(1, files[i][2], "hinterland generate moves -n 1 --network n");
    }
    static const char *const flags[][2] = {
        {"moves --nodes n", "go together"},   {"moves --network n --box 0,0,1,1", "only one"},
        {"moves --mobility 101", "0 to 100"}, {"moves --box 0,0,0,1", "no area"},
        {"moves --speed 0", "above 0"},       {"moves --spread 1", "does not go"},
        {"uniform --ticks 1", "goes with"},
    };
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        cli_fails(2, flags[i][1], "hinterland generate %s -n 1", flags[i][0]);
}
