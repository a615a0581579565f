/* Loads stores and customers, and prints who has the harbour store among their 2 nearest.
 *
 *     cc rknn.c $(pkg-config --cflags --libs hinterland) -o rknn && ./rknn db
 */
#include <hinterland.h>

#include <inttypes.h>
#include <stdio.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static const hl_row stores[] = {
    {.id = "harbour", .x = 0, .y = 0},
    {.id = "market", .x = 4, .y = 0},
    {.id = "station", .x = 4, .y = 6},
    {.id = "airport", .x = 10, .y = 6},
};

static const hl_row customers[] = {
    {.id = "c1", .x = 1, .y = 0}, {.id = "c2", .x = 3, .y = 0}, {.id = "c3", .x = 0, .y = 5},
    {.id = "c4", .x = 6, .y = 3}, {.id = "c5", .x = 9, .y = 7},
};

static hl_status load_layer(hl_txn *txn, const char *name, const hl_row *rows, size_t count)
{
    hl_loader *loader = NULL;
    hl_status status = hl_load_begin(txn, name, &(hl_load_options){.replace = true}, &loader);
    if (status != HL_OK)
        return status;
    for (size_t i = 0; i < count && status == HL_OK; i++)
        status = hl_load_row(loader, &rows[i]);
    if (status == HL_OK)
        return hl_load_finish(loader, NULL);
    hl_load_cancel(loader);
    return status;
}

/* Both layers appear, or neither. */
static hl_status load(hl_db *db)
{
    hl_txn *txn = NULL;
    hl_status status = hl_begin(db, &txn);
    if (status != HL_OK)
        return status;
    status = load_layer(txn, "stores", stores, COUNT(stores));
    if (status == HL_OK)
        status = load_layer(txn, "customers", customers, COUNT(customers));
    if (status == HL_OK)
        return hl_commit(txn);
    hl_abort(txn);
    return status;
}

static hl_status print_answer(hl_reader *reader)
{
    hl_query query = {.kind = HL_RKNN, .k = 2, .site = {.kind = HL_SITE_ID, .id = "harbour"}};
    hl_result result = {0};
    hl_status status = hl_layer_find(reader, "stores", &query.layer);
    if (status == HL_OK)
        status = hl_layer_find(reader, "customers", &query.users);
    if (status == HL_OK)
        status = hl_run(reader, &query, &result);
    /* A match has a key, which leads to its id. For a large answer, fetch all keys in one call. */
    for (uint64_t i = 0; status == HL_OK && i < result.count; i++) {
        const hl_record *record = NULL;
        status = hl_fetch(reader, query.users, &result.rows[i].key, 1, &record);
        if (status == HL_OK)
            printf("%s at distance %g\n", record->id, result.rows[i].distance);
    }
    return status;
}

static hl_status ask(hl_db *db)
{
    hl_reader *reader = NULL;
    hl_status status = hl_reader_open(db, &(hl_pool_options){.pages = 10}, &reader);
    if (status != HL_OK)
        return status;
    status = print_answer(reader);
    if (status == HL_OK) {
        hl_stats stats = {0};
        hl_stats_add(reader, &stats);
        printf("%" PRIu64 " page requests, %" PRIu64 " page reads\n", stats.total.page_requests,
               stats.total.page_reads);
    }
    hl_reader_close(reader);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: rknn DB\n", stderr);
        return 2;
    }
    hl_db *db = NULL;
    hl_status status = hl_open(argv[1], &(hl_open_options){.create = true}, &db);
    if (status == HL_OK) {
        status = load(db);
        if (status == HL_OK)
            status = ask(db);
        hl_close(db);
    }
    if (status != HL_OK)
        fprintf(stderr, "rknn: %s\n", hl_last_error());
    return status == HL_OK ? 0 : 1;
}
