/* Layers, and the catalog record that lists them. */
#ifndef DATABASE_LAYER_H
#define DATABASE_LAYER_H

#include "btree/btree.h"
#include "vortree/sites.h"

enum { MAX_PROPERTY_BYTES = 1 << 20 };

struct hl_layer {
    rtree tree;
    btree ids;     /* key to leaf */
    btree records; /* the index of the blocks that hold text ids and values */
    btree names;   /* text id to key */
    hl_index index;
    diagram voronoi; /* of a VoR-tree */
    bool text_ids;
    int64_t last_key; /* the greatest ever used, and at least 0; numbering goes on from it */
    uint64_t pages;
    char *name; /* the columns' names follow it in the same allocation */
    size_t text_size;
    const char **columns;
    size_t column_count;
    uint32_t format_version; /* of its pages */
    byte_buffer properties;  /* a name and a value for each, all ending in NUL */
};

/* An empty layer in the snapshot's format. HL_INVALID: a bad name or too many columns. */
hl_status layer_create(hl_layer *self, const char *name, hl_metric metric, hl_index index,
                       const snapshot *state, const char *const *columns, size_t column_count);
void layer_release(hl_layer *self);

/* Makes the layer empty, without freeing its pages. */
void layer_forget_pages(hl_layer *self);

/* NULL if the layer has no such property. Valid until its properties change. */
const char *layer_property(const hl_layer *self, const char *name);

/* A NULL value removes the property. HL_UNSUPPORTED: the layer is of format 1. HL_INVALID: an empty
 * name, or more than MAX_PROPERTY_BYTES in all. A failure changes nothing. */
hl_status layer_set_property(hl_layer *self, const char *name, const char *value);

/* The number of strings in a record: the id if ids are text, and the columns. */
static inline size_t layer_fields(const hl_layer *self)
{
    return self->text_ids + self->column_count;
}

/* In format 1 they lie in order of their keys. */
static inline bool records_lie_by_place(const hl_layer *self)
{
    return self->format_version >= 2;
}

static inline bool layer_has_records(const hl_layer *self)
{
    return self->text_ids || self->column_count > 0;
}

static inline hl_metric layer_metric(const hl_layer *self)
{
    return self->tree.layout.metric;
}

/* Whether a decoded layer's boxes and counts are safe to compute with. page_count is the number of
 * logical pages in its snapshot. */
bool layer_is_legal(const hl_layer *self, size_t page_count);

/* Refuses two layers that one query cannot compare. */
hl_status layers_may_mix(const hl_layer *facilities, const hl_layer *users);

/* Visits every page that belongs to the layer, reading as few as it can. */
hl_status layer_walk_pages(pager *pages, const hl_layer *self, page_visitor visit, void *context);

/* Puts the layer's name before the message if status is damage. Returns status. */
hl_status layer_blame(const hl_layer *self, hl_status status);

/* The layers of one snapshot, in order of their names. */
typedef struct layer_set {
    atomic_size_t references;
    ARRAY(hl_layer) layers;
} layer_set;

hl_status layer_set_decode(const snapshot *state, layer_set **out);
hl_status layer_set_encode(const layer_set *self, byte_buffer *out);
layer_set *layer_set_share(layer_set *self);
void layer_set_release(layer_set *self);

/* NULL if there is none. */
hl_layer *layer_set_get(const layer_set *self, const char *name);

/* The same, with HL_NOT_FOUND and a message. */
hl_status layer_set_find(const layer_set *self, const char *name, hl_layer **out);

/* The set takes the layer over and clears the caller's copy. The name must be new. */
hl_status layer_set_add(layer_set *self, hl_layer *layer);
void layer_set_remove(layer_set *self, hl_layer *layer);

#endif
