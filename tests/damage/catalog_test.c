/* The catalog alone, with the branch pages and long free lists of a very large database. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "storage/catalog.h"
#include "storage/catalog_file.h"
#include "tests/damage/corruption.h"
#include "tests/support/random.h"

enum { MAX_RECORDS = 1500, MAX_RECORD_BYTES = 9000 };

/* Record i is sizes[i] bytes of fills[i], or absent if that size is 0. */
typedef struct model {
    test_db folder;
    char path[600];
    uint64_t generation;
    uint16_t sizes[MAX_RECORDS];
    uint8_t fills[MAX_RECORDS];
} model;

static model model_create(void)
{
    model self = {0};
    snprintf(self.folder.path, sizeof self.folder.path, "%s", test_folder());
    snprintf(self.path, sizeof self.path, "%s/catalog.mdb", self.folder.path);
    return self;
}

static hl_status commit(model *self, const model *wanted)
{
    catalog *target;
    TRY(catalog_begin_write(self->path, (size_t)MAX_RECORDS * MAX_RECORD_BYTES, &target));
    hl_status status = HL_OK;
    for (uint32_t i = 0; i < MAX_RECORDS && status == HL_OK; i++) {
        if (wanted->sizes[i] == self->sizes[i] && wanted->fills[i] == self->fills[i])
            continue;
        uint8_t bytes[MAX_RECORD_BYTES];
        memset(bytes, wanted->fills[i], wanted->sizes[i]);
        if (wanted->sizes[i] > 0)
            status = catalog_put(target, (catalog_key){'M', i}, bytes, wanted->sizes[i]);
        else if (self->sizes[i] > 0)
            status = catalog_remove(target, (catalog_key){'M', i});
    }
    if (status == HL_OK)
        status = catalog_commit(target);
    catalog_end(target);
    const uint64_t generation = self->generation + 1;
    *self = *wanted;
    self->generation = generation;
    return status;
}

static hl_status compare(const model *self, const char *what)
{
    catalog *source;
    TRY(catalog_begin_read(self->path, &source));
    require(catalog_generation(source) == self->generation, "%s: another commit", what);
    hl_status status = HL_OK;
    for (uint32_t i = 0; i < MAX_RECORDS && status == HL_OK; i++) {
        byte_span record;
        if (self->sizes[i] == 0)
            continue;
        status = catalog_get(source, (catalog_key){'M', i}, &record);
        require(status != HL_OK ||
                    (record.size == self->sizes[i] && record.bytes[0] == self->fills[i] &&
                     memcmp(record.bytes, record.bytes + 1, record.size - 1) == 0),
                "%s: record %u is wrong", what, i);
    }
    catalog_end(source);
    return status;
}

static hl_status rewrite(model *self, uint32_t count, uint32_t step)
{
    model wanted = *self;
    for (uint32_t i = 0; i < count; i += step) {
        wanted.sizes[i] = i == 120 ? 5000 : (uint16_t)(1 + (i + self->generation) % 9);
        wanted.fills[i] = (uint8_t)(i + self->generation);
    }
    return commit(self, &wanted);
}

static bool read_and_write(void *context, const char *what)
{
    model state = *(const model *)context;
    const bool reported = is_damage(compare(&state, what), what);
    /* The second commit reuses pages that the damaged one lists as free. */
    for (int round = 0; round < 2; round++)
        if (is_damage(rewrite(&state, 200, 60), what))
            return true;
    const bool later = is_damage(compare(&state, what), what);
    require(reported || !later, "%s: writing corrupted the catalog", what);
    return reported;
}

static model branched_catalog(void)
{
    model state = model_create();
    require_ok(rewrite(&state, 200, 1));
    require_ok(rewrite(&state, 200, 60));
    require_ok(rewrite(&state, 200, 120));
    return state;
}

Test(catalog_damage, changed_bytes)
{
    model state = branched_catalog();
    saved_file saved = saved_file_of(&state.folder, "catalog.mdb");
    require(((lmdb_meta *)(void *)saved.bytes)->records.depth == 2, "there is no branch page");
    corrupt_catalog_bytes(&saved, read_and_write, &state);
    free(saved.bytes);
}

