/* Chooses the stored facilities that a measurement uses as query sites. */
#ifndef TOOLS_LAB_SAMPLE_H
#define TOOLS_LAB_SAMPLE_H

#include "tools/batch/sites.h"

/* Fills an empty list with so many different points of the layer, or all if it has fewer, in an
 * order that is random too. The same seed and ids give the same list. Free it by site_list_free. */
bool sample_facilities(hl_reader *reader, const hl_layer *layer, uint64_t wanted, uint64_t seed,
                       site_list *sample);

/* Fills an empty list with the ids in a file, one a line. */
bool sample_listed(const char *path, site_list *sample);

#endif
