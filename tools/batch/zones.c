#include "tools/batch/zones.h"

#include "tools/batch/columns.h"
#include "tools/cli/failure.h"
#include "tools/draw/zone_map.h"

typedef struct kept_zone {
    const char *label; /* NULL: none is kept */
    bool text_label;
    hl_zone_result zone;
    hl_zones *zones; /* the plan's, once this thread has seen them */
} kept_zone;

static bool hold_layer(const zone_plan *plan, hl_reader *reader, hl_zones **zones)
{
    held_layer *held = plan->held;
    pthread_mutex_lock(&held->lock);
    const bool opened =
        held->zones || succeeded(hl_zones_open(reader, &plan->query, 0, &held->zones));
    *zones = held->zones;
    pthread_mutex_unlock(&held->lock);
    return opened;
}

static bool run_zone(const void *context, void *state, hl_reader *reader, const site *where,
                     const char *label, bool *full)
{
    const zone_plan *plan = context;
    kept_zone *kept = state;
    hl_zone_query query = plan->query;
    query.site = site_to_ask(where, label);
    if (plan->clip_may_grow &&
        !box_holds(query.clip, hl_layer_describe(query.layer).metric, where->x, where->y))
        query.has_clip = false;
    *full = true; /* the vertices last only until the next zone */
    if (plan->held && !kept->zones && !hold_layer(plan, reader, &kept->zones))
        return false;
    if (!succeeded(kept->zones ? hl_zones_at(kept->zones, reader, query.site, &kept->zone)
                               : hl_zone(reader, &query, &kept->zone)))
        return false;
    kept->label = label;
    kept->text_label = where->stored ? plan->text_sites : where->text_id;
    return true;
}

static bool print_row(const zone_plan *plan, const kept_zone *kept, hl_reader *reader, buffer *text)
{
    const hl_zone_result *zone = &kept->zone;
    const hl_record *record = NULL;
    if (plan->with.size &&
        !fetch_stored_values(reader, plan->query.layer, &zone->site, 1, &plan->with, &record))
        return false;
    table_row row = row_begin_polygons(&plan->output, text, zone->parts, zone->part_count);
    row_label(&row, kept->label, kept->text_label);
    row_number(&row, zone->area);
    row_boolean(&row, zone->clipped);
    if (row.format != FORMAT_GEOJSON)
        row_wkt(&row, zone->parts, zone->part_count);
    row_stored_values(&row, &plan->with, record);
    row_end(&row);
    return true;
}

static bool print_zone(const void *context, void *state, hl_reader *reader, buffer *text,
                       bool *done)
{
    const zone_plan *plan = context;
    kept_zone *kept = state;
    bool printed = true;
    if (kept->label && plan->output.format == FORMAT_SVG)
        zone_map_add(text, &plan->page, &kept->zone, kept->label);
    else if (kept->label)
        printed = print_row(plan, kept, reader, text);
    kept->label = NULL;
    *done = true;
    return printed;
}

batch_task zone_task(const zone_plan *plan)
{
    return (batch_task){
        .context = plan, .state_size = sizeof(kept_zone), .run = run_zone, .print = print_zone};
}

/* Finds the library's default clip box for a site within the layer, as all stored sites are. */
static bool share_clip(zone_plan *plan, hl_reader *reader, const hl_layer_info *layer)
{
    const hl_box extent = layer->bbox;
    hl_site centre = {
        .kind = HL_SITE_AT, .x = (extent.x0 + extent.x1) / 2, .y = (extent.y0 + extent.y1) / 2};
    if (layer->metric == HL_SPHERE) {
        /* Over the antimeridian, the middle of the extent is on the other side of the globe. */
        const hl_query query = {.kind = HL_KNN, .layer = plan->query.layer, .site = centre, .k = 1};
        hl_result nearest;
        if (!succeeded(hl_run(reader, &query, &nearest)))
            return false;
        if (nearest.count > 0)
            centre = (hl_site){.kind = HL_SITE_KEY, .key = nearest.rows->key};
    }
    hl_zone_result zone;
    if (!succeeded(hl_zone(
            reader, &(hl_zone_query){.layer = plan->query.layer, .site = centre, .k = 1}, &zone)))
        return false;
    plan->query.has_clip = true;
    plan->query.clip = zone.clip;
    plan->clip_may_grow = plan->output.format != FORMAT_SVG;
    return true;
}

bool zone_plan_make(zone_plan *plan, hl_reader *reader, const site_options *sites, const char *with)
{
    const hl_layer_info layer = hl_layer_describe(plan->query.layer);
    const bool drawn = plan->output.format == FORMAT_SVG;
    plan->text_sites = layer.text_ids;
    if (!plan->query.has_clip && (drawn || sites->points_path) && !share_clip(plan, reader, &layer))
        return false;
    if (drawn) {
        plan->page = map_around(plan->query.clip, layer.metric, 0);
        zone_map_open(&plan->output.opening, &plan->page, &plan->query, sites->whole_layer != NULL);
        zone_map_close(&plan->output.closing, &plan->page, &plan->query);
        return true;
    }
    static const char *const columns[] = {"query", "area", "clipped", NULL};
    table_add_columns(&plan->output, columns);
    if (plan->output.format != FORMAT_GEOJSON)
        table_add_column(&plan->output, "wkt");
    return add_stored_columns(&plan->output, &layer, with, &plan->with);
}

void zone_plan_free(zone_plan *plan)
{
    if (plan->held)
        hl_zones_close(plan->held->zones);
    table_free(&plan->output);
    buffer_free(&plan->with);
}
