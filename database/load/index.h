/* Bulk loads an empty layer's tree and its id index.
 * Both functions use three quarters of the space's memory. */
#ifndef DATABASE_LOAD_INDEX_H
#define DATABASE_LOAD_INDEX_H

#include "base/progress.h"
#include "database/layer.h"
#include "rstar/pack.h"

/* Gives all of the layer's points to pack_add. */
typedef hl_status (*point_feeder)(void *context, packer *target);

/* Takes two steps of progress for each point. */
hl_status index_pack(pager *pages, hl_layer *layer, workspace space, job_progress *progress,
                     point_feeder feed, void *context);

/* The same for a layer whose tree is there already. */
hl_status index_list_ids(pager *pages, hl_layer *layer, workspace space, job_progress *progress);

#endif
