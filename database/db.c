#include "database/db.h"

#include "pager/backup.h"

enum { MIN_MEMORY = 1 << 20, DEFAULT_MEMORY = 1 << 30 };

const char *hl_version(void)
{
    return HL_VERSION;
}

hl_status hl_open(const char *path, const hl_open_options *options, hl_db **db)
{
    *db = NULL;
    if (!path || !*path)
        return FAIL(HL_INVALID, "the database's path is empty");
    hl_db *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    const hl_status status =
        store_open(&self->files, path, options ? options : &(hl_open_options){0});
    if (status == HL_OK)
        *db = self;
    else
        mem_free(self);
    return status;
}

void hl_close(hl_db *db)
{
    if (db)
        store_close(&db->files);
    mem_free(db);
}

uint32_t hl_page_size(const hl_db *db)
{
    return db->files.page_size;
}

hl_status hl_backup(hl_db *db, const char *path, bool (*progress)(void *context, double done),
                    void *context)
{
    if (!path || !*path)
        return FAIL(HL_INVALID, "the copy's path is empty");
    return store_backup(&db->files, path, (job_progress){.report = progress, .context = context});
}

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

void hl_abort(hl_txn *txn)
{
    if (!txn)
        return;
    if (!txn->pages.pages.entry->inherited)
        atomic_store(&txn->db->writer, 0);
    txn->broken = true;
    (void)txn_settle_edits(txn);
    mem_free(txn->record.items);
    layer_set_release(txn->layers);
    pager_close(&txn->pages);
    mem_free(txn);
}

static hl_status commit(hl_txn *self)
{
    TRY(txn_ready(self));
    TRY(txn_settle_edits(self));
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
    TRY(txn_settle_edits(txn));
    return txn_changed(txn, txn_remove_layer(txn, found));
}
