#include <math.h>
#include <stdlib.h>

#include "tests/cli/run.h"

/* Published figures name a seed, so these bytes must never change. */
Test(cli_generate, a_seed_fixes_the_bytes)
{
    require_text(cli_ok("for shape in uniform normal clustered; do "
                        "hinterland generate $shape -n 1000 --seed 7 | cksum; done"),
                 "1001067968 42440\n2825042736 42125\n2675150065 42319\n");
    cli_ok("hinterland generate uniform --count=5 --seed 1 > a;"
           "hinterland generate uniform -n 5 --seed 2 > b; ! cmp -s a b");
    require_text(cli_ok("hinterland generate uniform -n 0"), "id,x,y\n");
}

static void require_moments(const char *shape, double deviation)
{
    enum { POINTS = 20000 };
    char *at = strchr(cli_ok("hinterland generate %s -n %d", shape, POINTS), '\n');
    double sum = 0, squares = 0;
    for (long id = 1; id <= POINTS; id++) {
        require(strtol(at, &at, 10) == id, "row %ld", id);
        for (int axis = 0; axis < 2; axis++) {
            const double value = strtod(at + 1, &at);
            require(value >= 0 && value < 1, "%g is outside the square", value);
            sum += value - 0.5;
            squares += (value - 0.5) * (value - 0.5);
        }
    }
    require(fabs(sum / (2 * POINTS)) < 0.02 * deviation, "%s: mean", shape);
    require(fabs(sqrt(squares / (2 * POINTS)) / deviation - 1) < 0.02, "%s: deviation", shape);
}

Test(cli_generate, points_have_the_stated_distribution)
{
    require_moments("uniform", sqrt(1.0 / 12));
    require_moments("normal", 0.125);
    require_moments("normal --spread 0.01", 0.01);
    require_text(cli_ok("hinterland generate clustered -n 500 --clusters 3 --spread 0 |"
                        "tail -n +2 | cut -d, -f2,3 | sort -u | wc -l"),
                 "3\n");
}
