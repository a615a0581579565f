#include "query/join/kd_tree.h"

#include <stdlib.h>
#include <string.h>

/* A capsule is kept if it is at least this many times as long as its radius. */
enum { THINNESS = 8 };

typedef struct kd_builder {
    kd_tree *tree;
    numbered_point *scratch;
    job_progress *progress;
    uint32_t listed; /* members so far */
} kd_builder;

hl_status kd_tree_open(kd_tree *self, size_t count, unsigned dims)
{
    *self = (kd_tree){.dims = dims};
    if (count > MAX_KD_POINTS)
        return FAIL(HL_UNSUPPORTED, "at most %u facilities can be held in memory, not %zu",
                    MAX_KD_POINTS, count);
    self->point_count = count;
    self->locations = mem_reserve((count + 1) * sizeof *self->locations);
    self->members = mem_reserve((count + 1) * sizeof *self->members);
    return self->locations && self->members ? HL_OK : HL_NO_MEMORY;
}

void kd_tree_close(kd_tree *self)
{
    mem_release(self->locations, (self->point_count + 1) * sizeof *self->locations);
    mem_release(self->members, (self->point_count + 1) * sizeof *self->members);
    mem_free(self->nodes.items);
    mem_free(self->capsules.items);
    mem_free(self->wide_nodes.items);
    mem_free(self->wide_capsules.items);
    *self = (kd_tree){0};
}

/* The locations overwrite the points that have been dealt with, which are at least as many. */
static void add_location(kd_builder *self, const numbered_point *points, size_t count)
{
    kd_tree *tree = self->tree;
    const numbered_point location = {points[0].at, self->listed, (uint32_t)count};
    for (size_t i = 0; i < count; i++)
        tree->members[self->listed++] = points[i].number;
    tree->locations[tree->location_count++] = location;
}

/* Equal points have equal hashes, so most buckets are seen at once to have no duplicate. */
static bool may_have_duplicates(const numbered_point *points, size_t count)
{
    enum { HASH_BITS = 12 };
    uint64_t seen[(1 << HASH_BITS) / 64] = {0}, clashes = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t x, y;
        memcpy(&x, &points[i].at.x, sizeof x);
        memcpy(&y, &points[i].at.y, sizeof y);
        const uint64_t hash = (x ^ (y >> 7)) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - HASH_BITS);
        clashes |= seen[hash / 64] & UINT64_C(1) << hash % 64;
        seen[hash / 64] |= UINT64_C(1) << hash % 64;
    }
    return clashes != 0;
}

/* Keeps the order of the points at each location. */
static void add_bucket(kd_builder *self, numbered_point *points, size_t count)
{
    const bool checked = may_have_duplicates(points, count);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        for (size_t i = end; checked && i < count; i++) {
            if (!vec_equal(points[i].at, points[first].at))
                continue;
            const numbered_point twin = points[i];
            memmove(points + end + 1, points + end, (i - end) * sizeof *points);
            points[end++] = twin;
        }
        add_location(self, points + first, end - first);
    }
}

static capsule capsule_of(const kd_tree *tree, const kd_node *node)
{
    const box bounds = node->bounds;
    if (node->capsule != 0)
        return tree->capsules.items[node->capsule - 1];
    return (capsule){bounds.lo, bounds.hi, sqrt(distance2(bounds.lo, bounds.hi)) / 2, 0};
}

typedef struct ball {
    vec centre;
    double radius;
} ball;

/* Fits a capsule around some balls, from the first to the last along the node's longest side. */
static hl_status fit_capsule(kd_tree *tree, kd_node *node, const ball *balls, size_t count)
{
    const vec axis = box_longest_axis(node->bounds);
    const double length = vec_dot(vec_minus(node->bounds.hi, node->bounds.lo), axis);
    capsule hull = {balls[0].centre, balls[0].centre, 0, 0};
    for (size_t i = 1; i < count; i++) {
        const double along = vec_dot(balls[i].centre, axis);
        hull.a = along < vec_dot(hull.a, axis) ? balls[i].centre : hull.a;
        hull.b = along > vec_dot(hull.b, axis) ? balls[i].centre : hull.b;
    }
    hull.inverse_length2 = vec_equal(hull.a, hull.b) ? 0 : 1 / distance2(hull.a, hull.b);
    for (size_t i = 0; i < count; i++) {
        hull.radius =
            greater(hull.radius, segment_distance(&hull, balls[i].centre) + balls[i].radius);
        if (THINNESS * hull.radius >= length)
            return HL_OK;
    }
    hull.radius += 2 * length * DISTANCE_SLACK;
    TRY(ARRAY_PUSH(tree->capsules, hull));
    node->capsule = (uint32_t)tree->capsules.count;
    return HL_OK;
}

/* Three points that are far from a line spare most leaves the fitting. */
static bool may_be_thin(const kd_node *leaf, const numbered_point *locations)
{
    const double diagonal2 = distance2(leaf->bounds.lo, leaf->bounds.hi);
    for (size_t i = 2; i < leaf->count; i++) {
        const vec normal = vec_cross(vec_minus(locations[i - 1].at, locations[0].at),
                                     vec_minus(locations[i].at, locations[0].at));
        if (THINNESS * THINNESS * vec_dot(normal, normal) > diagonal2 * diagonal2)
            return false;
    }
    return leaf->count > 1;
}

