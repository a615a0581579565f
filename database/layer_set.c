#include <stdio.h>
#include <string.h>

#include "database/layer.h"

/* The name and the columns' names follow, each ending in NUL, then a VoR-tree's diagram, and from
 * format 2 on the size of the properties and the properties. */
typedef struct layer_record {
    tree_root root;
    btree ids, records, names;
    int64_t last_key;
    uint64_t pages;
    uint32_t column_count;
    uint8_t metric, index, text_ids, covering_radius;
} layer_record;

_Static_assert(sizeof(layer_record) == 160 && sizeof(diagram) == 56,
               "these records are part of the file format");

static bool btree_is_sound(btree stored, btree model)
{
    return stored.height <= MAX_BTREE_HEIGHT && stored.value_bytes == model.value_bytes;
}

static hl_status malformed(void)
{
    return FAIL(HL_DAMAGED, "the catalog's list of layers is malformed; restore a backup");
}

static hl_status decode_names(byte_span *rest, const layer_record *record, const snapshot *state,
                              hl_layer *layer)
{
    const char *name;
    const char **columns = mem_alloc(record->column_count, sizeof *columns);
    if (!columns)
        return HL_NO_MEMORY;
    bool whole = bytes_take_text(rest, &name);
    for (size_t i = 0; whole && i < record->column_count; i++)
        whole = bytes_take_text(rest, &columns[i]);
    const hl_status status =
        whole ? layer_create(layer, name, (hl_metric)record->metric, (hl_index)record->index, state,
                             columns, record->column_count)
              : HL_INVALID;
    mem_free((void *)columns);
    return status == HL_INVALID ? malformed() : status;
}

static hl_status decode_properties(byte_span *rest, hl_layer *layer)
{
    uint32_t size;
    byte_span list;
    if (!bytes_take(rest, &size, sizeof size) || size > MAX_PROPERTY_BYTES ||
        !bytes_take_span(rest, size, &list))
        return malformed();
    TRY(bytes_append(&layer->properties, list.bytes, list.size));
    for (const char *name, *value; list.size > 0;)
        if (!bytes_take_text(&list, &name) || !*name || !bytes_take_text(&list, &value))
            return malformed();
    return HL_OK;
}

static hl_status encode_properties(const hl_layer *layer, byte_buffer *out)
{
    const uint32_t size = (uint32_t)layer->properties.count;
    TRY(bytes_append(out, &size, sizeof size));
    return bytes_append(out, layer->properties.items, size);
}

static hl_status decode_layer(byte_span *rest, const snapshot *state, hl_layer *layer)
{
    layer_record record;
    if (!bytes_take(rest, &record, sizeof record) || record.metric > HL_SPHERE ||
        record.index > HL_VORTREE || record.column_count > HL_MAX_COLUMNS ||
        record.root.height > MAX_TREE_HEIGHT)
        return malformed();
    TRY(decode_names(rest, &record, state, layer));
    if (!btree_is_sound(record.ids, layer->ids) ||
        !btree_is_sound(record.records, layer->records) ||
        !btree_is_sound(record.names, layer->names))
        return malformed();
    const btree model = layer->voronoi.pages;
    if (layer->index == HL_VORTREE && (!bytes_take(rest, &layer->voronoi, sizeof layer->voronoi) ||
                                       !btree_is_sound(layer->voronoi.pages, model)))
        return malformed();
    layer->tree.root = record.root;
    layer->tree.covering_radius = record.covering_radius;
    layer->ids = record.ids;
    layer->records = record.records;
    layer->names = record.names;
    layer->last_key = record.last_key;
    layer->pages = record.pages;
    layer->text_ids = record.text_ids != 0;
    return layer->format_version >= 2 ? decode_properties(rest, layer) : HL_OK;
}

hl_status layer_set_decode(const snapshot *state, layer_set **out)
{
    layer_set *self = mem_zeroed(1, sizeof *self);
    hl_status status = self ? HL_OK : HL_NO_MEMORY;
    if (self)
        atomic_init(&self->references, 1);
    for (byte_span rest = {state->layers.items, state->layers.count};
         status == HL_OK && rest.size > 0;) {
        hl_layer layer = {0};
        status = decode_layer(&rest, state, &layer);
        if (status == HL_OK && !layer_is_legal(&layer, state->map.count))
            status = malformed();
        if (status == HL_OK)
            status = layer_set_add(self, &layer);
        layer_release(&layer);
    }
    if (status != HL_OK)
        layer_set_release(self);
    *out = status == HL_OK ? self : NULL;
    return status;
}

hl_status layer_set_encode(const layer_set *self, byte_buffer *out)
{
    out->count = 0;
    for (size_t i = 0; i < self->layers.count; i++) {
        const hl_layer *layer = &self->layers.items[i];
        const layer_record record = {.root = layer->tree.root,
                                     .ids = layer->ids,
                                     .records = layer->records,
                                     .names = layer->names,
                                     .last_key = layer->last_key,
                                     .pages = layer->pages,
                                     .column_count = (uint32_t)layer->column_count,
                                     .metric = (uint8_t)layer_metric(layer),
                                     .index = (uint8_t)layer->index,
                                     .text_ids = layer->text_ids,
                                     .covering_radius = layer->tree.covering_radius};
        TRY(bytes_append(out, &record, sizeof record));
        TRY(bytes_append(out, layer->name, layer->text_size));
        if (layer->index == HL_VORTREE)
            TRY(bytes_append(out, &layer->voronoi, sizeof layer->voronoi));
        if (layer->format_version >= 2)
            TRY(encode_properties(layer, out));
    }
    return HL_OK;
}

layer_set *layer_set_share(layer_set *self)
{
    atomic_fetch_add(&self->references, 1);
    return self;
}

void layer_set_release(layer_set *self)
{
    if (!self || atomic_fetch_sub(&self->references, 1) > 1)
        return;
    for (size_t i = 0; i < self->layers.count; i++)
        layer_release(&self->layers.items[i]);
    mem_free(self->layers.items);
    mem_free(self);
}

hl_layer *layer_set_get(const layer_set *self, const char *name)
{
    for (size_t i = 0; name && i < self->layers.count; i++)
        if (strcmp(self->layers.items[i].name, name) == 0)
            return &self->layers.items[i];
    return NULL;
}

hl_status layer_set_find(const layer_set *self, const char *name, hl_layer **out)
{
    *out = layer_set_get(self, name);
    if (*out)
        return HL_OK;
    char known[512] = "none";
    for (size_t i = 0, used = 0; i < self->layers.count && used < sizeof known; i++)
        used += (size_t)snprintf(known + used, sizeof known - used, "%s%s", i > 0 ? ", " : "",
                                 self->layers.items[i].name);
    return FAIL(HL_NOT_FOUND, "there is no layer %s; the database has %s", name ? name : "", known);
}

hl_status layer_set_add(layer_set *self, hl_layer *layer)
{
    TRY(ARRAY_RESERVE(self->layers, self->layers.count + 1));
    hl_layer *layers = self->layers.items;
    size_t at = self->layers.count++;
    for (; at > 0 && strcmp(layers[at - 1].name, layer->name) > 0; at--)
        layers[at] = layers[at - 1];
    layers[at] = *layer;
    *layer = (hl_layer){0};
    return HL_OK;
}

void layer_set_remove(layer_set *self, hl_layer *layer)
{
    const size_t after = --self->layers.count - (size_t)(layer - self->layers.items);
    layer_release(layer);
    memmove(layer, layer + 1, after * sizeof *layer);
}
