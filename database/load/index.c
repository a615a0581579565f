#include "database/load/index.h"

#include "database/load/leaf_directory.h"
#include "rstar/walk.h"

typedef struct id_lister {
    leaf_directory leaves;
    job_progress *progress;
} id_lister;

static hl_status note_leaf(void *context, const node *leaf)
{
    id_lister *self = context;
    TRY(leaf_directory_add(&self->leaves, leaf->keys, leaf->boxes.count, leaf->page));
    return progress_add(self->progress, leaf->boxes.count);
}

/* Writes the id index if status, the outcome so far, is HL_OK. Always closes the directory. */
static hl_status finish_ids(id_lister *self, pager *pages, hl_layer *layer, hl_status status)
{
    btree_builder ids = {.pages = pages, .target = &layer->ids};
    if (status == HL_OK)
        status = btree_build_end(&ids, leaf_directory_write(&self->leaves, &ids, self->progress));
    leaf_directory_close(&self->leaves);
    return status;
}

hl_status index_pack(pager *pages, hl_layer *layer, workspace space, job_progress *progress,
                     point_feeder feed, void *context)
{
    id_lister self = {.progress = progress};
    packer tree;
    hl_status status = pack_begin(&tree, pages, &layer->tree, workspace_share(space, 4));
    if (status == HL_OK)
        status = feed(context, &tree);
    if (status == HL_OK)
        status = leaf_directory_open(&self.leaves, workspace_share(space, 2), tree.keys);
    if (status == HL_OK)
        status = pack_write(&tree, note_leaf, &self);
    pack_end(&tree);
    return finish_ids(&self, pages, layer, status);
}

hl_status index_list_ids(pager *pages, hl_layer *layer, workspace space, job_progress *progress)
{
    id_lister self = {.progress = progress};
    hl_status status = leaf_directory_open(&self.leaves, workspace_share(space, 6), (key_span){0});
    if (status == HL_OK)
        status = tree_walk(&(tree_view){pages, &layer->tree, HL_ROLE_OTHER},
                           &(tree_visitor){.leaf = note_leaf, .context = &self});
    return finish_ids(&self, pages, layer, status);
}
