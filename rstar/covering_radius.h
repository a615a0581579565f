/* A node's covering radius bounds the distance from any location in its extent to the nearest point
 * under it.
 *
 * RANN needs it to rule out distant users without reading the facilities around them. It is
 * measured in x and y as loaded, and stored in the parent's entry as a one-byte code, in 255ths of
 * the extent's diagonal. An update sets the bytes on its path to 0, which stands for the whole
 * diagonal. */
#ifndef RSTAR_COVERING_RADIUS_H
#define RSTAR_COVERING_RADIUS_H

#include "rstar/node.h"

static inline double covering_radius_decode(hl_box extent, uint8_t code)
{
    const double width = extent.x1 - extent.x0, height = extent.y1 - extent.y0;
    return sqrt(width * width + height * height) * (code ? code / 255.0 : 1);
}

/* The node's boxes in x and y as loaded. */
static inline box_columns node_extents(const node *self)
{
    const box_columns *boxes = &self->boxes;
    const size_t skipped = self->x_axis * boxes->stride;
    return (box_columns){boxes->lo + skipped, boxes->hi + skipped, boxes->stride, boxes->count, 2};
}

uint8_t covering_radius_measure(const node *self, hl_box extent);

/* Whether a stored code is as large as the node's entries require. */
bool covering_radius_is_sound(const node *self, hl_box extent, uint8_t code);

/* Measures the covering radii that updates have set to 0. */
hl_status covering_radii_refresh(pager *pages, rtree *tree);

#endif
