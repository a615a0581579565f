#include "query/load/index.h"

typedef struct index_builder {
    sorter *leaf_of_key;
    load_ticker tick;
    void *context;
} index_builder;

static hl_status note_leaf(void *context, const node *leaf)
{
    const index_builder *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++)
        TRY(sorter_add(self->leaf_of_key,
                       (const uint64_t[]){word_of_integer(leaf->keys[i]), leaf->page}));
    return self->tick(self->context, leaf->boxes.count);
}

static hl_status list_ids(const index_builder *self, table_builder *ids)
{
    for (;;) {
        const uint64_t *record;
        TRY(sorter_next(self->leaf_of_key, &record));
        if (!record)
            return HL_OK;
        TRY(table_build_add(ids, (table_entry){integer_of_word(record[0]), record[1]}));
        TRY(self->tick(self->context, 1));
    }
}

hl_status index_build(pager *pages, hl_layer *layer, workspace space, point_feeder feed,
                      load_ticker tick, void *context)
{
    index_builder self = {.tick = tick, .context = context};
    packer tree;
    hl_status status = pack_begin(&tree, pages, &layer->tree, workspace_share(space, 4));
    if (status == HL_OK)
        status = feed(context, &tree);
    if (status == HL_OK)
        status = sorter_open(workspace_share(space, 2), 2, &self.leaf_of_key);
    if (status == HL_OK)
        status = pack_write(&tree, note_leaf, &self);
    pack_end(&tree);
    if (status == HL_OK) {
        table_builder ids = {.pages = pages, .target = &layer->ids};
        status = table_build_end(&ids, list_ids(&self, &ids));
    }
    sorter_close(self.leaf_of_key);
    return status;
}
