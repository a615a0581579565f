#include "bench/papers/lab.h"

#include "bench/papers/points.h"
#include "tools/cli/failure.h"

#include <ftw.h>
#include <stdio.h>

enum { NAME_ROOM = 64 };

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_database(lab *bench)
{
    (void)nftw(buffer_string(&bench->path), remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

bool lab_open(lab *bench, const char *folder)
{
    buffer_format(&bench->path, "%s/reproduce-scratch.db", folder);
    remove_database(bench); /* of an interrupted run, perhaps on other data */
    return succeeded(hl_open(buffer_string(&bench->path),
                             &(hl_open_options){.create = true, .page_size = 4096}, &bench->db)) &&
           succeeded(hl_reader_open(bench->db, NULL, &bench->reader));
}

void lab_close(lab *bench)
{
    if (bench->reader)
        hl_reader_close(bench->reader);
    if (bench->db)
        hl_close(bench->db);
    remove_database(bench);
    buffer_free(&bench->path);
}

static bool load_points(hl_txn *txn, const char *name, const hl_load_options *options,
                        const buffer *points)
{
    hl_loader *loader;
    if (!succeeded(hl_load_begin(txn, name, options, &loader)))
        return false;
    const hl_vertex *all = (const void *)points->data;
    for (size_t i = 0; i < points->size / sizeof *all; i++) {
        if (!succeeded(hl_load_row(loader, &(hl_row){.x = all[i].x, .y = all[i].y}))) {
            hl_load_cancel(loader);
            return false;
        }
    }
    return succeeded(hl_load_finish(loader, NULL));
}

static bool provide(lab *bench, point_set wanted, hl_load_options options, char name[NAME_ROOM])
{
    (void)snprintf(name, NAME_ROOM, "%c-%d-%zu-%d-%d", wanted.users ? 'u' : 'f', (int)wanted.shape,
                   wanted.count, (int)options.index, (int)options.build);
    const hl_layer *layer;
    if (hl_layer_find(bench->reader, name, &layer) == HL_OK)
        return true;
    buffer points = {0};
    hl_txn *txn = NULL;
    const bool loaded = points_make(bench->data, wanted, &points) &&
                        succeeded(hl_begin(bench->db, &txn)) &&
                        load_points(txn, name, &options, &points);
    buffer_free(&points);
    if (!loaded && txn)
        hl_abort(txn);
    return loaded && succeeded(hl_commit(txn)) && succeeded(hl_reader_refresh(bench->reader));
}

bool lab_layers(lab *bench, const setting *point, hl_index index, hl_build build, hl_query *query)
{
    const point_set facilities = {point->facilities, false, (size_t)point->value[FACILITIES]};
    const point_set users = {point->users, true, (size_t)point->value[USERS]};
    const bool has_users = users.count > 0 && point->value[TICKS] == 0;
    char facility_name[NAME_ROOM], user_name[NAME_ROOM];
    query->users = NULL;
    return provide(bench, facilities, (hl_load_options){.index = index, .build = build},
                   facility_name) &&
           (!has_users || (provide(bench, users, (hl_load_options){.build = build}, user_name) &&
                           succeeded(hl_layer_find(bench->reader, user_name, &query->users)))) &&
           succeeded(hl_layer_find(bench->reader, facility_name, &query->layer));
}
