/* Usage: hinterland-reproduce FOLDER [ID...], with DATA and SCALE in the environment. */
#include "base/clock.h"
#include "base/number.h"
#include "bench/papers/points.h"
#include "bench/papers/report.h"
#include "bench/papers/testbed.h"
#include "tools/cli/failure.h"
#include "tools/cli/progress.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static const char *experiment_id(size_t position)
{
    return experiments[position].id;
}

static bool read_environment(testbed *bed)
{
    const char *data = getenv("DATA"), *scale = getenv("SCALE");
    struct stat status;
    bed->scale = 1;
    if (data && *data && (stat(data, &status) != 0 || !S_ISDIR(status.st_mode)))
        return REFUSE_USAGE("DATA=%s is not a folder; leave it empty for generated data", data);
    if (scale && *scale &&
        (!number_parse(scale, strlen(scale), &bed->scale) || bed->scale < 0.001 || bed->scale > 10))
        return REFUSE_USAGE("SCALE=%s must be a number from 0.001 to 10", scale);
    return true;
}

static bool run_experiment(testbed *bed, const experiment *plan, experiment_results *found)
{
    const size_t count = value_count(plan);
    results_clear(found);
    for (size_t i = 0; i < count; i++) {
        progress_show(plan->id, (double)i / (double)count, 0);
        found->x[i] = setting_at(plan, i, bed->scale).value[plan->varied];
        if (!(is_monitoring(plan) ? run_monitors : run_snapshots)(bed, plan, i, found))
            return REFUSE_AT("%s, point %zu", plan->id, i + 1);
    }
    return true;
}

static bool run_chosen(testbed *bed, report *out, char *const *ids)
{
    static experiment_results found;
    size_t count = 0, done = 0;
    for (const experiment *plan = experiments; plan->id; plan++)
        count += is_chosen(plan->id, ids);
    printf("Real sets: %s; %s.\nMonitors' facilities: %s; %s.\n", points_describe(NORTH_AMERICA),
           points_describe(HISTORIC_PLACES), points_describe(STATE_BOX),
           points_describe(CITY_ROADS));
    for (const experiment *plan = experiments; plan->id; plan++) {
        if (!is_chosen(plan->id, ids))
            continue;
        (void)fflush(stdout);
        const double start = wall_seconds();
        const bool ran = run_experiment(bed, plan, &found) && report_add(out, plan, &found);
        progress_clear();
        if (!ran)
            return false;
        printf("%2zu/%zu %4.0f s  %-10s %s\n", ++done, count, wall_seconds() - start, plan->id,
               plan->title);
    }
    printf("All answers agreed. %s/index.html has the plots, and says what was scaled down.\n",
           out->folder);
    return true;
}

static bool reproduce(const char *folder, char *const *ids)
{
    testbed bed = {0};
    if (check_choice("experiment", experiment_id, ids) != HL_OK)
        return REFUSE_USAGE("%s", hl_last_error());
    if (!read_environment(&bed))
        return false;
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
        return REFUSE("cannot make %s: %s", folder, strerror(errno));
    report out = {.folder = folder, .scale = bed.scale};
    report_open(&out);
    const bool done = testbed_open(&bed, folder) && run_chosen(&bed, &out, ids);
    testbed_close(&bed);
    report_close(&out);
    return done;
}

int main(int argc, char **argv)
{
    if (argc > 1 && argv[1][0] != '-'
            ? reproduce(argv[1], argv + 2)
            : REFUSE_USAGE("usage: [DATA=folder] [SCALE=1] hinterland-reproduce FOLDER [ID...]"))
        return EXIT_DONE;
    note("%s", last_failure()->message);
    return (int)last_failure()->status;
}
