/* Between two directions t, a rival's t . g lies between its values at those two. So the level lies
 * between the k-th greatest of the lesser values and the k-th greatest of the greater ones. */
#include "query/zone/band.h"

#include "geometry/select.h"

/* Tuning; no answer depends on these. A band is sqrt(BAND_WIDTH2 / k) radians wide. */
enum { LEAST_BANDED_K = 48, BAND_WIDTH2 = 5 };

/* A way longer than this share of its ends' sizes has its direction to within 2^-28. The band
 * starts this many radians early, which covers that. */
#define BAND_SLACK 0x1p-20

typedef struct value_range {
    double least, most;
} value_range;

static vec turned_left(vec way, double angle)
{
    return (vec){way.x - angle * way.y, way.y + angle * way.x, 0};
}

static inline value_range range_of(const rival *dual, vec first_way, vec last_way)
{
    const double first = vec_cross(rival_dual(dual), first_way).z,
                 last = vec_cross(rival_dual(dual), last_way).z;
    const double margin = DUAL_SLACK * dual->size;
    return (value_range){lesser(first, last) - margin, greater(first, last) + margin};
}

hl_status band_start(level_band *self, const rival_set *set, const rival *from, const rival *to)
{
    const size_t count = set->all.count;
    const vec way = vec_minus(rival_dual(to), rival_dual(from));
    const double length = sqrt(vec_dot(way, way));
    self->members.count = 0;
    if (set->k < LEAST_BANDED_K || count < set->k || length <= BAND_SLACK * (from->size + to->size))
        return HL_OK;
    TRY(ARRAY_RESERVE(self->members, count));
    TRY(ARRAY_RESERVE(self->values, 2 * count));
    const vec unit = vec_times(way, 1 / length), first_way = turned_left(unit, -BAND_SLACK);
    self->last_way = turned_left(unit, sqrt((double)BAND_WIDTH2 / set->k));
    const rival *all = set->all.items;
    double *least = self->values.items, *most = least + count;
    for (size_t i = 0; i < count; i++) {
        const value_range range = range_of(&all[i], first_way, self->last_way);
        least[i] = range.least;
        most[i] = range.most;
    }
    /* Counting each rival once can only lower these, so the upper one is checked by weight. */
    const double lowest = select_value(least, count, count - set->k);
    double highest = select_value(most, count, count - set->k);
    uint64_t above = 0;
    for (size_t i = 0; i < count; i++)
        above += range_of(&all[i], first_way, self->last_way).most > highest ? all[i].weight : 0;
    highest = above < set->k ? highest : INFINITY;
    size_t listed = 0;
    for (uint32_t i = 0; i < count; i++) {
        const value_range range = range_of(&all[i], first_way, self->last_way);
        self->members.items[listed] = i;
        listed += range.most >= lowest && range.least <= highest;
    }
    self->members.count = listed;
    return HL_OK;
}

void band_release(level_band *self)
{
    mem_free(self->members.items);
    mem_free(self->values.items);
    *self = (level_band){0};
}
