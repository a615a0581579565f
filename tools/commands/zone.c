#include "tools/batch/zones.h"
#include "tools/cli/failure.h"
#include "tools/commands/commands.h"
#include "tools/commands/query.h"

#include <string.h>

enum { K, CLIP, ALL };

static const option options[] = {
    [K] = {"-k", OPTION_INTEGER, "K", .help = "how many nearest facilities count", .least = 1,
           .required = true},
    [CLIP] = {"--clip", OPTION_BOX, "X0,Y0,X1,Y1",
              .help = "cut to this box (default: the layer's, with a margin)"},
    [ALL] = {"--all", OPTION_FLAG, .help = "ask at every facility"},
    {0},
};

static bool check_usage(const arguments *given, const site_options *sites)
{
    const bool all = argument(given, &options[ALL])->given;
    const size_t count = site_option_count(given) + all;
    if (count != 1)
        return REFUSE_USAGE(
            "give %s of --id ID, --at X,Y, --ids FILE, --points FILE, --each LAYER and --all",
            count ? "only one" : "one");
    const option_value *clip = argument(given, &options[CLIP]);
    if (clip->given &&
        (clip->numbers[0] == clip->numbers[2] || clip->numbers[1] >= clip->numbers[3]))
        return REFUSE_USAGE(
            "--clip %s has no area; give the lower left corner, then the upper right", clip->text);
    if (chosen_with(given) && chosen_format(given) == FORMAT_SVG)
        return REFUSE_USAGE("--format svg prints no rows, so it cannot go with --with");
    return !chosen_with(given) || all || sites->id || sites->ids_path ||
           REFUSE_USAGE(
               "--with adds a stored facility's columns, so it goes with --id, --ids or --all");
}

/* --cache is for measuring what each query reads, so the layer must then stay in its pages. */
static bool measures_cache(const arguments *given)
{
    const option *entry = query_run_options;
    while (strcmp(entry->name, "--cache") != 0)
        entry++;
    return argument(given, entry)->given;
}

static bool answer(const arguments *given, const snapshot *view, const site_options *sites,
                   const hl_zone_query *query)
{
    static const char algorithm[] = "auto";
    const bool many = sites->whole_layer || sites->ids_path || sites->points_path;
    if (chosen_format(given) == FORMAT_SVG && !many)
        return run_and_draw(
            given, view, sites,
            (scene){.query = {.algorithm = algorithm, .layer = query->layer, .k = query->k},
                    .id = sites->id,
                    .zone_only = true,
                    .has_clip = query->has_clip,
                    .clip = query->clip});
    held_layer held = {.lock = PTHREAD_MUTEX_INITIALIZER};
    zone_plan plan = {.query = *query,
                      .held = sites->whole_layer && !measures_cache(given) ? &held : NULL,
                      .output.format = chosen_format(given)};
    const bool ran = zone_plan_make(&plan, view->reader, sites, chosen_with(given)) &&
                     run_and_report(given, view, sites, algorithm, zone_task(&plan), &plan.output);
    zone_plan_free(&plan);
    return ran;
}

static bool run(const arguments *given)
{
    site_options sites;
    if (!choose_sites(given, &sites) || !check_usage(given, &sites))
        return false;
    const option_value *clip = argument(given, &options[CLIP]);
    hl_zone_query query = {
        .k = argument(given, &options[K])->integer,
        .has_clip = clip->given,
        .clip = {clip->numbers[0], clip->numbers[1], clip->numbers[2], clip->numbers[3]}};
    snapshot view;
    const bool opened = open_for_queries(given, &view, &query.layer);
    if (argument(given, &options[ALL])->given) {
        sites.whole_layer = query.layer;
        sites.reader = view.reader;
    }
    const bool ran = opened && answer(given, &view, &sites, &query);
    snapshot_close(&view);
    return ran;
}

const command zone_command = {
    .name = "zone",
    .summary = "find the region that has a site among its k nearest facilities",
    .operands = {"DB", "FACILITIES"},
    .usage = "-k K (--id ID | --at X,Y | --ids FILE | --points FILE | --each LAYER | --all)",
    .description =
        "Prints the polygon of all places with fewer than k facilities strictly closer than the\n"
        "site, its area, and whether the clip box cut it. -k 1 --all is the Voronoi diagram.",
    .example = "hinterland zone db stores -k 1 --all --format geojson > voronoi.geojson",
    .options = {options, query_site_options, column_options, drawing_format_options,
                query_run_options, query_pool_options},
    .run = run,
};
