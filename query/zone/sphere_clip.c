/* Clip boxes in longitude and latitude. */
#include "query/zone/geodesic_path.h"
#include "query/zone/outline.h"

#define LEAST_MARGIN 1e-7 /* degrees */

hl_box sphere_wrap_clip(hl_box clip)
{
    const double x0 = remainder(clip.x0, 360), x1 = remainder(clip.x1, 360);
    if (clip.x1 - clip.x0 >= 360)
        return (hl_box){-180, clip.y0, 180, clip.y1};
    return (hl_box){x0 == 180 ? -180 : x0, clip.y0, x1 == -180 ? 180 : x1, clip.y1};
}

/* Finds the longitudes spanned by a 3D box that does not meet the polar axis. */
static void span_longitudes(box space, hl_box *span)
{
    const double middle = atan2(space.lo.y + space.hi.y, space.lo.x + space.hi.x) / DEGREE;
    span->x0 = span->x1 = middle;
    for (int i = 0; i < 4; i++) {
        const double corner =
            atan2(i < 2 ? space.lo.y : space.hi.y, i % 2 ? space.lo.x : space.hi.x) / DEGREE;
        span->x0 = lesser(span->x0, middle + remainder(corner - middle, 360));
        span->x1 = greater(span->x1, middle + remainder(corner - middle, 360));
    }
}

hl_box sphere_default_clip(const search *self)
{
    const hl_box whole = {-180, -90, 180, 90};
    if (self->facilities.tree->root.height == 0)
        return whole;
    const box space = box_including(tree_whole(self->facilities.tree).bounds, self->q);
    const double diagonal2 = distance2(space.lo, space.hi);
    if (diagonal2 == 0 || diagonal2 >= 2)
        return whole;
    hl_box all = hl_layer_describe(self->query->layer).bbox;
    const double middle = (all.x0 + all.x1) / 2;
    const double site = self->site.x - 360 * round((self->site.x - middle) / 360);
    all = (hl_box){lesser(all.x0, site), lesser(all.y0, self->site.y), greater(all.x1, site),
                   greater(all.y1, self->site.y)};
    const bool holds_pole = box_contains(space, (vec){0, 0, space.lo.z});
    if (!holds_pole && all.x1 - all.x0 > 180)
        span_longitudes(space, &all);
    const double width = all.x1 - all.x0, height = all.y1 - all.y0;
    const double x = greater((width > 0 ? width : height) / 10, LEAST_MARGIN);
    const double y = greater((height > 0 ? height : sqrt(diagonal2) / DEGREE) / 10, LEAST_MARGIN);
    all = (hl_box){all.x0 - x, greater(all.y0 - y, -90), all.x1 + x, lesser(all.y1 + y, 90)};
    if (!holds_pole)
        return sphere_wrap_clip(all);
    return space.lo.z > 0 ? (hl_box){-180, all.y0, 180, 90} : (hl_box){-180, -90, 180, all.y1};
}
