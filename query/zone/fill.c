/* A sweep from west to east. In each slab the edges' western ends are joined to their eastern ends
 * in rising order, so that none cross, and the trapezoids between them are in and out by turns.
 * Only comparisons of the rounded ends decide what is joined to what. */
#include "query/zone/fill.h"

#include <stdlib.h>

/* Interpolates from the nearer end, since the other may be far larger than the result. */
static double y_at(hl_vertex a, hl_vertex b, double x)
{
    const bool from_a = fabs(a.x - x) < fabs(b.x - x);
    const hl_vertex near = from_a ? a : b, far = from_a ? b : a;
    const double depth = near.x - x;
    return clamped(near.y + (far.y - near.y) * depth / (depth - (far.x - x)), a.y, b.y);
}

static double x_at(hl_vertex a, hl_vertex b, double y)
{
    return y_at((hl_vertex){a.y, a.x}, (hl_vertex){b.y, b.x}, y);
}

void fill_start(filler *self, hl_box clip)
{
    self->clip = clip;
    self->edges.count = 0;
}

/* Clamps an edge above or below the box onto its border. Vertical edges are implied by the
 * others. */
static hl_status add_flattened(filler *self, hl_vertex west, hl_vertex east)
{
    west.y = clamped(west.y, self->clip.y0, self->clip.y1);
    east.y = clamped(east.y, self->clip.y0, self->clip.y1);
    return west.x < east.x ? ARRAY_PUSH(self->edges, (fill_edge){west, east}) : HL_OK;
}

hl_status fill_add_edge(filler *self, hl_vertex a, hl_vertex b)
{
    const hl_box clip = self->clip;
    hl_vertex west = a.x < b.x ? a : b, east = a.x < b.x ? b : a;
    if (east.x <= clip.x0 || west.x >= clip.x1)
        return HL_OK;
    if (west.x < clip.x0)
        west = (hl_vertex){clip.x0, y_at(west, east, clip.x0)};
    if (east.x > clip.x1)
        east = (hl_vertex){clip.x1, y_at(west, east, clip.x1)};
    const bool rises = west.y < east.y;
    const double sides[] = {rises ? clip.y0 : clip.y1, rises ? clip.y1 : clip.y0};
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        if (!is_between(west.y, sides[i], east.y))
            continue;
        const hl_vertex met = {x_at(west, east, sides[i]), sides[i]};
        TRY(add_flattened(self, west, met));
        west = met;
    }
    return add_flattened(self, west, east);
}

static int compare_edges(const void *first, const void *second)
{
    const double a = ((const fill_edge *)first)->west.x, b = ((const fill_edge *)second)->west.x;
    return (a > b) - (a < b);
}

static bool is_above(slab_edge a, slab_edge b)
{
    return a.west != b.west ? a.west > b.west : a.east > b.east;
}

/* Moves the active edges on to the slab that ends at x. They stay nearly in order. */
static void advance(slab *active, double x)
{
    slab_edge *all = active->items;
    for (size_t i = 0; i < active->count; i++) {
        const fill_edge *source = all[i].source;
        const double east =
            x == source->east.x ? source->east.y : y_at(source->west, source->east, x);
        const slab_edge moved = {all[i].east, east, source, 0};
        size_t hole = i;
        for (; hole > 0 && is_above(all[hole - 1], moved); hole--)
            all[hole] = all[hole - 1];
        all[hole] = moved;
    }
}

/* Builds the next slab from the active edges. Crossings are removed, and coincident edges cancel
 * in pairs. */
static hl_status untangle(filler *self)
{
    size_t count = self->active.count, kept = 0;
    TRY(ARRAY_RESERVE(self->after, count + 1));
    slab_edge *all = self->after.items;
    for (size_t i = 0; i < count; i++) {
        all[i] = self->active.items[i];
        for (size_t j = i; j > 0 && all[j - 1].east > all[j].east; j--) {
            const double lower = all[j].east;
            all[j].east = all[j - 1].east;
            all[j - 1].east = lower;
            all[j].source = all[j - 1].source = NULL;
        }
    }
    if (count % 2 == 1)
        all[count++] = (slab_edge){self->clip.y1, self->clip.y1, NULL, 0};
    for (size_t i = 0; i < count; i++)
        if (kept > 0 && all[kept - 1].west == all[i].west && all[kept - 1].east == all[i].east)
            kept--;
        else
            all[kept++] = all[i];
    self->after.count = kept;
    return HL_OK;
}

static slab_end end_of(const slab *edges, size_t i, bool before)
{
    if (i == edges->count)
        return (slab_end){.y = INFINITY};
    slab_edge *edge = &edges->items[i];
    const double y = before ? edge->east : edge->west;
    const bool top = i % 2 == 1;
    return (slab_end){y, edge, before, top, !top && y == (before ? edge[1].east : edge[1].west)};
}

/* Merges the ends of both slabs by y. At equal y, top edges come first, so that trapezoids that
 * only touch stay apart. */
