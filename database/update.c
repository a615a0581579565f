/* hl_insert and hl_delete: keeps a layer's R*-tree, B+-trees and records in step. */
#include "database/db.h"
#include "database/load/staging.h"
#include "database/lookup.h"

static hl_status note_leaf(void *context, int64_t key, page_id leaf)
{
    hl_txn *self = context;
    return btree_put(&self->pages, &self->edited->ids, (btree_entry){key, leaf});
}

static hl_status find_point(void *context, int64_t key, node *leaf, size_t *slot)
{
    hl_txn *self = context;
    const hl_status status = locate_key(&self->pages, self->edited, key, leaf, slot);
    return status == HL_NOT_FOUND
               ? FAIL(HL_DAMAGED, "the id index lacks a key that is referred to; restore a backup")
               : status;
}

static hl_status start_edit(hl_txn *self, const char *name)
{
    hl_layer *layer;
    TRY(txn_ready(self));
    TRY(layer_set_find(self->layers, name, &layer));
    if (layer == self->edited)
        return HL_OK;
    TRY(txn_flush_edits(self));
    self->edited = layer;
    self->growth_before = pager_growth(&self->pages);
    self->records = (record_editor){.stored = record_finder_make(&self->pages, layer)};
    self->editor = (tree_editor){&self->pages, &layer->tree, note_leaf, .context = self};
    self->voronoi = (vortree_editor){&self->editor, find_point, self,
                                     .repair = {.pages = &self->pages, .target = &layer->voronoi}};
    return HL_OK;
}

/* What the layer has under an id, and where a new point with it would go. */
typedef struct id_lookup {
    bool exists, is_text;
    int64_t key, name_slot;
} id_lookup;

static hl_status find_id(hl_txn *self, const char *id, id_lookup *target)
{
    const hl_layer *layer = self->edited;
    *target = (id_lookup){0};
    target->is_text = layer->text_ids || !id_parse_integer(id, &target->key);
    if (!target->is_text) {
        uint64_t leaf;
        return btree_get(&self->pages, &layer->ids, target->key, HL_ROLE_IDS, &leaf,
                         &target->exists);
    }
    name_search name;
    TRY(name_find(&self->pages, &layer->names, record_editor_get, &self->records, id, &name));
    *target = (id_lookup){name.found, true, name.key, name.slot};
    return HL_OK;
}

static hl_status remove_point(hl_txn *self, int64_t key)
{
    node leaf;
    size_t slot;
    TRY(find_point(self, key, &leaf, &slot));
    const stored_point found = node_point(&leaf, slot);
    TRY(self->edited->index == HL_VORTREE ? vortree_delete(&self->voronoi, &leaf, slot)
                                          : tree_delete(&self->editor, leaf.page, slot));
    return layer_has_records(self->edited)
               ? record_editor_remove(&self->records, (hl_point){key, found.x, found.y})
               : HL_OK;
}

/* Builds the row's record, with the old values where the row has none. Changes nothing yet. */
static hl_status compose_record(hl_txn *self, const hl_row *row, const id_lookup *target)
{
    const size_t count = self->edited->column_count;
    byte_span old = {0};
    const char *text;
    if (target->exists && count > 0)
        TRY(record_editor_get(&self->records, target->key, layer_fields(self->edited), &old));
    self->record.count = 0;
    if (target->is_text) {
        TRY(bytes_append_text(&self->record, row->id));
        (void)bytes_take_text(&old, &text);
    }
    for (size_t i = 0; i < count; i++) {
        const char *value = bytes_take_text(&old, &text) ? text : NULL;
        if (row->values && row->values[i])
            value = row->values[i];
        TRY(row_append_values(&(hl_row){.values = &value}, 1, &self->record));
    }
    return HL_OK;
}

static hl_status admit_id(hl_txn *self, const hl_row *row, bool replace, id_lookup *target)
{
    const hl_layer *layer = self->edited;
    *target = (id_lookup){0};
    if (!row->id && layer->text_ids)
        return FAIL(HL_INVALID, "layer %s has text ids, so a new row needs one", layer->name);
    if (row->id)
        TRY(find_id(self, row->id, target));
    if (target->exists && !replace)
        return FAIL(HL_EXISTS, "layer %s has id %.200s already; the `replace` option moves it",
                    layer->name, row->id);
    if (target->is_text && !layer->text_ids && layer->tree.root.points > 0)
        return FAIL(
            HL_INVALID,
            "layer %s has integer ids, and %.200s is not one; load all rows anew to have text ids",
            layer->name, row->id);
    if (!target->exists && (target->is_text || !row->id) &&
        __builtin_add_overflow(layer->last_key, 1, &target->key))
        return FAIL(HL_INVALID, "layer %s has used the greatest id, so rows cannot be numbered on",
                    layer->name);
    return HL_OK;
}

static hl_status store_point(hl_txn *self, const id_lookup *target, double x, double y)
{
    hl_layer *layer = self->edited;
    /* Blocks that wait to be emptied must be read with the fields that they were written with. */
    if (layer->text_ids != target->is_text)
        TRY(record_editor_flush(&self->records, layer));
    layer->text_ids = target->is_text;
    layer->last_key = MAX(layer->last_key, target->key);
    if (target->exists)
        TRY(remove_point(self, target->key));
    else if (target->is_text)
        TRY(btree_put(&self->pages, &layer->names,
                      (btree_entry){target->name_slot, (uint64_t)target->key}));
    if (layer_has_records(layer))
        TRY(record_editor_put(&self->records, (hl_point){target->key, x, y},
                              (byte_span){self->record.items, self->record.count}));
    const node_entry point = entry_of_point(&layer->tree.layout, x, y, target->key);
    return layer->index == HL_VORTREE ? vortree_insert(&self->voronoi, point)
                                      : tree_insert(&self->editor, &point);
}

/* Invalid requests are rejected before any change. Any other failure may have left the work half
 * done, and so breaks the transaction. */
static hl_status outcome(hl_txn *self, hl_status status)
{
    if (status == HL_OK && record_editor_is_full(&self->records))
        status = record_editor_flush(&self->records, self->edited);
    if (status == HL_INVALID || status == HL_EXISTS || status == HL_NOT_FOUND)
        return status;
    return txn_changed(self, layer_blame(self->edited, status));
}

static hl_status insert(hl_txn *self, const hl_row *row, bool replace)
{
    double x, y;
    id_lookup target;
    TRY(row_admit(row, layer_metric(self->edited), &x, &y));
    TRY(admit_id(self, row, replace, &target));
    TRY(compose_record(self, row, &target));
    return store_point(self, &target, x, y);
}

hl_status hl_insert(hl_txn *txn, const char *layer, const hl_row *row, bool replace)
{
    TRY(start_edit(txn, layer));
    return outcome(txn, insert(txn, row, replace));
}

static hl_status erase(hl_txn *self, const char *id)
{
    hl_layer *layer = self->edited;
    id_lookup target;
    if (!id)
        return FAIL(HL_INVALID, "the id is missing");
    TRY(find_id(self, id, &target));
    if (!target.exists)
        return unknown_id(layer, id);
    TRY(remove_point(self, target.key));
    TRY(btree_remove(&self->pages, &layer->ids, target.key));
    return target.is_text ? btree_remove(&self->pages, &layer->names, target.name_slot) : HL_OK;
}

hl_status hl_delete(hl_txn *txn, const char *layer, const char *id)
{
    TRY(start_edit(txn, layer));
    return outcome(txn, erase(txn, id));
}
