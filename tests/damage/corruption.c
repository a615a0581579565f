#include "tests/damage/corruption.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "storage/catalog_file.h"

saved_file saved_file_of(const test_db *db, const char *name)
{
    saved_file saved;
    snprintf(saved.path, sizeof saved.path, "%s/%s", db->path, name);
    saved.bytes = (uint8_t *)test_db_file(db, name, &saved.size);
    return saved;
}

void saved_file_put(const saved_file *self, size_t size)
{
    const int descriptor = open(self->path, O_WRONLY | O_CREAT, 0666);
    require(descriptor >= 0 && write(descriptor, self->bytes, size) == (ssize_t)size &&
                ftruncate(descriptor, (off_t)size) == 0,
            "cannot write %s", self->path);
    close(descriptor);
}

bool is_damage(hl_status status, const char *what)
{
    require(status == HL_OK || status == HL_DAMAGED, "%s: status %d, %s", what, (int)status,
            hl_last_error());
    return status == HL_DAMAGED;
}

void corrupt_catalog_bytes(saved_file *catalog, corruption_trial trial, void *context)
{
    static const uint8_t steps[] = {1, 0xfe, 0x80, 0xff, 2, 0x10};
    const size_t page_size = ((const lmdb_meta *)(void *)catalog->bytes)->free.page_size;
    const bool exhaustive = getenv("EXHAUSTIVE") != NULL;
    size_t trials = 0, reported = 0;
    for (size_t at = 0; at < catalog->size; at++) {
        const uint8_t original = catalog->bytes[at];
        const size_t within = at % page_size;
        const bool meta = at < LMDB_META_PAGES * page_size && within < sizeof(lmdb_meta);
        const bool header = within < 20 || within >= page_size - 24;
        size_t count = meta && original ? COUNT_OF(steps) : 1;
        if (exhaustive)
            count = meta || header || original ? COUNT_OF(steps) : 2;
        else if (!meta && at % (header ? 3 : 251) != 0)
            continue;
        for (size_t i = 0; i < count; i++, trials++) {
            char what[64];
            catalog->bytes[at] = (uint8_t)(original + steps[(at + i) % COUNT_OF(steps)]);
            snprintf(what, sizeof what, "byte %zu from %u to %u", at, original, catalog->bytes[at]);
            saved_file_put(catalog, catalog->size);
            reported += trial(context, what);
        }
        catalog->bytes[at] = original;
    }
    require(reported > 0 && reported < trials, "%zu of %zu were reported", reported, trials);
    if (exhaustive)
        printf("%zu bytes, %zu changes, %zu reported\n", catalog->size, trials, reported);
}

void corrupt_by_cuts(const saved_file *saved, size_t page_size, corruption_trial trial,
                     void *context)
{
    const size_t offsets[] = {0, 1, page_size / 2, page_size - 1};
    const size_t pages = saved->size / page_size;
    require(unlink(saved->path) == 0, "cannot remove %s", saved->path);
    require(trial(context, "missing"), "%s was not missed", saved->path);
    for (size_t page = 0; page < pages; page += page < 16 || page + 16 >= pages ? 1 : 7)
        for (size_t i = 0; i < COUNT_OF(offsets); i++) {
            char what[64];
            snprintf(what, sizeof what, "cut to %zu", page * page_size + offsets[i]);
            saved_file_put(saved, page * page_size + offsets[i]);
            require(trial(context, what) || page >= 2, "%s went unnoticed", what);
        }
}
