/* The handles of an open database and of its write transaction. */
#ifndef DATABASE_DB_H
#define DATABASE_DB_H

#include "database/layer.h"
#include "database/records/editor.h"
#include "storage/sorter.h"
#include "vortree/update.h"

struct hl_db {
    store files;
    _Atomic uint64_t writer; /* the thread that last used the open transaction, or 0 */
};

struct hl_txn {
    hl_db *db;
    pager pages;
    layer_set *layers;
    bool loading;
    bool broken; /* a change failed half-way */

    /* The layer that was last inserted into or deleted from. Its count of pages lags behind. */
    hl_layer *edited;
    int64_t growth_before;
    tree_editor editor;
    vortree_editor voronoi;
    record_editor records;
    byte_buffer record;
};

/* Refuses a transaction that is broken, has a loader open or is a parent process's. */
hl_status txn_ready(const hl_txn *self);

/* Returns status, having marked the transaction as broken unless that is HL_OK. */
hl_status txn_changed(hl_txn *self, hl_status status);

/* Writes out what inserts and deletes have buffered. Call it before the list of layers changes. */
hl_status txn_flush_edits(hl_txn *self);

/* Returns a workspace for sorting. memory is as in hl_load_options. */
hl_status txn_workspace(const hl_txn *self, uint64_t memory, workspace *space);

/* Frees the layer's pages and takes it out of the list. */
hl_status txn_remove_layer(hl_txn *self, hl_layer *layer);

#endif
