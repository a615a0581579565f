#include "query/load/index.h"

#include "rstar/walk.h"

typedef struct id_lister {
    sorter *leaf_of_key;
    job_progress *progress;
} id_lister;

static hl_status note_leaf(void *context, const node *leaf)
{
    const id_lister *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++)
        TRY(sorter_add(self->leaf_of_key,
                       (const uint64_t[]){word_of_integer(leaf->keys[i]), leaf->page}));
    return progress_add(self->progress, leaf->boxes.count);
}

static hl_status list_ids(const id_lister *self, table_builder *ids)
{
    for (;;) {
        const uint64_t *record;
        TRY(sorter_next(self->leaf_of_key, &record));
        if (!record)
            return HL_OK;
        TRY(table_build_add(ids, (table_entry){integer_of_word(record[0]), record[1]}));
        TRY(progress_add(self->progress, 1));
    }
}

/* Writes the table if status, the outcome so far, is HL_OK. Always closes the sorter. */
static hl_status finish_ids(const id_lister *self, pager *pages, hl_layer *layer, hl_status status)
{
    table_builder ids = {.pages = pages, .target = &layer->ids};
    if (status == HL_OK)
        status = table_build_end(&ids, list_ids(self, &ids));
    sorter_close(self->leaf_of_key);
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
        status = sorter_open(workspace_share(space, 2), 2, &self.leaf_of_key);
    if (status == HL_OK)
        status = pack_write(&tree, note_leaf, &self);
    pack_end(&tree);
    return finish_ids(&self, pages, layer, status);
}

hl_status index_list_ids(pager *pages, hl_layer *layer, workspace space, job_progress *progress)
{
    id_lister self = {.progress = progress};
    TRY(sorter_open(workspace_share(space, 6), 2, &self.leaf_of_key));
    return finish_ids(&self, pages, layer,
                      tree_walk(&(tree_view){pages, &layer->tree, HL_ROLE_OTHER},
                                &(tree_visitor){.leaf = note_leaf, .context = &self}));
}
