/* A layer's points with their records, in id order and in bounded memory, in either format. */
#ifndef DATABASE_RECORDS_SCAN_H
#define DATABASE_RECORDS_SCAN_H

#include "base/progress.h"
#include "database/layer.h"
#include "storage/sorter.h"

/* The record has at least the fields that were asked for. The visitor may request pages. */
typedef hl_status (*point_visitor)(void *context, hl_point point, byte_span record);

/* Gives the first so many fields. It reads each page once at most, and takes two steps of progress
 * for each point. */
hl_status records_scan(pager *pages, const hl_layer *layer, size_t fields, workspace space,
                       job_progress *progress, point_visitor visit, void *context);

#endif
