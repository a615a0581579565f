/* Usage: hinterland-reproduce FOLDER [ID...], with DATA and SCALE in the environment. */
#include "base/number.h"
#include "bench/papers/lab.h"
#include "bench/papers/points.h"
#include "bench/papers/report.h"
#include "tools/cli/failure.h"
#include "tools/cli/progress.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

/* An id also names its lettered parts, and a paper's name all of its experiments. */
static bool is_named(const experiment *plan, const char *id)
{
    const size_t length = strlen(id);
    return strncmp(plan->id, id, length) == 0 &&
           (!plan->id[length] || strchr("-ab", plan->id[length]));
}

static bool is_chosen(const experiment *plan, char *const *ids)
{
    bool chosen = !*ids;
    for (; *ids; ids++)
        chosen |= is_named(plan, *ids);
    return chosen;
}

static bool check_id(const char *id)
{
    buffer known = {0};
    bool found = false;
    for (const experiment *plan = experiments; plan->id; plan++) {
        found |= is_named(plan, id);
        buffer_add_listed(&known, plan->id);
    }
    found = found || REFUSE_USAGE("no experiment '%s'; choose from %s", id, buffer_string(&known));
    buffer_free(&known);
    return found;
}

static bool read_environment(lab *bench)
{
    const char *data = getenv("DATA"), *scale = getenv("SCALE");
    struct stat status;
    bench->data = data && *data ? data : NULL;
    bench->scale = 1;
    if (bench->data && (stat(data, &status) != 0 || !S_ISDIR(status.st_mode)))
        return REFUSE_USAGE("DATA=%s is not a folder; leave it empty for generated data", data);
    if (scale && *scale &&
        (!number_parse(scale, strlen(scale), &bench->scale) || bench->scale < 0.001 ||
         bench->scale > 10))
        return REFUSE_USAGE("SCALE=%s must be a number from 0.001 to 10", scale);
    return true;
}

static bool run_experiment(lab *bench, const experiment *plan, findings *found)
{
    const size_t count = value_count(plan);
    findings_clear(found);
    for (size_t i = 0; i < count; i++) {
        progress_show(plan->id, (double)i / (double)count, 0);
        found->x[i] = setting_at(plan, i, bench->scale).value[plan->varied];
        if (!(is_monitoring(plan) ? run_monitors : run_snapshots)(bench, plan, i, found))
            return REFUSE_AT("%s, point %zu", plan->id, i + 1);
    }
    return true;
}

static bool run_chosen(lab *bench, report *out, char *const *ids)
{
    static findings found;
    size_t count = 0, done = 0;
    for (const experiment *plan = experiments; plan->id; plan++)
        count += is_chosen(plan, ids);
    printf("Real sets: %s; %s.\nMonitors' facilities: %s; %s.\n",
           points_describe(bench->data, NORTH_AMERICA),
           points_describe(bench->data, HISTORIC_PLACES), points_describe(bench->data, STATE_BOX),
           points_describe(bench->data, CITY_ROADS));
    for (const experiment *plan = experiments; plan->id; plan++) {
        if (!is_chosen(plan, ids))
            continue;
        (void)fflush(stdout);
        const time_t start = time(NULL);
        const bool ran = run_experiment(bench, plan, &found) && report_add(out, plan, &found);
        progress_clear();
        if (!ran)
            return false;
        printf("%2zu/%zu %4.0f s  %-10s %s\n", ++done, count, difftime(time(NULL), start), plan->id,
               plan->title);
    }
    printf("All answers agreed. %s/index.html has the plots, and says what was scaled down.\n",
           out->folder);
    return true;
}

static bool reproduce(const char *folder, char *const *ids)
{
    lab bench = {0};
    for (char *const *id = ids; *id; id++)
        if (!check_id(*id))
            return false;
    if (!read_environment(&bench))
        return false;
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
        return REFUSE("cannot make %s: %s", folder, strerror(errno));
    report out = {.folder = folder, .data = bench.data, .scale = bench.scale};
    report_open(&out);
    const bool done = lab_open(&bench, folder) && run_chosen(&bench, &out, ids);
    lab_close(&bench);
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
