/* Seeded traffic along a road network, the same on every machine. */
#ifndef TOOLS_TRAFFIC_TRAFFIC_H
#define TOOLS_TRAFFIC_TRAFFIC_H

#include "hinterland.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct traffic traffic;

typedef struct traffic_options {
    const char *nodes, *edges; /* files of "ID X Y" and of "ID FROM TO LENGTH"; NULL: built in */
    hl_box box;                /* of the built-in network, with x0 < x1 and y0 < y1 */
    size_t count;              /* of users, whose keys run from 1 */
    double speed;    /* along the roads in a move; 0: a thousandth of the network's longer side */
    double mobility; /* percent of the users that move in a tick */
    uint64_t seed;
} traffic_options;

/* NULL on failure, which traffic_error then names. */
traffic *traffic_open(const traffic_options *options);
const char *traffic_error(void);

/* Gives the users that moved, in order of their keys and valid until the next tick, and returns how
 * many. The first tick places all of them. */
size_t traffic_tick(traffic *flow, const hl_point **moves);
void traffic_close(traffic *flow);

#ifdef __cplusplus
}
#endif

#endif
