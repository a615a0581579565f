#include "base/error.h"
#include "base/number.h"
#include "bench/harness/harness.h"

#include <ftw.h>
#include <stdio.h>

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void remove_tree(const char *path)
{
    (void)nftw(path, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

hl_status scratch_open(const char *path, const hl_pool_options *pool, hl_db **db,
                       hl_reader **reader)
{
    remove_tree(path); /* An interrupted run may have left a database of other data. */
    TRY(hl_open(path, &(hl_open_options){.create = true, .page_size = 4096}, db));
    return hl_reader_open(*db, pool, reader);
}

void scratch_close(const char *path, hl_db *db, hl_reader *reader)
{
    if (reader)
        hl_reader_close(reader);
    if (db)
        hl_close(db);
    remove_tree(path);
}

static hl_status load_points(hl_txn *txn, const char *layer, const hl_load_options *options,
                             const hl_point *points, size_t count)
{
    hl_loader *loader;
    TRY(hl_load_begin(txn, layer, options, &loader));
    for (size_t i = 0; i < count; i++) {
        char id[NUMBER_ROOM];
        id[number_print_integer(id, points[i].key)] = '\0';
        const hl_status status =
            hl_load_row(loader, &(hl_row){.id = id, .x = points[i].x, .y = points[i].y});
        if (status != HL_OK) {
            hl_load_cancel(loader);
            return status;
        }
    }
    return hl_load_finish(loader, NULL);
}

hl_status scratch_load(hl_db *db, hl_reader *reader, const char *layer,
                       const hl_load_options *options, const hl_point *points, size_t count)
{
    hl_txn *txn;
    TRY(hl_begin(db, &txn));
    const hl_status status = load_points(txn, layer, options, points, count);
    if (status != HL_OK) {
        hl_abort(txn);
        return status;
    }
    TRY(hl_commit(txn));
    return hl_reader_refresh(reader);
}
