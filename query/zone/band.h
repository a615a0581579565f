/* The rivals that can be on a zone's boundary within a narrow range of directions. For a large k
 * they are few of all, so the walk along the boundary looks only at them. */
#ifndef QUERY_ZONE_BAND_H
#define QUERY_ZONE_BAND_H

#include "query/zone/rivals.h"

/* A zeroed structure is ready for use. */
typedef struct level_band {
    ARRAY(uint32_t) members; /* none: there is no band */
    vec last_way;            /* the direction of the walk's line at which the band ends */
    ARRAY(double) values;
} level_band;

/* Starts a band at the line from one dual point to another, if that is worth while. */
hl_status band_start(level_band *self, const rival_set *set, const rival *from, const rival *to);
void band_release(level_band *self);

/* Whether a line, turned left by at most half a turn from one in the band, is surely in it too. */
static inline bool band_holds(const level_band *self, const rival *from, const rival *to)
{
    return vec_cross(vec_minus(rival_dual(to), rival_dual(from)), self->last_way).z >
           DUAL_SLACK * (from->size + to->size);
}

#endif
