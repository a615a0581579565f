#include "query/zone/rings.h"

#include <string.h>

static bool are_collinear(hl_vertex a, hl_vertex b, hl_vertex c)
{
    return vertex_turn(a, b, c) == 0;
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
    const size_t start = self->ends.count > 0 ? self->ends.items[self->ends.count - 1].vertex : 0;
    hl_vertex *all = self->vertices.items;
    size_t first = start, end = start;
    for (size_t i = start; i < self->vertices.count; i++) {
        while (end - first >= 2 && are_collinear(all[end - 2], all[end - 1], all[i]))
            end--;
        all[end++] = all[i];
    }
    while (end - first >= 3) {
        if (are_collinear(all[end - 2], all[end - 1], all[first]))
            end--;
        else if (are_collinear(all[end - 1], all[first], all[first + 1]))
            first++;
        else
            break;
    }
    self->vertices.count = start;
    if (end - first < 3 || !(ring_area((hl_ring){all + first, end - first, false}) > 0))
        return HL_OK;
    memmove(all + start, all + first, (end - first) * sizeof *all);
    self->vertices.count += end - first;
    return ARRAY_PUSH(self->ends, (ring_end){self->vertices.count, false});
}

bool ring_is_star(hl_ring ring, hl_vertex centre)
{
    size_t rounds = 0;
    for (size_t i = 0; i < ring.count; i++) {
        const hl_vertex a = ring.vertices[(i > 0 ? i : ring.count) - 1], b = ring.vertices[i];
        if (vertex_turn(centre, a, b) <= 0)
            return false;
        rounds += a.y < centre.y && b.y >= centre.y;
    }
    return rounds == 1;
}

static size_t border_start(hl_ring ring, hl_box clip)
{
    const double sides[] = {clip.y1, clip.y0, clip.x1, clip.x0};
    for (size_t side = 0; side < COUNT_OF(sides); side++)
        for (size_t i = 0; i < ring.count; i++) {
            const hl_vertex a = ring.vertices[i], b = ring.vertices[(i + 1) % ring.count];
            if ((side < 2 ? a.y : a.x) == sides[side] && (side < 2 ? b.y : b.x) != sides[side])
                return i;
        }
    return 0;
}

static void reverse(hl_vertex *vertices, size_t count)
{
    for (size_t i = 0; i < count / 2; i++) {
        const hl_vertex moved = vertices[i];
        vertices[i] = vertices[count - 1 - i];
        vertices[count - 1 - i] = moved;
    }
}

void rings_start_on_border(ring_set *self, hl_box clip)
{
    hl_vertex *vertices = self->vertices.items;
    for (size_t i = 0; i < self->ends.count; i++) {
        const hl_ring ring = rings_at(self, i);
        const size_t start = border_start(ring, clip);
        reverse(vertices, start);
        reverse(vertices + start, ring.count - start);
        reverse(vertices, ring.count);
        vertices += ring.count;
    }
}

hl_status rings_publish(ring_set *self, hl_zone_result *result)
{
    TRY(ARRAY_RESERVE(self->parts, self->ends.count + 1));
    for (size_t i = 0; i < self->ends.count; i++)
        self->parts.items[i] = rings_at(self, i);
    result->parts = self->parts.items;
    result->part_count = self->ends.count;
    return HL_OK;
}

void rings_release(ring_set *self)
{
    mem_free(self->vertices.items);
    mem_free(self->ends.items);
    mem_free(self->parts.items);
    *self = (ring_set){0};
}