Test(catalog_damage, every_other_commit_number_is_noticed)
{
    model state = branched_catalog();
    saved_file saved = saved_file_of(&state.folder, "catalog.mdb");
    const size_t page_size = ((lmdb_meta *)(void *)saved.bytes)->free.page_size;
    for (size_t slot = 0; slot < LMDB_META_PAGES; slot++) {
        uint8_t *number = saved.bytes + slot * page_size + offsetof(lmdb_meta, generation);
        for (int step = 1; step < 256; step++) {
            uint64_t generation;
            ++*number;
            saved_file_put(&saved, saved.size);
            require(is_damage(catalog_peek(state.path, &generation), "peek"), "slot %zu as %u",
                    slot, *number);
        }
        ++*number;
    }
    free(saved.bytes);
}

/* A crash leaves the pages of the new commit under the meta pages of the old. */
Test(catalog_damage, sound_catalogs_pass_also_after_a_crash)
{
    model state = model_create();
    test_random random = {3};
    require_ok(rewrite(&state, 10, 1));
    for (int round = 0; round < (getenv("EXHAUSTIVE") ? 1500 : 60); round++) {
        const model before = state;
        model wanted = state;
        const size_t count = draw_below(&random, round % 5 ? 20 : MAX_RECORDS);
        const size_t first = draw_below(&random, MAX_RECORDS - count);
        const size_t largest = (size_t[]){1, 40, 2100, MAX_RECORD_BYTES}[draw_below(&random, 4)];
        for (size_t i = first; i < first + count; i++) {
            wanted.sizes[i] = (uint16_t)draw_below(&random, largest);
            wanted.fills[i] = (uint8_t)draw_bits(&random);
        }
        saved_file old = saved_file_of(&state.folder, "catalog.mdb");
        require_ok(commit(&state, &wanted));
        if (round % 3 == 0) {
            old.size = (size_t)LMDB_META_PAGES * ((lmdb_meta *)(void *)old.bytes)->free.page_size;
            FILE *stream = fopen(state.path, "r+b");
            require(stream && fwrite(old.bytes, old.size, 1, stream) == 1, "cannot write");
            fclose(stream);
            state = before;
        }
        require_ok(compare(&state, "sound"));
        free(old.bytes);
    }
}

/* LMDB's own repair after a failed write of the meta page: the new roots with the old number. */
Test(catalog_damage, a_failed_meta_write_is_undone)
{
    model state = branched_catalog();
    const model before = state;
    saved_file old = saved_file_of(&state.folder, "catalog.mdb");
    catalog_file raw = {.page_size = ((lmdb_meta *)(void *)old.bytes)->free.page_size};
    for (size_t slot = 0; slot < LMDB_META_PAGES; slot++)
        memcpy(&raw.metas[slot], old.bytes + slot * raw.page_size, sizeof(lmdb_meta));
    require_ok(rewrite(&state, 200, 60));
    require_ok(file_open(&raw.source, state.path, O_RDWR));
    const size_t slot = state.generation % 2;
    require_ok(file_write(&raw.source, slot * raw.page_size + offsetof(lmdb_meta, last_page),
                          &raw.metas[slot].last_page, 2 * sizeof(uint64_t)));
    require_error(compare(&before, "half written"), HL_DAMAGED, "lost its number");
    catalog_file_commit_ends(&raw, true);
    require_ok(compare(&before, "undone"));
    file_close(&raw.source);
    free(old.bytes);
}

/* Later versions of LMDB have a page header that is eight bytes longer. */
Test(catalog_damage, another_data_version_is_refused_by_name)
{
    model state = branched_catalog();
    saved_file saved = saved_file_of(&state.folder, "catalog.mdb");
    const size_t page_size = ((lmdb_meta *)(void *)saved.bytes)->free.page_size;
    for (size_t slot = 0; slot < LMDB_META_PAGES; slot++) {
        saved.bytes[slot * page_size + offsetof(lmdb_meta, version)] = 3;
        saved_file_put(&saved, saved.size);
        require_error(compare(&state, "version"), slot ? HL_UNSUPPORTED : HL_DAMAGED,
                      slot ? "LMDB data version 3" : "meta page");
    }
    for (size_t slot = 0; slot < LMDB_META_PAGES; slot++) {
        uint8_t *body = saved.bytes + slot * page_size + sizeof(lmdb_page);
        memmove(body + 8, body, sizeof(lmdb_meta));
        memset(body, 0, 8);
    }
    saved_file_put(&saved, saved.size);
    require_error(compare(&state, "layout"), HL_UNSUPPORTED, "LMDB data version 3");
    require_error(rewrite(&state, 1, 1), HL_UNSUPPORTED, "LMDB data version 3");
    free(saved.bytes);
}
