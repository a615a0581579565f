#include "query/zone/rings.h"

#include <stdlib.h>
#include <string.h>

#include "geometry/circle.h"

static bool are_in_line(hl_vertex a, hl_vertex b, hl_vertex c)
{
    return turn_of((vec){a.x, a.y, 0}, (vec){b.x, b.y, 0}, (vec){c.x, c.y, 0}) == 0;
}

double ring_area(hl_ring ring)
{
    double twice = 0;
    for (size_t i = 2; i < ring.count; i++) {
        const hl_vertex from = ring.vertices[0], a = ring.vertices[i - 1], b = ring.vertices[i];
        twice += (a.x - from.x) * (b.y - from.y) - (a.y - from.y) * (b.x - from.x);
    }
    return twice / 2;
}

hl_status rings_close(ring_set *self)
{
    const size_t start = self->ends.count > 0 ? self->ends.items[self->ends.count - 1] : 0;
    hl_vertex *all = self->vertices.items;
    size_t first = start, end = start;
    for (size_t i = start; i < self->vertices.count; i++) {
        while (end - first >= 2 && are_in_line(all[end - 2], all[end - 1], all[i]))
            end--;
        all[end++] = all[i];
    }
    while (end - first >= 3) {
        if (are_in_line(all[end - 2], all[end - 1], all[first]))
            end--;
        else if (are_in_line(all[end - 1], all[first], all[first + 1]))
            first++;
        else
            break;
    }
    self->vertices.count = start;
    if (end - first < 3 || !(ring_area((hl_ring){all + first, end - first, false}) > 0))
        return HL_OK;
    memmove(all + start, all + first, (end - first) * sizeof *all);
    self->vertices.count += end - first;
    return ARRAY_PUSH(self->ends, self->vertices.count);
}

/* One side of the box. What is strictly on its inner side is kept. */
typedef struct cut_line {
    bool vertical;
    double at, inwards;
} cut_line;

static double depth_of(cut_line line, hl_vertex p)
{
    return ((line.vertical ? p.x : p.y) - line.at) * line.inwards;
}

static double along(cut_line line, hl_vertex p)
{
    return line.vertical ? p.y : p.x;
}

static hl_vertex cut_edge(cut_line line, hl_vertex a, hl_vertex b)
{
    const bool from_a = fabs(depth_of(line, a)) < fabs(depth_of(line, b));
    const hl_vertex near = from_a ? a : b, far = from_a ? b : a;
    const double rise = along(line, far) - along(line, near), depth = depth_of(line, near);
    const double place = along(line, near) + rise * depth / (depth - depth_of(line, far));
    return line.vertical ? (hl_vertex){line.at, place} : (hl_vertex){place, line.at};
}

static hl_status find_chains(ring_cutter *self, hl_ring ring, cut_line line)
{
    self->chains.count = 0;
    for (size_t i = 0; i < ring.count; i++) {
        const hl_vertex before = ring.vertices[(i + ring.count - 1) % ring.count];
        if (depth_of(line, before) > 0 || !(depth_of(line, ring.vertices[i]) > 0))
            continue;
        ring_chain chain = {i, 1, .entry = cut_edge(line, before, ring.vertices[i])};
        while (depth_of(line, ring.vertices[(i + chain.count) % ring.count]) > 0)
            chain.count++;
        chain.exit = cut_edge(line, ring.vertices[(i + chain.count - 1) % ring.count],
                              ring.vertices[(i + chain.count) % ring.count]);
        TRY(ARRAY_PUSH(self->chains, chain));
    }
    return HL_OK;
}

static int compare_ends(const void *a, const void *b)
{
    const double first = ((const chain_end *)a)->along, second = ((const chain_end *)b)->along;
    return (first > second) - (first < second);
}

/* The line is inside the ring in separate stretches, each from an exit to an entry. */
static hl_status link_chains(ring_cutter *self, cut_line line)
{
    const size_t count = self->chains.count;
    TRY(ARRAY_RESERVE(self->chain_ends, 2 * count));
    chain_end *exits = self->chain_ends.items, *entries = exits + count;
    for (size_t i = 0; i < count; i++) {
        exits[i] = (chain_end){along(line, self->chains.items[i].exit), i};
        entries[i] = (chain_end){along(line, self->chains.items[i].entry), i};
    }
    qsort(exits, count, sizeof *exits, compare_ends);
    qsort(entries, count, sizeof *entries, compare_ends);
    for (size_t i = 0; i < count; i++)
        self->chains.items[exits[i].chain].next = entries[i].chain;
    return HL_OK;
}

static hl_status copy_stretch(ring_set *out, hl_ring ring, size_t first, size_t count)
{
    for (size_t i = 0; i < count; i++)
        TRY(ARRAY_PUSH(out->vertices, ring.vertices[(first + i) % ring.count]));
    return HL_OK;
}

static hl_status cut_ring(ring_cutter *self, hl_ring ring, cut_line line)
{
    ring_set *out = &self->spare;
    TRY(find_chains(self, ring, line));
    if (self->chains.count == 0) {
        if (depth_of(line, ring.vertices[0]) > 0)
            TRY(copy_stretch(out, ring, 0, ring.count));
        return rings_close(out);
    }
    TRY(link_chains(self, line));
    ring_chain *chains = self->chains.items;
    for (size_t i = 0; i < self->chains.count; i++) {
        for (ring_chain *chain = &chains[i]; !chain->used; chain = &chains[chain->next]) {
            chain->used = true;
            TRY(ARRAY_PUSH(out->vertices, chain->entry));
            TRY(copy_stretch(out, ring, chain->first, chain->count));
            TRY(ARRAY_PUSH(out->vertices, chain->exit));
        }
        TRY(rings_close(out));
    }
    return HL_OK;
}

hl_status rings_cut(ring_cutter *self, hl_box clip)
{
    const cut_line sides[] = {
        {true, clip.x0, 1}, {true, clip.x1, -1}, {false, clip.y0, 1}, {false, clip.y1, -1}};
    for (size_t side = 0; side < COUNT_OF(sides); side++) {
        self->spare.vertices.count = self->spare.ends.count = 0;
        for (size_t i = 0; i < self->rings.ends.count; i++)
            TRY(cut_ring(self, rings_at(&self->rings, i), sides[side]));
        const ring_set uncut = self->rings;
        self->rings = self->spare;
        self->spare = uncut;
    }
    return HL_OK;
}

void rings_release(ring_cutter *self)
{
    mem_free(self->rings.vertices.items);
    mem_free(self->rings.ends.items);
    mem_free(self->spare.vertices.items);
    mem_free(self->spare.ends.items);
    mem_free(self->chains.items);
    mem_free(self->chain_ends.items);
    *self = (ring_cutter){0};
}