static hl_status build_leaf(kd_builder *self, const cell_range *range, box bounds)
{
    kd_tree *tree = self->tree;
    kd_node *leaf = &tree->nodes.items[tree->nodes.count - 1];
    if (range->count > KD_BUCKET)
        add_location(self, range->points, range->count);
    else
        add_bucket(self, range->points, range->count);
    leaf->bounds = bounds;
    leaf->count = (uint32_t)tree->location_count - leaf->first;
    const numbered_point *locations = tree->locations + leaf->first;
    if (may_be_thin(leaf, locations)) {
        ball balls[KD_BUCKET];
        for (size_t i = 0; i < leaf->count; i++)
            balls[i] = (ball){locations[i].at, 0};
        TRY(fit_capsule(tree, leaf, balls, leaf->count));
    }
    return progress_add(self->progress, range->count);
}

static hl_status build_node(kd_builder *self, cell_range range);

static hl_status build_inner(kd_builder *self, const cell_range halves[2])
{
    kd_tree *tree = self->tree;
    const size_t at = tree->nodes.count - 1;
    TRY(build_node(self, halves[0]));
    const size_t second = tree->nodes.count;
    TRY(build_node(self, halves[1]));
    kd_node *node = &tree->nodes.items[at];
    const kd_node *left = node + 1, *right = &tree->nodes.items[second];
    node->bounds = box_including(box_including(left->bounds, right->bounds.lo), right->bounds.hi);
    node->count = left->count + right->count;
    node->second_child = (uint32_t)second;
    const capsule a = capsule_of(tree, left), b = capsule_of(tree, right);
    const ball ends[] = {{a.a, a.radius}, {a.b, a.radius}, {b.a, b.radius}, {b.b, b.radius}};
    return fit_capsule(tree, node, ends, COUNT_OF(ends));
}

static hl_status build_node(kd_builder *self, cell_range range)
{
    cell_range halves[2];
    TRY(ARRAY_PUSH(self->tree->nodes, (kd_node){.first = (uint32_t)self->tree->location_count}));
    if (range.count > KD_BUCKET && cells_split(&range, halves))
        return build_inner(self, halves);
    const box bounds = points_bounds(range.points, range.count);
    if (range.count <= KD_BUCKET || vec_equal(bounds.lo, bounds.hi))
        return build_leaf(self, &range, bounds);
    uint32_t starts[cells_for(range.count) + 1];
    cells_sort(range, bounds, starts, self->scratch, halves);
    return build_inner(self, halves);
}

static void put_vec(double columns[3][WIDE_CHILDREN], size_t i, vec value)
{
    columns[0][i] = value.x;
    columns[1][i] = value.y;
    columns[2][i] = value.z;
}

/* Replaces the largest by its children until there are enough. */
static size_t choose_descendants(const kd_tree *tree, const kd_node *chosen[WIDE_CHILDREN])
{
    for (size_t count = 1;; count++) {
        size_t largest = count;
        for (size_t i = 0; i < count; i++)
            if (chosen[i]->second_child != 0 &&
                (largest == count || chosen[i]->count > chosen[largest]->count))
                largest = i;
        if (largest == count || count == WIDE_CHILDREN)
            return count;
        chosen[count] = tree->nodes.items + chosen[largest]->second_child;
        chosen[largest]++;
    }
}

static hl_status add_wide_capsules(kd_tree *tree, wide_node *wide, const kd_node *const *chosen)
{
    capsule_columns columns = {0};
    for (size_t i = 0; i < wide->count; i++) {
        const capsule hull = capsule_of(tree, chosen[i]);
        put_vec(columns.a, i, hull.a);
        put_vec(columns.along, i, vec_minus(hull.b, hull.a));
        columns.inverse_length2[i] = hull.inverse_length2;
        columns.radius[i] = chosen[i]->capsule != 0 ? hull.radius : INFINITY;
    }
    TRY(ARRAY_PUSH(tree->wide_capsules, columns));
    wide->capsules = (uint32_t)tree->wide_capsules.count;
    return HL_OK;
}

static hl_status add_wide_node(kd_tree *tree, const kd_node *top)
{
    const kd_node *chosen[WIDE_CHILDREN] = {top};
    wide_node wide = {.count = (uint32_t)choose_descendants(tree, chosen)};
    const size_t at = tree->wide_nodes.count;
    TRY(ARRAY_RESERVE(tree->wide_nodes, at + 1));
    tree->wide_nodes.count++;
    for (size_t i = 0; i < wide.count; i++) {
        const bool is_leaf = chosen[i]->count <= KD_BUCKET;
        put_vec(wide.lo, i, chosen[i]->bounds.lo);
        put_vec(wide.hi, i, chosen[i]->bounds.hi);
        wide.sizes[i] = is_leaf ? (uint8_t)chosen[i]->count : 0;
        wide.targets[i] = is_leaf ? chosen[i]->first : (uint32_t)tree->wide_nodes.count;
        if (chosen[i]->capsule != 0 && wide.capsules == 0)
            TRY(add_wide_capsules(tree, &wide, chosen));
        if (!is_leaf)
            TRY(add_wide_node(tree, chosen[i]));
    }
    tree->wide_nodes.items[at] = wide;
    return HL_OK;
}

hl_status kd_tree_build(kd_tree *self, numbered_point *scratch, job_progress *progress)
{
    if (self->point_count == 0)
        return HL_OK;
    TRY(ARRAY_RESERVE(self->nodes, self->point_count / (KD_BUCKET / 4)));
    kd_builder builder = {self, scratch, progress, 0};
    TRY(build_node(&builder, (cell_range){self->locations, self->point_count, NULL, 0}));
    TRY(ARRAY_RESERVE(self->wide_nodes, self->nodes.count / 6));
    return add_wide_node(self, self->nodes.items);
}
