#include "bench/papers/experiment.h"

#include <math.h>

enum { LEAST_POINTS = 20, LEAST_QUERIES = 2 };

size_t value_count(const experiment *plan)
{
    size_t count = 0;
    while (count < MOST_VALUES && (plan->varied == MIX || plan->values[count] > 0))
        count++;
    return count;
}

size_t contender_count(const experiment *plan)
{
    size_t count = 0;
    while (plan->contenders[count].name)
        count++;
    return count;
}

bool is_monitoring(const experiment *plan)
{
    return plan->base->value[TICKS] > 0;
}

size_t build_count(const experiment *plan)
{
    return is_monitoring(plan) ? 1 : BUILD_COUNT;
}

bool has_chart(const experiment *plan, chart_kind kind)
{
    for (size_t i = 0; i < MOST_CHARTS; i++)
        if (plan->charts[i] == kind)
            return true;
    return false;
}

static void rescale(double *value, double scale, double least)
{
    if (*value > 0)
        *value = fmax(round(*value * scale), least);
}

setting setting_at(const experiment *plan, size_t position, double scale)
{
    setting made = *plan->base;
    made.value[plan->varied] = plan->values[position];
    if (plan->varied == SIZE)
        made.value[FACILITIES] = made.value[USERS] = plan->values[position];
    if (plan->varied == MIX) {
        made.facilities = (distribution)(position / 3);
        made.users = (distribution)(position % 3);
    }
    if (plan->monochromatic)
        made.value[USERS] = 0;
    rescale(&made.value[FACILITIES], scale, LEAST_POINTS);
    rescale(&made.value[USERS], scale, LEAST_POINTS);
    rescale(&made.value[SIZE], scale, LEAST_POINTS);
    rescale(&made.value[QUERIES], scale, LEAST_QUERIES);
    return made;
}

void results_clear(experiment_results *found)
{
    outcome none;
    for (int source = 0; source < ORIGIN_COUNT; source++)
        for (int m = 0; m < METRIC_COUNT; m++)
            none.of[source][m] = NAN;
    for (size_t i = 0; i < MOST_VALUES; i++)
        for (size_t build = 0; build < BUILD_COUNT; build++)
            for (size_t c = 0; c < MOST_CONTENDERS; c++)
                found->at[i][build][c] = none;
}
