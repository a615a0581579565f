/* The picture of one site: its answer or zone, and the points around it. */
#ifndef TOOLS_DRAW_SCENE_H
#define TOOLS_DRAW_SCENE_H

#include "base/buffer.h"
#include "hinterland.h"

typedef struct scene {
    hl_query query; /* RkNN or RANN; its site is not looked at */
    bool zone_only; /* the zone of query.layer and query.k instead */
    bool has_clip;
    hl_box clip;
    const char *id; /* NULL for a new site */
    hl_point site;
    buffer answer; /* hl_match */
} scene;

bool scene_draw(const scene *subject, hl_reader *reader, buffer *out);

#endif
