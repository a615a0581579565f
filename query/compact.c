/* hl_compact: three commits. The first rebuilds the layers; the second moves their pages into the
 * places that the first freed; the third finds the end of the file unused, and cuts it off. */
#include "query/db.h"
#include "query/load/index.h"
#include "rstar/walk.h"

typedef struct compaction {
    pager *pages;
    workspace space;
    load_progress progress;
    const hl_layer *old;
} compaction;

static hl_status pack_leaf(void *tree, const node *leaf)
{
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        TRY(pack_add(tree, point.x, point.y, point.key));
    }
    return HL_OK;
}

static hl_status feed_points(void *context, packer *tree)
{
    const compaction *self = context;
    return tree_walk(&(tree_view){self->pages, &self->old->tree, HL_ROLE_OTHER},
                     &(tree_visitor){.leaf = pack_leaf, .context = tree});
}

static hl_status copy_record(void *records, int64_t key, byte_span record)
{
    return records_put(records, key, record);
}

static hl_status copy_name(void *names, table_entry entry)
{
    return table_build_add(names, entry);
}

static hl_status copy_tables(const compaction *self, hl_layer *fresh)
{
    record_cursor records = {self->pages, &fresh->records, .role = HL_ROLE_ATTRIBUTES};
    hl_status status = records_walk(self->pages, &self->old->records,
                                    &(record_visitor){.record = copy_record, .context = &records});
    if (status == HL_OK)
        status = records_flush(&records);
    records_release(&records);
    TRY(status);
    table_builder names = {.pages = self->pages, .target = &fresh->names};
    const table_visitor copier = {.entry = copy_name, .context = &names};
    return table_build_end(&names,
                           table_walk(self->pages, &self->old->names, HL_ROLE_IDS, &copier));
}

static hl_status rebuild(compaction *self, hl_layer *layer)
{
    hl_layer fresh = *layer;
    layer_forget_pages(&fresh);
    self->old = layer;
    const int64_t growth = pager_growth(self->pages);
    TRY(copy_tables(self, &fresh));
    TRY(index_pack(self->pages, &fresh, self->space, &self->progress, feed_points, self));
    fresh.pages = (uint64_t)(pager_growth(self->pages) - growth);
    TRY(layer_walk_pages(self->pages, layer, pager_free_visited, self->pages));
    *layer = fresh;
    return HL_OK;
}

static hl_status rebuild_layers(hl_txn *txn, const hl_load_options *options)
{
    compaction self = {.pages = &txn->pages, .progress = progress_for(options)};
    TRY(txn_workspace(txn, options->memory, &self.space));
    for (size_t i = 0; i < txn->layers->layers.count; i++)
        self.progress.total += 2 * txn->layers->layers.items[i].tree.root.points;
    for (size_t i = 0; i < txn->layers->layers.count; i++) {
        hl_layer *layer = &txn->layers->layers.items[i];
        TRY(layer_blame(layer, rebuild(&self, layer)));
    }
    return HL_OK;
}

hl_status hl_compact(hl_db *db, const hl_load_options *options)
{
    enum { REBUILD, MOVE, CUT, STEPS };
    for (int step = REBUILD; step < STEPS; step++) {
        hl_txn *txn;
        hl_status status = HL_OK;
        TRY(hl_begin(db, &txn));
        if (step == REBUILD)
            status = rebuild_layers(txn, options ? options : &(hl_load_options){0});
        else if (step == MOVE)
            status = pager_pack(&txn->pages);
        if (status != HL_OK) {
            hl_abort(txn);
            return status;
        }
        TRY(hl_commit(txn));
    }
    return HL_OK;
}
