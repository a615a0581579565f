#include "tools/cli/failure.h"
#include "tools/commands/commands.h"
#include "tools/commands/query.h"

enum { RADIUS, BOX };

static const option options[] = {
    [RADIUS] = {"--radius", OPTION_DISTANCE, "R", .help = "of a disc around each site"},
    [BOX] = {"--box", OPTION_BOX, "X0,Y0,X1,Y1", .help = "a box, by its lower and upper corners"},
    {0},
};

static bool run(const arguments *given)
{
    const option_value *radius = argument(given, &options[RADIUS]);
    const option_value *box = argument(given, &options[BOX]);
    if (radius->given == box->given)
        return REFUSE_USAGE("give either --radius R with a site, or --box X0,Y0,X1,Y1");
    const double *sides = box->numbers;
    if (sides[1] > sides[3])
        return REFUSE_USAGE("--box %s has Y0 above Y1; give the lower corner first", box->text);
    return run_query_command(given, (hl_query){.kind = box->given ? HL_BOX : HL_RANGE,
                                               .radius = radius->numbers[0],
                                               .box = {sides[0], sides[1], sides[2], sides[3]}});
}

const command range_command = {
    .name = "range",
    .summary = "find the points in a disc or a box",
    .operands = {"DB", "LAYER"},
    .usage = "(--radius R " QUERY_USAGE " | --box X0,Y0,X1,Y1)",
    .description = "Prints the points in a disc or a box, its edge included. For a box, distances\n"
                   "are from its centre.",
    .algorithms = {{hl_algorithm_name, HL_RANGE}},
    .example = "hinterland range db stores --radius 0.01 --id 42",
    .options = {options, QUERY_OPTIONS(format_options)},
    .run = run,
};
