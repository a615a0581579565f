/* Edits the pages and the list of layers of the format-1 fixture, or of its upgrade to format 2,
 * makes every checksum valid, and uses the result. Any status will do; a signal, a leak, a hang or
 * undefined behaviour is a fault.
 *
 * The input is a run of edits: a logical page (0: the list of layers), an offset, a way, a value.
 */
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "database/reader.h"

#define FIXTURE "tests/fixtures/format-1/db"

/* Errors go unheeded so that each call meets the edits, whatever the calls before it found. */
#define ATTEMPT(call) ((void)(call))

typedef struct edit {
    uint8_t page, way;
    uint16_t offset;
    uint8_t value[8];
} edit;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *const LAYERS[] = {"empty", "globe", "points", "shops", "wells"};

typedef struct pristine {
    uint8_t owners[UINT8_MAX + 1]; /* by logical page, a bit for its layer */
    snapshot *state;
    uint8_t *pages;
    uint64_t size;
} pristine;

static pristine formats[2], *original;

static struct {
    char folder[400], *pages_path, *catalog_path;
} copy;

static void must(hl_status status)
{
    if (status != HL_OK) {
        fprintf(stderr, "%s\n", hl_last_error());
        abort();
    }
}

static void remove_folder(void)
{
    unlink(copy.pages_path);
    unlink(copy.catalog_path);
    rmdir(copy.folder);
}

static hl_status note_owner(void *layer, page_id page)
{
    original->owners[(uint8_t)page] |= (uint8_t)(1U << *(const size_t *)layer);
    return HL_OK;
}

static void read_original(const char *folder, const char *pages_path, const char *catalog_path)
{
    file pages;
    must(snapshot_load(catalog_path, NULL, &original->state, &(bool){false}));
    must(file_open(&pages, pages_path, O_RDONLY));
    must(file_size(&pages, &original->size));
    original->pages = mem_alloc(original->size, 1);
    must(file_read(&pages, 0, original->pages, original->size));
    file_close(&pages);
    hl_db *db;
    hl_reader *reader;
    must(hl_open(folder, NULL, &db));
    must(hl_reader_open(db, NULL, &reader));
    for (size_t i = 0; i < COUNT_OF(LAYERS); i++)
        must(layer_walk_pages(&reader->pages, hl_layer_at(reader, i), note_owner, &i));
    hl_reader_close(reader);
    hl_close(db);
}

/* The way gives the width, whether to keep to the header, and whether to add or to set; or
 * else it fills a run of words with one awkward double. */
static void edit_bytes(uint8_t *bytes, size_t size, const edit *change)
{
    /* The second half are legal coordinates, which get past the reading of a page. */
    static const double awkward[] = {NAN, -NAN, INFINITY, -INFINITY, 1e308, -1e308, 5e-324, 2e30,
                                     0,   1,    -1,       40,        1e30,  -1e30,  1e-50,  -1e-50};
    if (change->way >= 160) {
        const double *value = &awkward[change->value[0] % COUNT_OF(awkward)];
        size_t at = change->offset % size / sizeof *value * sizeof *value;
        for (int left = 1 << change->way % 7; left > 0 && at + sizeof *value <= size; left--) {
            memcpy(bytes + at, value, sizeof *value);
            at += sizeof *value;
        }
        return;
    }
    const size_t width = (size_t)1 << (change->way & 3);
    const size_t at = change->offset % (change->way & 4 ? 32 : size) / width * width;
    if (at + width > size)
        return;
    if (change->way & 8)
        bytes[at] += change->value[0];
    else
        memcpy(bytes + at, change->value, width);
}

/* Returns the layers that it may have touched. */
static unsigned apply(snapshot *state, uint8_t *pages, const edit *change)
{
    const page_id number = (page_id)(change->page % state->map.count);
    page_mapping *mapping;
    must(page_map_edit(&state->map, number, &mapping));
    if (mapping->physical == 0) {
        edit_bytes(state->layers.items, state->layers.count, change);
        return ~0U;
    }
    page_header *page = (void *)(pages + (size_t)mapping->physical * state->page_size);
    edit_bytes((uint8_t *)page, state->page_size, change);
    page->number = number;
    page->crc = mapping->crc = page_crc(page, state->page_size);
    return original->owners[number];
}

