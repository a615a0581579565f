/* Simple counter-clockwise polygons with rounded vertices, and cutting them to a box. */
#ifndef QUERY_ZONE_RINGS_H
#define QUERY_ZONE_RINGS_H

#include "storage/memory.h"

/* All zero is empty. */
typedef struct ring_set {
    ARRAY(hl_vertex) vertices;
    ARRAY(size_t) ends; /* of each ring among the vertices */
} ring_set;

/* A stretch of a ring, from where it comes over the cutting line to where it goes back. */
typedef struct ring_chain {
    size_t first, count; /* the vertices in between */
    hl_vertex entry, exit;
    size_t next;
    bool used;
} ring_chain;

typedef struct chain_end {
    double along;
    size_t chain;
} chain_end;

typedef struct ring_cutter {
    ring_set rings, spare;
    ARRAY(ring_chain) chains;
    ARRAY(chain_end) chain_ends;
} ring_cutter;

/* Makes a ring of the vertices after the last one, without those that are repeated or in line with
 * their neighbours. If it has no area it is dropped. */
hl_status rings_close(ring_set *self);

/* Replaces self->rings by their parts within the box. */
hl_status rings_cut(ring_cutter *self, hl_box clip);
void rings_release(ring_cutter *self);

double ring_area(hl_ring ring);

static inline hl_ring rings_at(const ring_set *self, size_t i)
{
    const size_t first = i > 0 ? self->ends.items[i - 1] : 0;
    return (hl_ring){self->vertices.items + first, self->ends.items[i] - first, false};
}

#endif
