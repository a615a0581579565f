/* A corrupted database gives the right answers or HL_DAMAGED, to readers and writers. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "storage/catalog.h"
#include "storage/catalog_file.h"
#include "tests/damage/corruption.h"
#include "tests/support/random.h"

enum { PAGE_SIZE = 1024, SMALL = 120, LARGE = 7000 };

typedef struct subject {
    test_db db;
    saved_file pages, catalog;
    bool harming_pages;
    uint32_t before, after; /* digests of all answers, around the change */
} subject;

static bool digest_row(void *context, const hl_point *point, const hl_record *record)
{
    uint32_t *digest = context;
    *digest = bytes_crc(bytes_crc(*digest, point, sizeof *point), record->id, strlen(record->id));
    if (record->id[0] == 'p')
        *digest = bytes_crc(*digest, record->values[0], strlen(record->values[0]));
    return true;
}

static hl_status digest_layers(hl_reader *reader, uint32_t *digest)
{
    for (size_t i = 0; i < hl_layer_count(reader); i++) {
        const hl_layer *layer = hl_layer_at(reader, i);
        const hl_layer_info info = hl_layer_describe(layer);
        *digest = bytes_crc(*digest, &info.points, sizeof info.points);
        if (info.points <= 2 * SMALL)
            TRY(hl_scan(reader, layer, digest_row, digest));
        const hl_site site = {.kind = HL_SITE_ID, .id = info.text_ids ? "p7" : "7"};
        hl_result result;
        TRY(hl_run(reader, &(hl_query){.kind = HL_KNN, .layer = layer, .site = site, .k = 5},
                   &result));
        *digest = bytes_crc(*digest, result.rows, result.count * sizeof *result.rows);
    }
    return HL_OK;
}

static hl_status read_all(hl_db *db, uint32_t *digest)
{
    hl_reader *reader;
    *digest = 0;
    TRY(hl_reader_open(db, &(hl_pool_options){.pages = 8}, &reader));
    const hl_status status = digest_layers(reader, digest);
    hl_reader_close(reader);
    return status;
}

static hl_status change(hl_db *db, const char *added)
{
    hl_txn *txn;
    TRY(hl_begin(db, &txn));
    const hl_status status = hl_insert(txn, "text", &(hl_row){.id = added, .x = 3, .y = 4}, true);
    if (status == HL_OK)
        return hl_commit(txn);
    hl_abort(txn);
    return status;
}

static void load(test_db *db, const char *layer, size_t count, bool text)
{
    test_random random = {count};
    hl_row *rows = test_array(count, sizeof *rows);
    test_id *ids = test_array(count, sizeof *ids);
    const char *const note[] = {"note"};
    for (size_t i = 0; i < count; i++) {
        snprintf(ids[i].text, sizeof ids[i].text, "%s%zu", text ? "p" : "", i);
        rows[i] = (hl_row){.id = ids[i].text, .x = draw_between(&random, 0, 9), .values = note};
        rows[i].y = draw_between(&random, 0, 9);
    }
    const hl_load_options options = {.columns = note, .column_count = text};
    require_ok(test_db_load_rows(db, layer, rows, count, &options, NULL));
    free(ids);
    free(rows);
}

/* With LARGE points the page map needs an overflow page. */
static subject subject_create(size_t points)
{
    subject self = {.db = test_db_create(PAGE_SIZE)};
    load(&self.db, "numbers", points, false);
    load(&self.db, "text", SMALL, true);
    require_ok(change(self.db.db, "p-first"));
    self.pages = saved_file_of(&self.db, "pages");
    self.catalog = saved_file_of(&self.db, "catalog.mdb");
    require_ok(read_all(self.db.db, &self.before));
    require_ok(change(self.db.db, "p-second"));
    require_ok(read_all(self.db.db, &self.after));
    test_db_close(&self.db);
    return self;
}

static void subject_release(subject *self)
{
    free(self->pages.bytes);
    free(self->catalog.bytes);
}

static bool answers_or_damage(hl_db *db, uint32_t expected, const char *what)
{
    uint32_t digest;
    const bool reported = is_damage(read_all(db, &digest), what);
    require(reported || digest == expected, "%s: a wrong answer", what);
    return reported;
}