static unsigned write_database(byte_span input)
{
    unsigned touched = 0;
    snapshot *state;
    uint8_t *pages = mem_copy(original->pages, original->size);
    must(snapshot_successor(original->state, &state));
    for (size_t i = 0; i < original->state->free.count; i++) {
        const free_extent extent = original->state->free.items[i];
        must(ARRAY_PUSH(state->free, (free_extent){extent.first, extent.count, 0}));
    }
    for (edit change; bytes_take(&input, &change, sizeof change);)
        touched |= apply(state, pages, &change);
    file target;
    must(file_open(&target, copy.pages_path, O_WRONLY | O_CREAT | O_TRUNC));
    must(file_write(&target, 0, pages, original->size));
    file_close(&target);
    unlink(copy.catalog_path);
    must(snapshot_commit(state, NULL, copy.catalog_path));
    snapshot_release(state);
    mem_free(pages);
    return touched;
}

static void read_fixture(void)
{
    const char *parent = getenv("TMPDIR");
    snprintf(copy.folder, sizeof copy.folder, "%s/hinterland-fuzz-XXXXXX",
             parent ? parent : "/tmp");
    must(mkdtemp(copy.folder) ? HL_OK : FAIL_SYSTEM("cannot make %s", copy.folder));
    copy.pages_path = path_join(copy.folder, "pages");
    copy.catalog_path = path_join(copy.folder, "catalog.mdb");
    atexit(remove_folder);
    original = &formats[0];
    read_original(FIXTURE, FIXTURE "/pages", FIXTURE "/catalog.mdb");
    write_database((byte_span){0});
    hl_db *db;
    must(hl_open(copy.folder, NULL, &db));
    /* The second brings the logical numbers back down to where an edit can name them. */
    must(hl_compact(db, NULL));
    must(hl_compact(db, NULL));
    hl_close(db);
    original = &formats[1];
    read_original(copy.folder, copy.pages_path, copy.catalog_path);
}

/* Reads every string, so that the sanitizer sees one that runs over. */
static bool read_record(void *context, const hl_point *point, const hl_record *record)
{
    const hl_layer_info *info = context;
    volatile size_t length = strlen(record->id) + (size_t)point->key;
    for (size_t i = 0; i < info->column_count; i++)
        length += strlen(record->values[i]);
    return (void)length, true;
}

static void run_every_algorithm(hl_reader *reader, hl_query query)
{
    hl_layer_info info = hl_layer_describe(query.users ? query.users : query.layer);
    for (size_t i = 0; (query.algorithm = hl_algorithm_name(query.kind, i)); i++) {
        hl_result result;
        const hl_record *record;
        if (query.kind == HL_RKNN && strcmp(query.algorithm, "brute") == 0 && info.points > 200)
            continue; /* quadratic, and run on the small layers */
        if (hl_run(reader, &query, &result) == HL_OK && !query.count_only && result.count > 0 &&
            hl_fetch(reader, query.users ? query.users : query.layer, &result.rows->key, 1,
                     &record) == HL_OK)
            read_record(&info, &(hl_point){0}, record);
    }
}

static void follow_users(hl_reader *reader, const hl_layer *layer, hl_query_kind kind)
{
    hl_monitor_options options = {
        .k = kind == HL_RKNN ? 2 : 0, .factor = kind == HL_RANN ? 1.5 : 0, .grid = 4};
    for (size_t i = 0; (options.algorithm = hl_monitor_algorithm_name(kind, i)); i++) {
        hl_monitor *monitor;
        if (hl_monitor_open(reader, layer, &options, &monitor) != HL_OK)
            continue;
        hl_status status = hl_monitor_watch(monitor, 1, (hl_site){.x = 40, .y = 30});
        for (int step = 0; status == HL_OK && step < 4; step++) {
            const hl_event *events;
            size_t count;
            status = hl_monitor_move(monitor, step % 2, 38 + 9 * step * step, 31);
            if (status == HL_OK)
                status = hl_monitor_tick(monitor, &events, &count);
        }
        hl_monitor_close(monitor);
    }
}

static void measure_influence(hl_reader *reader, const hl_layer *layer)
{
    hl_zone_result zone;
    hl_influence_result btree;
    const hl_layer_info info = hl_layer_describe(layer);
    if (info.column_count > 0)
        ATTEMPT(hl_influence(reader,
                             &(hl_influence_query){.layer = layer,
                                                   .k = 1,
                                                   .weight = info.columns[info.column_count - 1]},
                             &btree));
    ATTEMPT(hl_zone(reader, &(hl_zone_query){.layer = layer, .site = {.x = 40, .y = 30}, .k = 2},
                    &zone));
    ATTEMPT(hl_influence(
        reader, &(hl_influence_query){.layer = layer, .k = 2, .has_site = true, .x = 9}, &btree));
    ATTEMPT(hl_influence(
        reader,
        &(hl_influence_query){.layer = layer, .users = hl_layer_at(reader, 3), .factor = 1.5},
        &btree));
}

