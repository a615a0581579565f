/* hl_compact: three commits. The first rebuilds the layers, in the newest format; the second moves
 * their pages into the physical pages that the first freed; the third cuts off the unused end of
 * the file. */
#include "database/db.h"
#include "database/load/index.h"
#include "database/records/build.h"
#include "database/records/scan.h"
#include "rstar/validate.h"
#include "vortree/build.h"

typedef struct compaction {
    pager *pages;
    workspace space;
    job_progress progress;
    const hl_layer *old;
    packer *tree;
    btree_builder names;
} compaction;

static hl_status pack_leaf(void *context, const node *leaf)
{
    compaction *self = context;
    TRY(leaf_validate(&self->old->tree.layout, leaf));
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        TRY(pack_add(self->tree, point.x, point.y, point.key));
    }
    return progress_add(&self->progress, leaf->boxes.count);
}

static hl_status feed_points(void *context, packer *tree)
{
    compaction *self = context;
    self->tree = tree;
    return tree_walk(&(tree_view){self->pages, &self->old->tree, HL_ROLE_OTHER},
                     &(tree_visitor){.leaf = pack_leaf, .context = self});
}

static hl_status copy_record(void *sorted, hl_point point, byte_span record)
{
    return record_sorter_add(sorted, position_of(point), record);
}

static hl_status feed_records(void *context, record_sorter *sorted)
{
    compaction *self = context;
    return records_scan(self->pages, self->old, layer_fields(self->old),
                        workspace_share(self->space, 4), &self->progress, copy_record, sorted);
}

static hl_status copy_name(void *context, btree_entry entry)
{
    compaction *self = context;
    TRY(btree_build_add(&self->names, entry));
    return progress_add(&self->progress, 0);
}

static hl_status copy_records_and_names(compaction *self, hl_layer *fresh)
{
    if (layer_has_records(fresh))
        TRY(records_build(self->pages, fresh, workspace_share(self->space, 3), &self->progress,
                          feed_records, self));
    self->names = (btree_builder){.pages = self->pages, .target = &fresh->names};
    const btree_visitor copier = {.entry = copy_name, .context = self};
    return btree_build_end(&self->names,
                           btree_walk(self->pages, &self->old->names, HL_ROLE_IDS, &copier));
}

static hl_status rebuild(compaction *self, hl_layer *layer)
{
    hl_layer fresh = *layer;
    layer_forget_pages(&fresh);
    fresh.format_version = HL_FORMAT_VERSION;
    self->old = layer;
    const int64_t growth = pager_growth(self->pages);
    TRY(copy_records_and_names(self, &fresh));
    TRY(index_pack(self->pages, &fresh, self->space, &self->progress, feed_points, self));
    if (fresh.index == HL_VORTREE)
        TRY(diagram_build(self->pages, &fresh.tree, &fresh.voronoi, self->space, &self->progress));
    fresh.pages = (uint64_t)(pager_growth(self->pages) - growth);
    TRY(layer_walk_pages(self->pages, layer, pager_free_visited, self->pages));
    *layer = fresh;
    return HL_OK;
}

static hl_status rebuild_layers(hl_txn *txn, const hl_load_options *options)
{
    compaction self = {.pages = &txn->pages, .progress = progress_for(options)};
    TRY(txn_workspace(txn, options->memory, &self.space));
    txn->pages.state->format_version = HL_FORMAT_VERSION;
    for (size_t i = 0; i < txn->layers->layers.count; i++) {
        const hl_layer *layer = &txn->layers->layers.items[i];
        const uint64_t points = layer->tree.root.points;
        self.progress.total += (3U + 2U * layer_has_records(layer)) * points;
        if (layer->index == HL_VORTREE) {
            TRY(diagram_fits(points));
            self.progress.total += DIAGRAM_STEPS_PER_POINT * points;
        }
    }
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
