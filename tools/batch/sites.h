/* The sites of a batch, read a few at a time from wherever the user put them. */
#ifndef TOOLS_BATCH_SITES_H
#define TOOLS_BATCH_SITES_H

#include "base/buffer.h"
#include "formats/read/rows.h"

#include <stdio.h>

typedef struct site {
    double x, y;   /* of a new site */
    bool stored;   /* the label is a facility's id */
    bool text_id;  /* the label is an id of another layer, which has text ids */
    size_t label;  /* where it starts in the list's labels */
    uint64_t line; /* 0: from the command line */
} site;

typedef struct site_list {
    buffer sites, labels;
} site_list;

static inline size_t site_count(const site_list *list)
{
    return list->sites.size / sizeof(site);
}

static inline const site *site_at(const site_list *list, size_t position)
{
    return (const site *)(const void *)list->sites.data + position;
}

static inline const char *site_label(const site_list *list, const site *member)
{
    return list->labels.data + member->label;
}

static inline hl_site site_to_ask(const site *where, const char *label)
{
    return where->stored ? (hl_site){.kind = HL_SITE_ID, .id = label}
                         : (hl_site){.kind = HL_SITE_AT, .x = where->x, .y = where->y};
}

static inline hl_site site_to_ask_at(const site_list *list, size_t position)
{
    const site *where = site_at(list, position);
    return site_to_ask(where, site_label(list, where));
}

void site_list_free(site_list *list);

/* One of the three strings, or every point of a layer, or else the one new site at x, y. */
typedef struct site_options {
    const char *id, *ids_path, *points_path;
    bool each;                   /* points_path names a layer, not a file */
    const hl_layer *whole_layer; /* its points are stored sites, or with each, new ones */
    hl_reader *reader;           /* of that layer */
    double x, y;
    row_options columns;
    hl_metric metric; /* of the layer that is asked */
} site_options;

/* Whether a query can be asked at these coordinates. */
bool site_in_range(hl_metric metric, double x, double y);

typedef struct site_source {
    const char *name; /* of the file, for messages */
    site_options options;
    uint64_t taken;
    stream ids_file;
    record_reader ids;
    row_source points;
    FILE *layer_ids; /* of the whole layer: each point, and its id with a terminator */
    bool text_ids;
    char *layer_id;
    size_t layer_id_room;
    FILE *copy; /* of the lists given, since a pipe cannot be read twice */
    bool replaying;
} site_source;

/* Call sites_close whatever it returns, and do not move the source in between. */
bool sites_open(site_source *source, const site_options *options, bool replayable);

/* Replaces the list by the next sites, about `wanted` of them; none at the end.
 * On failure it holds those before the fault. */
bool sites_take(site_source *source, size_t wanted, site_list *list);

/* From now on sites_take gives the same lists again. */
bool sites_replay(site_source *source);

/* Says on standard error how a file of points was read. */
void sites_report(const site_source *source);
void sites_close(site_source *source);

#endif
