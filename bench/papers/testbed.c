#include "bench/papers/testbed.h"

#include "bench/papers/points.h"
#include "tools/cli/failure.h"

#include <stdio.h>

enum { NAME_ROOM = 64 };

bool testbed_open(testbed *bed, const char *folder)
{
    buffer_format(&bed->path, "%s/reproduce-scratch.db", folder);
    return succeeded(scratch_open(buffer_string(&bed->path), NULL, &bed->db, &bed->reader));
}

void testbed_close(testbed *bed)
{
    scratch_close(buffer_string(&bed->path), bed->db, bed->reader);
    buffer_free(&bed->path);
}

static bool ensure_layer(testbed *bed, point_set wanted, hl_load_options options,
                         char name[NAME_ROOM])
{
    (void)snprintf(name, NAME_ROOM, "%c-%d-%zu-%d-%d", wanted.users ? 'u' : 'f', (int)wanted.shape,
                   wanted.count, (int)options.index, (int)options.build);
    const hl_layer *layer;
    if (hl_layer_find(bed->reader, name, &layer) == HL_OK)
        return true;
    buffer points = {0};
    const bool loaded =
        points_make(wanted, &points) &&
        succeeded(scratch_load(bed->db, bed->reader, name, &options, (const void *)points.data,
                               points.size / sizeof(hl_point)));
    buffer_free(&points);
    return loaded;
}

bool testbed_layers(testbed *bed, const setting *point, hl_index index, hl_build build,
                    hl_query *query)
{
    const point_set facilities = {point->facilities, false, (size_t)point->value[FACILITIES]};
    const point_set users = {point->users, true, (size_t)point->value[USERS]};
    const bool has_users = users.count > 0 && point->value[TICKS] == 0;
    char facility_name[NAME_ROOM], user_name[NAME_ROOM];
    query->users = NULL;
    return ensure_layer(bed, facilities, (hl_load_options){.index = index, .build = build},
                        facility_name) &&
           (!has_users || (ensure_layer(bed, users, (hl_load_options){.build = build}, user_name) &&
                           succeeded(hl_layer_find(bed->reader, user_name, &query->users)))) &&
           succeeded(hl_layer_find(bed->reader, facility_name, &query->layer));
}
