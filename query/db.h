/* The handles of an open database and of its write transaction. */
#ifndef QUERY_DB_H
#define QUERY_DB_H

#include "query/layer.h"

struct hl_db {
    store files;
    hl_open_options options;
    _Atomic(const void *) writer; /* marks the thread that began the open transaction */
};

struct hl_txn {
    hl_db *db;
    pager pages;
    layer_set *layers;
    bool loading;
    bool broken; /* a change failed half-way */
};

/* Refuses a transaction that is broken or has a loader open. */
hl_status txn_ready(const hl_txn *self);

/* Returns status, having marked the transaction as broken unless that is HL_OK. */
hl_status txn_changed(hl_txn *self, hl_status status);

/* Frees the layer's pages and takes it out of the list. */
hl_status txn_remove_layer(hl_txn *self, hl_layer *layer);

#endif
