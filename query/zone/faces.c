#include "query/zone/faces.h"

#include <math.h>

static size_t face_of(face_graph *self, size_t node)
{
    face_node *all = self->nodes.items;
    while (all[node].face != node)
        node = all[node].face = all[all[node].face].face;
    return node;
}

void faces_unite(face_graph *self, size_t a, size_t b)
{
    a = face_of(self, a);
    b = face_of(self, b);
    self->nodes.items[MAX(a, b)].face = MIN(a, b);
}

/* Estimates the area swept by moving each vertex by a few roundings. */
static double rounding_area(hl_ring ring)
{
    double swept = 0;
    hl_vertex a = ring.vertices[ring.count - 1];
    for (size_t i = 0; i < ring.count; a = ring.vertices[i++]) {
        const hl_vertex b = ring.vertices[i];
        swept += fabs((b.x - a.x) * (b.y + a.y)) + fabs((b.y - a.y) * (b.x + a.x));
    }
    return 0x1p-52 * swept;
}

/* Adds the simple loop that the path forms from `start` on. The turn at its least vertex, by x
 * and then y, gives its orientation. */
static hl_status add_loop(face_graph *self, size_t start)
{
    const face_node *all = self->nodes.items;
    const size_t *loop = self->path.items + start, count = self->path.count - start;
    if (count < 3)
        return HL_OK;
    size_t first = 0;
    for (size_t i = 1; i < count; i++)
        first = loop[i] < loop[first] ? i : first;
    const bool hole = vertex_turn(all[loop[(first + count - 1) % count]].at, all[loop[first]].at,
                                  all[loop[(first + 1) % count]].at) < 0;
    for (size_t i = 1; i <= count; i++)
        TRY(ARRAY_PUSH(self->rings.vertices,
                       all[loop[(first + (hole ? count - i : i)) % count]].at));
    TRY(rings_close(&self->rings));
    if (self->rings.ends.count == self->loops.count)
        return HL_OK;
    const hl_ring ring = rings_at(&self->rings, self->loops.count);
    const double area = ring_area(ring);
    return ARRAY_PUSH(self->loops,
                      (face_loop){face_of(self, loop[0]), area, hole, area <= rounding_area(ring)});
}

static void shorten_path(face_graph *self, size_t count)
{
    face_node *all = self->nodes.items;
    while (self->path.count > count)
        all[all[self->path.items[--self->path.count]].location].depth = 0;
}

/* A boundary that comes back to a vertex has gone round a hole, or is one. Rings may not touch
 * themselves, so each such loop is a ring of its own. */
static hl_status walk_boundary(face_graph *self, size_t node)
{
    face_node *all = self->nodes.items;
    self->path.count = 0;
    while (node != NO_NODE) {
        face_node *location = &all[all[node].location];
        if (location->depth > 0) {
            TRY(add_loop(self, location->depth - 1));
            shorten_path(self, location->depth);
        } else {
            TRY(ARRAY_PUSH(self->path, node));
            location->depth = self->path.count;
        }
        const size_t next = all[node].next;
        all[node].next = NO_NODE;
        node = next;
    }
    shorten_path(self, 0);
    return HL_OK;
}

static hl_status copy_loop(const face_graph *self, size_t loop, ring_set *out)
{
    const hl_ring ring = rings_at(&self->rings, loop);
    const bool hole = self->loops.items[loop].hole;
    for (size_t i = 0; i < ring.count; i++)
        TRY(ARRAY_PUSH(out->vertices, ring.vertices[hole ? ring.count - 1 - i : i]));
    return ARRAY_PUSH(out->ends, (ring_end){out->vertices.count, hole});
}

hl_status faces_trace(face_graph *self, bool with_holes, ring_set *out)
{
    rings_clear(&self->rings);
    self->loops.count = 0;
    for (size_t i = 0; i < self->nodes.count; i++)
        if (self->nodes.items[i].next != NO_NODE)
            TRY(walk_boundary(self, i));
    const face_loop *loops = self->loops.items;
    double largest = 0;
    for (size_t i = 0; i < self->loops.count; i++)
        largest = loops[i].hole ? largest : MAX(largest, loops[i].area);
    for (size_t i = 0; i < self->loops.count; i++) {
        if (loops[i].hole || (loops[i].sliver && loops[i].area < largest))
            continue;
        TRY(copy_loop(self, i, out));
        for (size_t j = 0; with_holes && j < self->loops.count; j++)
            if (loops[j].hole && !loops[j].sliver && loops[j].face == loops[i].face)
                TRY(copy_loop(self, j, out));
    }
    return HL_OK;
}

void faces_release(face_graph *self)
{
    mem_free(self->nodes.items);
    mem_free(self->path.items);
    rings_release(&self->rings);
    mem_free(self->loops.items);
    *self = (face_graph){0};
}