static hl_status merge_ends(filler *self)
{
    TRY(ARRAY_RESERVE(self->ends, self->before.count + self->after.count));
    self->ends.count = 0;
    for (size_t i = 0, j = 0; i < self->before.count || j < self->after.count;) {
        const slab_end a = end_of(&self->before, i, true), b = end_of(&self->after, j, false);
        const slab_end next = a.edge && (!b.edge || a.y < b.y || (a.y == b.y && a.top)) ? a : b;
        self->ends.items[self->ends.count++] = next;
        *(next.before ? &i : &j) += next.tip ? 2 : 1;
    }
    return HL_OK;
}

/* Whether this end and the next are one edge that needs no vertex here. The margin is more than
 * twice what y_at's rounding moves it, so the straight edge is on the same side of all others. */
static bool passes_clear(const filler *self, size_t i)
{
    const slab_end *at = &self->ends.items[i];
    const fill_edge *source = at->edge->source;
    if (!source || i + 1 == self->ends.count || at[1].tip || at[1].edge->source != source)
        return false;
    const double margin = 0x1p-47 * (fabs(source->west.y) + fabs(source->east.y));
    return (i == 0 || at->y - at[-1].y > margin) &&
           (i + 2 == self->ends.count || at[2].y - at->y > margin);
}

/* The inside is on the left: the boundary goes east along a bottom edge and west along a top. */
static bool arrives(slab_end end)
{
    return end.before != end.top;
}

static size_t attach(face_graph *graph, slab_end end, hl_vertex at)
{
    const size_t node = faces_add_node(graph, at);
    if (end.before)
        faces_link(graph, end.edge->node, node, !end.top);
    else
        end.edge->node = node;
    return node;
}

/* Joins the ends on the line at x in pairs, by vertical edges that may have no length. */
static hl_status join_slabs(filler *self, double x)
{
    face_graph *graph = &self->graph;
    TRY(merge_ends(self));
    TRY(ARRAY_RESERVE(graph->nodes, graph->nodes.count + 3 * self->ends.count));
    size_t open = NO_NODE;
    bool upwards = false;
    for (size_t i = 0; i < self->ends.count; i++) {
        const slab_end end = self->ends.items[i];
        const hl_vertex at = {x, end.y};
        if (end.tip) {
            const slab_end top = {end.y, end.edge + 1, end.before, true, true};
            const size_t bottom = attach(graph, end, at);
            faces_link(graph, bottom, attach(graph, top, at), end.before);
            if (open == NO_NODE)
                continue;
            /* The tip touches an vertical edge, which needs a vertex there. */
            const size_t touched = faces_add_node(graph, at);
            faces_link(graph, open, touched, upwards);
            open = touched;
        } else if (open != NO_NODE) {
            faces_link(graph, open, attach(graph, end, at), upwards);
            open = NO_NODE;
        } else if (passes_clear(self, i)) {
            slab_edge *other = self->ends.items[++i].edge;
            (end.before ? other : end.edge)->node = (end.before ? end.edge : other)->node;
        } else {
            open = attach(graph, end, at);
            upwards = arrives(end);
        }
    }
    for (size_t i = 0; i < self->after.count; i += 2)
        faces_unite(graph, self->after.items[i].node, self->after.items[i + 1].node);
    const slab done = self->before;
    self->before = self->after;
    self->after = done;
    return HL_OK;
}

/* Activates the edges that run east from x, and returns the x at which their slab ends. */
static double enter_slab(filler *self, double x, size_t *entered)
{
    slab_edge *active = self->active.items;
    const fill_edge *edges = self->edges.items;
    size_t count = 0;
    for (size_t i = 0; i < self->active.count; i++)
        if (active[i].source->east.x > x)
            active[count++] = active[i];
    for (; *entered < self->edges.count && edges[*entered].west.x == x; ++*entered)
        active[count++] = (slab_edge){.east = edges[*entered].west.y, .source = &edges[*entered]};
    self->active.count = count;
    double end = *entered < self->edges.count ? edges[*entered].west.x : self->clip.x1;
    for (size_t i = 0; i < count; i++)
        end = lesser(end, active[i].source->east.x);
    return end;
}

hl_status fill_finish(filler *self, bool with_holes, ring_set *out)
{
    if (self->edges.count == 0)
        return HL_OK;
    qsort(self->edges.items, self->edges.count, sizeof(fill_edge), compare_edges);
    TRY(ARRAY_RESERVE(self->active, self->edges.count));
    self->active.count = self->before.count = self->graph.nodes.count = 0;
    size_t entered = 0;
    double x = self->edges.items->west.x;
    do {
        const double end = enter_slab(self, x, &entered);
        advance(&self->active, end);
        TRY(untangle(self));
        TRY(join_slabs(self, x));
        x = end;
    } while (self->active.count > 0 || entered < self->edges.count);
    return faces_trace(&self->graph, with_holes, out);
}

void fill_release(filler *self)
{
    mem_free(self->edges.items);
    mem_free(self->active.items);
    mem_free(self->before.items);
    mem_free(self->after.items);
    mem_free(self->ends.items);
    faces_release(&self->graph);
    *self = (filler){0};
}
