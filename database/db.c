#include "database/db.h"

#include "pager/backup.h"

const char *hl_version(void)
{
    return HL_VERSION;
}

hl_status hl_open(const char *path, const hl_open_options *options, hl_db **db)
{
    *db = NULL;
    if (!path || !*path)
        return FAIL(HL_INVALID, "the database's path is empty");
    hl_db *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    const hl_status status =
        store_open(&self->files, path, options ? options : &(hl_open_options){0});
    if (status == HL_OK)
        *db = self;
    else
        mem_free(self);
    return status;
}

void hl_close(hl_db *db)
{
    if (db)
        store_close(&db->files);
    mem_free(db);
}

uint32_t hl_page_size(const hl_db *db)
{
    return db->files.page_size;
}

hl_status hl_backup(hl_db *db, const char *path, bool (*progress)(void *context, double done),
                    void *context)
{
    if (!path || !*path)
        return FAIL(HL_INVALID, "the copy's path is empty");
    return store_backup(&db->files, path, (job_progress){.report = progress, .context = context});
}
