/* The write transaction: its start, its end, and the state that all changes share. */
#include "database/db.h"
#include "rstar/covering_radius.h"

enum { MIN_MEMORY = 1 << 20, DEFAULT_MEMORY = 1 << 30 };

hl_status hl_begin(hl_db *db, hl_txn **txn)
{
    *txn = NULL;
    if (atomic_load(&db->writer) == thread_number())
        return FAIL(HL_INVALID, "this thread has a transaction open already; commit or abort it");
    hl_txn *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    self->db = db;
    hl_status status = pager_begin(&self->pages, &db->files);
    if (status == HL_OK)
        status = layer_set_decode(self->pages.state, &self->layers);
    if (status != HL_OK) {
        pager_close(&self->pages);
        mem_free(self);
        return status;
    }
    atomic_store(&db->writer, thread_number());
    *txn = self;
    return HL_OK;
}

static hl_status finish_edits(hl_txn *self)
{
    TRY(record_editor_flush(&self->records, self->edited));
    if (self->edited->index == HL_VORTREE)
        TRY(vortree_finish(&self->voronoi));
    return covering_radii_refresh(&self->pages, &self->edited->tree);
}

hl_status txn_flush_edits(hl_txn *self)
{
    if (!self->edited)
        return HL_OK;
    const hl_status status = self->broken ? HL_OK : layer_blame(self->edited, finish_edits(self));
    self->edited->pages += (uint64_t)(pager_growth(&self->pages) - self->growth_before);
    self->edited = NULL;
    record_editor_release(&self->records);
    tree_editor_release(&self->editor);
    vortree_editor_release(&self->voronoi);
    return txn_changed(self, status);
}

void hl_abort(hl_txn *txn)
{
    if (!txn)
        return;
    if (!txn->pages.pages.entry->inherited)
        atomic_store(&txn->db->writer, 0);
    txn->broken = true;
    (void)txn_flush_edits(txn);
    mem_free(txn->record.items);
    layer_set_release(txn->layers);
    pager_close(&txn->pages);
    mem_free(txn);
}

static hl_status commit(hl_txn *self)
{
    TRY(txn_ready(self));
    TRY(txn_flush_edits(self));
    TRY(layer_set_encode(self->layers, &self->pages.state->layers));
    return pager_commit(&self->pages);
}

hl_status hl_commit(hl_txn *txn)
{
    const hl_status status = commit(txn);
    hl_abort(txn);
    return status;
}

hl_status txn_ready(const hl_txn *self)
{
    if (self->pages.pages.entry->inherited)
        return FAIL(HL_INVALID, "this transaction belongs to the process that forked this one");
    atomic_store_explicit(&self->db->writer, thread_number(), memory_order_relaxed);
    if (self->broken)
        return FAIL(HL_INVALID, "an earlier change in this transaction failed; abort it");
    if (self->loading)
        return FAIL(HL_INVALID, "this transaction has a load under way; finish or cancel it");
    return HL_OK;
}

hl_status txn_changed(hl_txn *self, hl_status status)
{
    self->broken |= status != HL_OK;
    return status;
}

hl_status txn_workspace(const hl_txn *self, uint64_t memory, workspace *space)
{
    if (memory != 0 && memory < MIN_MEMORY)
        return FAIL(HL_INVALID, "sorting needs at least 1M of memory");
    *space = (workspace){self->db->files.directory, memory ? memory : DEFAULT_MEMORY};
    return HL_OK;
}

hl_status hl_txn_layer(const hl_txn *txn, const char *name, const hl_layer **layer)
{
    hl_layer *found;
    const hl_status status = layer_set_find(txn->layers, name, &found);
    *layer = found;
    return status;
}

hl_status txn_remove_layer(hl_txn *self, hl_layer *layer)
{
    TRY(layer_blame(layer,
                    layer_walk_pages(&self->pages, layer, pager_free_visited, &self->pages)));
    layer_set_remove(self->layers, layer);
    return HL_OK;
}

hl_status hl_drop(hl_txn *txn, const char *layer)
{
    hl_layer *found;
    TRY(txn_ready(txn));
    TRY(layer_set_find(txn->layers, layer, &found));
    TRY(txn_flush_edits(txn));
    return txn_changed(txn, txn_remove_layer(txn, found));
}
