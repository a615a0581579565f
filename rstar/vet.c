/* Checks a node before anything computes with it, since a valid checksum can be forged. Casts,
 * grids and the exact predicates are safe only for coordinates that a layer can hold. */
#include <string.h>

#include "rstar/node.h"

/* metric_admit rounds a smaller coordinate to 0. */
#define LEAST_MAGNITUDE 1e-50

/* How far a unit vector's squared length may be from 1. See README.md. */
#define UNIT_ERROR 1e-12

/* The codes from here on stand for infinity and for NaN; see vortree/cell.h. */
enum { FIRST_ILLEGAL_MAXDIST = 0xffe0 };

typedef uint64_t word_pair __attribute__((vector_size(2 * sizeof(uint64_t))));

/* Magnitudes are in the order of their bits, with NaN last. So the top bit of a difference tells
 * which is greater, and that needs no vector instruction that some processor lacks. */
static word_pair top_bit_if_illegal(word_pair bits, const uint64_t *range)
{
    const word_pair magnitude = bits & (UINT64_MAX >> 1);
    return (range[1] - magnitude) | ((magnitude - range[0]) & -magnitude);
}

bool coordinates_are_legal(const double *values, size_t count, double limit)
{
    uint64_t range[2];
    memcpy(range, (const double[]){LEAST_MAGNITUDE, limit}, sizeof range);
    word_pair found = {0};
    for (size_t i = 0; i + 1 < count; i += 2) {
        word_pair bits;
        memcpy(&bits, values + i, sizeof bits);
        found |= top_bit_if_illegal(bits, range);
    }
    if (count % 2 == 1) {
        uint64_t last;
        memcpy(&last, values + count - 1, sizeof last);
        found |= top_bit_if_illegal((word_pair){last}, range);
    }
    return (found[0] | found[1]) >> 63 == 0;
}

static bool are_ordered(const double *lo, const double *hi, size_t count)
{
    bool ordered = true;
    for (size_t i = 0; i < count; i++)
        ordered &= lo[i] <= hi[i];
    return ordered;
}

bool boxes_are_legal(const node_layout *layout, const double *lo, const double *hi, size_t stride,
                     size_t count)
{
    static const double sphere_limits[MAX_AXES] = {1, 1, 1, 360, 90};
    for (unsigned axis = 0; axis < MIN(layout->axes, MAX_AXES); axis++) {
        const double limit = layout->metric == HL_SPHERE ? sphere_limits[axis] : HL_MAX_COORDINATE;
        const double *lows = lo + axis * stride, *highs = hi + axis * stride;
        if (!coordinates_are_legal(lows, count, limit))
            return false;
        if (hi != lo &&
            !(coordinates_are_legal(highs, count, limit) && are_ordered(lows, highs, count)))
            return false;
    }
    return true;
}

static bool has_unit_vectors(const node *leaf)
{
    bool unit = true;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const vec at = node_position(leaf, i);
        unit &= fabs(vec_dot(at, at) - 1) <= UNIT_ERROR;
    }
    return unit;
}

static bool has_finite_maxdists(const node *self)
{
    uint16_t greatest = 0;
    for (size_t i = 0; i < self->boxes.count; i++)
        greatest = MAX(greatest, node_maxdist(self, i));
    return greatest < FIRST_ILLEGAL_MAXDIST;
}

hl_status node_vet(const void *layout, const page_header *page, page_id number)
{
    const node_layout *shape = layout;
    if (page->count == 0 || page->count > layout_capacity(shape, page->level))
        return PAGE_DAMAGED(number, "its level or count does not fit its tree");
    node self;
    node_view(shape, page, &self);
    if (!boxes_are_legal(shape, self.boxes.lo, self.boxes.hi, self.boxes.stride, self.boxes.count))
        return PAGE_DAMAGED(number,
                            "it holds a coordinate that is out of range, or an inverted box");
    if (shape->metric == HL_SPHERE && self.level == 0 && !has_unit_vectors(&self))
        return PAGE_DAMAGED(number, "a unit vector in it is not that of its coordinates");
    if (shape->linked && !has_finite_maxdists(&self))
        return PAGE_DAMAGED(number, "a Voronoi cell's maxdist in it is not finite");
    return HL_OK;
}
