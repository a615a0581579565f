/* Straight two-way roads between nodes. */
#ifndef TOOLS_TRAFFIC_NETWORK_H
#define TOOLS_TRAFFIC_NETWORK_H

#include "base/buffer.h"
#include "base/random.h"
#include "hinterland.h"

typedef struct road_node {
    double id, x, y;
} road_node;

/* One direction of a road, between positions in the nodes. */
typedef struct lane {
    size_t from, to;
} lane;

/* Start from {0}, and free both buffers. A road that was given twice is there twice. */
typedef struct network {
    buffer nodes; /* of road_node */
    buffer lanes; /* of lane */
} network;

bool network_read(network *roads, const char *nodes_path, const char *edges_path);

/* A connected grid of crooked streets with gaps and diagonals. */
bool network_generate(network *roads, hl_box box, random_source *random);

#endif
