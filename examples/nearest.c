/* Loads stores and customers from arrays, and prints the two nearest stores of every customer.
 *
 * Usage: nearest DB */
#include <hinterland.h>

#include <inttypes.h>
#include <stdio.h>

static hl_status load_layer(hl_txn *txn, const char *name, const hl_rows *rows)
{
    hl_loader *loader;
    hl_status status = hl_load_begin(txn, name, &(hl_load_options){.replace = true}, &loader);
    if (status == HL_OK)
        status = hl_load_array(loader, rows);
    if (status == HL_OK)
        return hl_load_finish(loader, NULL);
    hl_load_cancel(loader);
    return status;
}

static hl_status load(hl_db *db)
{
    static const double stores[] = {0, 0, 4, 0, 4, 6}, customers[] = {1, 0, 4, 4};
    static const int64_t store_ids[] = {10, 20, 30};
    hl_txn *txn;
    hl_status status = hl_begin(db, &txn);
    if (status != HL_OK)
        return status;
    status = load_layer(
        txn, "stores",
        &(hl_rows){.size = sizeof(hl_rows), .count = 3, .xy = stores, .integer_ids = store_ids});
    if (status == HL_OK)
        status = load_layer(txn, "customers",
                            &(hl_rows){.size = sizeof(hl_rows), .count = 2, .xy = customers});
    if (status == HL_OK)
        return hl_commit(txn);
    hl_abort(txn);
    return status;
}

/* The key of an integer id is the id itself. */
static bool print_answer(void *output, const hl_result *answer)
{
    for (uint64_t i = 0; i < answer->count; i++)
        if (fprintf(output, "customer %" PRId64 ": store %" PRId64 " at %g\n", answer->site.key,
                    answer->rows[i].key, answer->rows[i].distance) < 0)
            return false;
    return true;
}

static hl_status join(hl_db *db)
{
    hl_reader *reader;
    hl_query query = {.kind = HL_KNN, .k = 2};
    hl_batch batch = {.size = sizeof batch, .threads = 2};
    hl_status status = hl_reader_open(db, NULL, &reader);
    if (status == HL_OK)
        status = hl_layer_find(reader, "stores", &query.layer);
    if (status == HL_OK)
        status = hl_layer_find(reader, "customers", &batch.layer);
    if (status == HL_OK)
        status = hl_run_batch(reader, &query, &batch, print_answer, stdout);
    hl_reader_close(reader);
    return status;
}

int main(int count, char **words)
{
    if (count != 2) {
        (void)fputs("usage: nearest DB\n", stderr);
        return 2;
    }
    hl_db *db;
    const bool done = hl_open(words[1], &(hl_open_options){.create = true}, &db) == HL_OK &&
                      load(db) == HL_OK && join(db) == HL_OK;
    if (!done)
        (void)fprintf(stderr, "%s\n", hl_last_error());
    hl_close(db);
    return done ? 0 : 1;
}
