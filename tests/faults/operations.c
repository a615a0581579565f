#include "tests/faults/operations.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "tests/support/database.h"
#include "tests/support/expect.h"

const char *const operation_names[OPERATION_COUNT] = {
    "create", "load",    "load by inserts", "insert",        "delete", "drop",
    "mixed",  "compact", "backup",          "spilling load", "read",   "check"};

enum { LOADED = 150, CHANGED = 60 };

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

sandbox sandbox_make(const char *name)
{
    sandbox self = {0};
    test_expect_tiny_databases();
    snprintf(self.folder, sizeof self.folder, "%s/%s", test_folder(), name);
    snprintf(self.path, sizeof self.path, "%s/db", self.folder);
    snprintf(self.backup, sizeof self.backup, "%s/backup", self.folder);
    nftw(self.folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    require(mkdir(self.folder, 0777) == 0, "cannot make %s", self.folder);
    return self;
}

void sandbox_close(sandbox *self)
{
    hl_close(self->db);
    self->db = NULL;
}

static hl_status change(operation what, model *state, hl_txn *txn)
{
    const size_t layer = draw_below(&state->random, MODEL_LAYERS);
    if (what == OPERATION_LOAD || what == OPERATION_LOAD_BY_INSERTS)
        return model_load(state, txn, layer, LOADED,
                          what == OPERATION_LOAD ? HL_BUILD_BULK : HL_BUILD_INSERT);
    if (what == OPERATION_LOAD_SPILLING)
        return model_load(state, txn, layer, state->capacity / 10 * 9, HL_BUILD_BULK);
    for (size_t i = 0; i < MODEL_LAYERS; i++)
        if (!state->layers[i].exists)
            TRY(model_load(state, txn, i, LOADED, HL_BUILD_BULK));
    if (what == OPERATION_DROP)
        return model_drop(state, txn, layer);
    const size_t target = what == OPERATION_INSERT   ? SMALL_CAPACITY
                          : what == OPERATION_DELETE ? 0
                                                     : LOADED;
    for (size_t i = 0; i < (what == OPERATION_DELETE ? 3 * CHANGED : CHANGED); i++)
        TRY(model_step(state, txn, what == OPERATION_MIXED ? i % MODEL_LAYERS : layer, target));
    return HL_OK;
}

static hl_status transact(operation what, model *state, hl_db *db)
{
    hl_txn *txn;
    TRY(hl_begin(db, &txn));
    const hl_status status = change(what, state, txn);
    if (status == HL_OK)
        return hl_commit(txn);
    hl_abort(txn);
    return status;
}

static bool go_on(void *context, const hl_point *point, const hl_record *record)
{
    (void)context, (void)point, (void)record;
    return true;
}

static hl_status run_each_algorithm(hl_reader *reader, hl_query query)
{
    for (size_t i = 0; (query.algorithm = hl_algorithm_name(query.kind, i)); i++) {
        hl_result result;
        const hl_record *records;
        const hl_status status = hl_run(reader, &query, &result);
        if (status == HL_UNSUPPORTED && hl_layer_describe(query.layer).index != HL_VORTREE &&
            strstr(hl_last_error(), "the `index` option set to vortree"))
            continue;
        TRY(status);
        if (result.count > 0)
            TRY(hl_fetch(reader, query.users ? query.users : query.layer, &result.rows[0].key, 1,
                         &records));
    }
    return HL_OK;
}

static hl_status read_all(model *state, hl_reader *reader)
{
    TRY(hl_reader_refresh(reader));
    const model_id id = model_id_of(state, model_pick(state, 0, true));
    hl_query query = {.layer = hl_layer_at(reader, 0),
                      .site = {.kind = HL_SITE_ID, .id = id.text},
                      .k = 20,
                      .radius = 0.4,
                      .box = {0, 0, 0.7, 0.7}};
    for (hl_query_kind kind = HL_KNN; kind <= HL_RKNN; kind++) {
        query.kind = kind;
        TRY(run_each_algorithm(reader, query));
    }
    query.users = hl_layer_at(reader, 1);
    TRY(run_each_algorithm(reader, query));
    query.kind = HL_RANN;
    query.factor = 1.5;
    TRY(run_each_algorithm(reader, query));
    hl_zone_result zone;
    hl_influence_result influence;
    TRY(hl_zone(reader, &(hl_zone_query){query.layer, query.site, .k = 3}, &zone));
    TRY(hl_influence(reader, &(hl_influence_query){query.layer, query.users, 3, .has_site = true},
                     &influence));
    return hl_scan(reader, query.layer, go_on, NULL);
}

static hl_status read_anew(model *state, const char *path)
{
    hl_db *db;
    hl_reader *reader = NULL, *clone = NULL;
    TRY(hl_open(path, NULL, &db));
    hl_status status = hl_reader_open(db, NULL, &reader);
    if (status == HL_OK)
        status = hl_reader_clone(reader, NULL, &clone);
    if (status == HL_OK)
        status = read_all(state, clone);
    hl_reader_close(clone);
    hl_reader_close(reader);
    hl_close(db);
    return status;
}

hl_status operation_do(operation what, model *state, sandbox *where)
{
    static const hl_open_options creation = {.create = true, .page_size = HL_MIN_PAGE_SIZE};
    switch (what) {
    case OPERATION_CREATE:
        return where ? hl_open(where->path, &creation, &where->db) : HL_OK;
    case OPERATION_COMPACT:
        return where ? hl_compact(where->db, &(hl_load_options){.memory = 1 << 20}) : HL_OK;
    case OPERATION_BACKUP:
        return where ? hl_backup(where->db, where->backup, NULL, NULL) : HL_OK;
    case OPERATION_READ:
        return where ? read_anew(state, where->path) : HL_OK;
    case OPERATION_CHECK:
        return where ? hl_check(where->db, NULL, NULL) : HL_OK;
    default:
        return where ? transact(what, state, where->db) : change(what, state, NULL);
    }
}

operation operation_draw(test_random *random)
{
    return (operation)(OPERATION_LOAD + draw_below(random, OPERATION_COMPACT - OPERATION_LOAD + 1));
}

const char *audit_path(const model *state, const char *path)
{
    hl_db *db;
    if (hl_open(path, NULL, &db) != HL_OK)
        return hl_last_error();
    const char *difference = model_audit(state, db);
    hl_close(db);
    return difference;
}

static bool is_missing(const char *path)
{
    hl_db *db;
    const hl_status status = hl_open(path, NULL, &db);
    hl_close(db);
    return status == HL_NOT_FOUND;
}

static const char *write_again(sandbox *self, const model *found)
{
    model next = model_copy(found);
    const char *fault = operation_do(OPERATION_MIXED, &next, self) == HL_OK
                            ? model_audit(&next, self->db)
                            : hl_last_error();
    model_close(&next);
    return fault;
}

static const char *recover(sandbox *self, operation what, const model *before, const model *after,
                           bool returned)
{
    const bool start_again = what == OPERATION_CREATE && !returned && is_missing(self->path);
    if (start_again ? operation_do(OPERATION_CREATE, NULL, self)
                    : hl_open(self->path, NULL, &self->db))
        return hl_last_error();
    const model *found = after;
    const char *fault = model_audit(after, self->db);
    if (fault && !returned)
        fault = model_audit(found = before, self->db);
    if (!fault && what == OPERATION_BACKUP) {
        if (!returned && is_missing(self->backup) &&
            hl_backup(self->db, self->backup, NULL, NULL) != HL_OK)
            return hl_last_error();
        fault = audit_path(found, self->backup);
    }
    return fault ? fault : write_again(self, found);
}

const char *sandbox_recover(sandbox *self, operation what, const model *before, const model *after,
                            bool returned)
{
    const char *fault = recover(self, what, before, after, returned);
    sandbox_close(self);
    return fault;
}
