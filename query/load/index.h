/* Bulk loads an empty layer's tree and its table of ids. */
#ifndef QUERY_LOAD_INDEX_H
#define QUERY_LOAD_INDEX_H

#include "query/layer.h"
#include "query/load/repeats.h"
#include "rstar/pack.h"

/* Gives all of the layer's points to pack_add. */
typedef hl_status (*point_feeder)(void *context, packer *target);

/* Uses three quarters of the space's memory. tick is told of each point twice. */
hl_status index_build(pager *pages, hl_layer *layer, workspace space, point_feeder feed,
                      load_ticker tick, void *context);

#endif
