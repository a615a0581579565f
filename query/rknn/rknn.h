/* The RkNN algorithms, a file each. `auto` is in query/counting/. They start in the pruning phase.
 */
#ifndef QUERY_RKNN_RKNN_H
#define QUERY_RKNN_RKNN_H

#include "query/search.h"

hl_status rknn_brute(search *self);
hl_status rknn_csd(search *owner);
hl_status rknn_finch(search *self);
hl_status rknn_infzone(search *self);
hl_status rknn_slice(search *owner);
hl_status rknn_six(search *owner);
hl_status rknn_tpl(search *owner);
hl_status rknn_vr(search *owner);

#endif