static bool use(void *context, const char *what)
{
    const subject *self = context;
    const saved_file *other = self->harming_pages ? &self->catalog : &self->pages;
    saved_file_put(other, other->size);
    hl_db *db;
    if (is_damage(hl_open(self->db.path, &(hl_open_options){.create = true}, &db), what))
        return true;
    const bool checked = self->harming_pages && is_damage(hl_check(db, NULL, NULL), what);
    bool reported = answers_or_damage(db, self->before, what);
    const bool refused = is_damage(change(db, "p-second"), what);
    hl_close(db);
    require_ok(hl_open(self->db.path, NULL, &db));
    reported |= answers_or_damage(db, refused ? self->before : self->after, what) || refused;
    hl_close(db);
    require(checked || !reported || !self->harming_pages, "%s: the check missed it", what);
    return checked || reported;
}

Test(damage, changed_bytes_in_the_catalog)
{
    subject self = subject_create(LARGE);
    corrupt_catalog_bytes(&self.catalog, use, &self);
    subject_release(&self);
}

Test(damage, changed_bytes_in_every_page)
{
    subject self = subject_create(2 * SMALL);
    self.harming_pages = true;
    size_t reported = 0, trials = 0;
    for (size_t at = 0; at < self.pages.size; at++) {
        if (!getenv("EXHAUSTIVE") && at % (at % PAGE_SIZE < 16 ? 3 : 211) != 0)
            continue;
        char what[64];
        snprintf(what, sizeof what, "byte %zu", at);
        self.pages.bytes[at] ^= (uint8_t)(1U << at % 7);
        saved_file_put(&self.pages, self.pages.size);
        self.pages.bytes[at] ^= (uint8_t)(1U << at % 7);
        reported += use(&self, what);
        trials++;
    }
    require(reported > trials / 2, "%zu of %zu; few pages are free", reported, trials);
    subject_release(&self);
}

Test(damage, cut_empty_and_missing_files)
{
    subject self = subject_create(LARGE);
    corrupt_by_cuts(&self.catalog, 4096, use, &self);
    self.harming_pages = true;
    corrupt_by_cuts(&self.pages, PAGE_SIZE, use, &self);
    subject_release(&self);
}

/* An open handle keeps the snapshot it last saw, and must not take that for the last commit. */
Test(damage, an_open_handle_does_not_fall_back_to_its_older_snapshot)
{
    test_db db = test_db_create(PAGE_SIZE), other = db;
    load(&db, "text", SMALL, true);
    require_ok(hl_open(db.path, NULL, &other.db));
    require_ok(change(other.db, "p-first"));
    saved_file saved = saved_file_of(&db, "catalog.mdb");
    uint64_t generation;
    require_ok(catalog_peek(saved.path, &generation));
    const size_t page_size = ((const lmdb_meta *)(void *)saved.bytes)->free.page_size;
    ((lmdb_meta *)(void *)(saved.bytes + generation % 2 * page_size))->generation -= 2;
    saved_file_put(&saved, saved.size);
    require_error(hl_reader_open(db.db, NULL, &db.reader), HL_DAMAGED, "lost its number");
    require_error(change(db.db, "p-second"), HL_DAMAGED, "lost its number");
    free(saved.bytes);
    test_db_close(&other);
    test_db_close(&db);
}

Test(damage, a_newer_format_is_refused_by_name)
{
    test_db db = test_db_create(PAGE_SIZE);
    test_db_close(&db);
    saved_file saved = saved_file_of(&db, "catalog.mdb");
    const struct {
        char magic[12];
        uint32_t version;
    } root = {"Hinterland\n", 77};
    catalog *target;
    require_ok(catalog_begin_write(saved.path, sizeof root, &target));
    require_ok(catalog_put(target, (catalog_key){'R', 0}, &root, sizeof root));
    require_ok(catalog_commit(target));
    catalog_end(target);
    require_error(hl_open(db.path, NULL, &db.db), HL_UNSUPPORTED, "format version 77");
    free(saved.bytes);
}

typedef struct race {
    test_db db;
    atomic_bool over;
} race;

static void *open_again_and_again(void *context)
{
    race *self = context;
    while (!atomic_load(&self->over)) {
        hl_db *db;
        require_ok(hl_open(self->db.path, NULL, &db));
        hl_close(db);
    }
    return NULL;
}

Test(damage, a_commit_under_way_is_not_damage)
{
    race self = {.db = test_db_create(PAGE_SIZE)};
    load(&self.db, "text", SMALL, true);
    pthread_t readers[2];
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        require(pthread_create(&readers[i], NULL, open_again_and_again, &self) == 0, "no thread");
    for (int round = 0; round < (getenv("EXHAUSTIVE") ? 10000 : 200); round++)
        require_ok(change(self.db.db, "p-first"));
    atomic_store(&self.over, true);
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        pthread_join(readers[i], NULL);
    test_db_close(&self.db);
}
