/* The task of the zone command. */
#ifndef TOOLS_BATCH_ZONES_H
#define TOOLS_BATCH_ZONES_H

#include "tools/batch/batch.h"
#include "tools/draw/map.h"

#include <pthread.h>

/* The layer in memory. The first thread to need it reads it, so that its work is counted. */
typedef struct held_layer {
    pthread_mutex_t lock;
    hl_zones *zones;
} held_layer;

/* Start from {.query = ..., .held = ..., .output.format = ...}. */
typedef struct zone_plan {
    hl_zone_query query; /* all but the site */
    held_layer *held;    /* NULL: each zone is drawn from the pages */
    bool clip_may_grow;  /* a new site outside the clip box gets the library's default instead */
    table output;
    bool text_sites;
    buffer with; /* positions (size_t) of the columns to add */
    map page;    /* for SVG */
} zone_plan;

/* with is a list of column names with commas, or NULL. Call zone_plan_free whatever it returns. */
bool zone_plan_make(zone_plan *plan, hl_reader *reader, const site_options *sites,
                    const char *with);
void zone_plan_free(zone_plan *plan);
batch_task zone_task(const zone_plan *plan);

#endif
