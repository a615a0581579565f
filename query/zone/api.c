/* hl_zone: chooses the clip box and draws the zone for the layer's metric. */
#include "query/zone/arrangement.h"
#include "query/zone/draw.h"
#include "query/zone/outline.h"

typedef struct request {
    const hl_zone_query *query;
    zone_source source;
    hl_zone_result *result;
} request;

static hl_status choose_clip(const search *self, const hl_zone_query *query, hl_box *clip)
{
    if (!query->has_clip) {
        *clip = self->metric == HL_SPHERE ? sphere_default_clip(self) : plane_default_clip(self);
        return HL_OK;
    }
    *clip = query->clip;
    TRY(metric_admit(self->metric, &clip->x0, &clip->y0));
    TRY(metric_admit(self->metric, &clip->x1, &clip->y1));
    bool has_width = clip->x0 < clip->x1;
    if (self->metric == HL_SPHERE) {
        has_width |= remainder(clip->x0 - clip->x1, 360) != 0;
        *clip = sphere_wrap_clip(*clip);
    }
    if (!has_width || clip->y0 >= clip->y1)
        return FAIL(HL_INVALID, "a clip box goes from its lower left corner to its upper right "
                                "one, and has some area");
    return HL_OK;
}

static hl_status draw_zone(search *self)
{
    const request *asked = self->context;
    TRY(choose_clip(self, asked->query, &asked->result->clip));
    const k_level *zone;
    TRY(zone_refine(self, asked->source, asked->result->clip, &zone));
    return self->metric == HL_SPHERE ? sphere_draw_zone(self, zone, asked->result)
                                     : plane_draw_zone(self, zone, asked->result);
}

hl_status zone_draw(hl_reader *reader, const hl_zone_query *query, zone_source source,
                    hl_zone_result *result)
{
    static const algorithm drawing = {"zone", draw_zone, .largest_k = ZONE_LARGEST_K};
    /* The query is bichromatic so that the search's limit is k, not k + 1. */
    const hl_query reverse = {.kind = HL_RKNN,
                              .layer = query->layer,
                              .users = query->layer,
                              .site = query->site,
                              .k = query->k,
                              .count_only = true};
    hl_result found;
    *result = (hl_zone_result){0};
    const hl_status status =
        search_run(reader, &reverse, &drawing, &(request){query, source, result}, &found);
    if (status != HL_OK)
        *result = (hl_zone_result){0};
    result->site = found.site;
    return status;
}

hl_status hl_zone(hl_reader *reader, const hl_zone_query *query, hl_zone_result *result)
{
    return zone_draw(reader, query, (zone_source){0}, result);
}