static void read_layer(hl_reader *reader, const hl_layer *layer)
{
    hl_layer_info info = hl_layer_describe(layer);
    const char *id = info.text_ids ? "shop-7" : "7";
    hl_point point;
    ATTEMPT(hl_lookup(reader, layer, id, &point));
    ATTEMPT(hl_scan(reader, layer, read_record, &info));
    for (int kind = HL_KNN; kind <= HL_RKNN; kind++) {
        hl_query query = {.kind = (hl_query_kind)kind,
                          .layer = layer,
                          .site = {.x = 40, .y = 30},
                          .k = 3,
                          .radius = info.metric == HL_SPHERE ? 4e6 : 40,
                          .box = {10, 10, 80, 70}};
        run_every_algorithm(reader, query);
        query.site = (hl_site){.kind = HL_SITE_ID, .id = id};
        query.users = kind == HL_RKNN ? hl_layer_at(reader, 2) : NULL;
        query.count_only = kind != HL_KNN;
        run_every_algorithm(reader, query);
    }
    measure_influence(reader, layer);
    follow_users(reader, layer, HL_RKNN);
    follow_users(reader, layer, HL_RANN);
    if (info.index != HL_VORTREE)
        return;
    hl_query query = {
        .kind = HL_RKNN, .layer = layer, .users = layer, .site = {.x = -9, .y = 50}, .k = 2};
    run_every_algorithm(reader, query);
    query.kind = HL_RANN;
    query.factor = 1.5;
    query.users = hl_layer_at(reader, 3);
    run_every_algorithm(reader, query);
}

static void read_database(hl_db *db, unsigned touched)
{
    hl_reader *reader;
    if (hl_reader_open(db, &(hl_pool_options){.pages = 16}, &reader) != HL_OK)
        return;
    for (size_t i = 0; i < hl_layer_count(reader); i++)
        if (i >= COUNT_OF(LAYERS) || touched >> i & 1)
            read_layer(reader, hl_layer_at(reader, i));
    hl_reader_close(reader);
}

static bool can_go_on(hl_status status)
{
    return status != HL_DAMAGED && status != HL_IO && status != HL_NO_MEMORY;
}

/* Enough changes in one place to split and to condense nodes. */
static void update_layer(hl_db *db, const char *layer, const char *prefix)
{
    hl_txn *txn;
    if (hl_begin(db, &txn) != HL_OK)
        return;
    bool usable = true;
    for (int i = 1; usable && i <= (*prefix ? 8 : 48); i++) {
        char id[32];
        snprintf(id, sizeof id, "%s%d", prefix, i % 2 ? 5000 + i : i);
        usable = can_go_on(hl_insert(txn, layer, &(hl_row){.id = id, .x = i % 7, .y = 9}, true));
        snprintf(id, sizeof id, "%s%d", prefix, 6 + i);
        usable = usable && can_go_on(hl_delete(txn, layer, id));
    }
    if (usable && can_go_on(hl_insert(txn, layer, &(hl_row){.x = 1}, false)))
        ATTEMPT(hl_commit(txn));
    else
        hl_abort(txn);
}

static void drop_layer(hl_db *db, const char *layer)
{
    hl_txn *txn;
    if (hl_begin(db, &txn) != HL_OK)
        return;
    if (hl_drop(txn, layer) == HL_OK)
        ATTEMPT(hl_commit(txn));
    else
        hl_abort(txn);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!original)
        read_fixture();
    /* The bytes left over after the edits choose the format and the change. */
    original = &formats[size % sizeof(edit) / (sizeof(edit) / 2)];
    const unsigned touched = write_database((byte_span){data, size});
    hl_db *db;
    must(hl_open(copy.folder, NULL, &db));
    read_database(db, touched);
    const hl_status checked = hl_check(db, NULL, NULL);
    if (!touched)
        must(checked);
    const size_t choice = size % (sizeof(edit) / 2);
    if (choice == 1)
        ATTEMPT(hl_compact(db, &(hl_load_options){.memory = 1 << 20}));
    for (size_t i = 0; i < COUNT_OF(LAYERS); i++)
        if (touched >> i & 1 && choice == 2)
            drop_layer(db, LAYERS[i]);
        else if (touched >> i & 1)
            update_layer(db, LAYERS[i], strcmp(LAYERS[i], "shops") == 0 ? "shop-" : "");
    /* What passed the check must pass it after any change. */
    if (checked == HL_OK)
        must(hl_check(db, NULL, NULL));
    hl_close(db);
    return 0;
}
