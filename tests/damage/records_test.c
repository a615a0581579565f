/* Forged pages of records, under valid checksums, are harmless and do not get past the check. */
#include <stdio.h>

#include "database/db.h"
#include "tests/damage/corruption.h"
#include "tests/support/model.h"

enum { ROWS = 130, MOST_PAGES = 64 };

typedef struct page_list {
    page_id pages[MOST_PAGES];
    size_t count;
} page_list;

static hl_status list_page(void *context, page_id page)
{
    page_list *list = context;
    require(list->count < MOST_PAGES, "too many pages");
    list->pages[list->count++] = page;
    return HL_OK;
}

static bool read_strings(void *total, const hl_point *point, const hl_record *record)
{
    (void)point;
    *(size_t *)total += strlen(record->id) + strlen(record->values[0]) + strlen(record->values[1]);
    return true;
}

static hl_status read_and_change(test_db *db)
{
    test_db_read(db, &(hl_pool_options){.pages = 2});
    const hl_layer *layer = test_db_layer(db, "f");
    const hl_record *records;
    int64_t keys[ROWS];
    size_t total = 0;
    for (size_t i = 0; i < ROWS; i++)
        keys[i] = (int64_t)i + 1;
    const hl_status fetched = hl_fetch(db->reader, layer, keys, ROWS, &records);
    for (size_t i = 0; fetched == HL_OK && i < ROWS; i++)
        read_strings(&total, NULL, &records[i]);
    const hl_status scanned = hl_scan(db->reader, layer, read_strings, &total);
    hl_txn *txn;
    hl_status changed = HL_OK;
    require_ok(hl_begin(db->db, &txn));
    for (int i = 0; changed == HL_OK && i < 100; i++)
        changed = hl_insert(txn, "f", &(hl_row){test_id_of(i).text, .x = i % 2}, false);
    if (changed == HL_OK)
        changed = txn_flush_edits(txn);
    hl_abort(txn);
    return is_damage(fetched, "fetch") + is_damage(scanned, "scan") + is_damage(changed, "insert")
               ? HL_DAMAGED
               : HL_OK;
}

/* Returns false, and does nothing, for a page of another structure. */
static bool flip(test_db *db, page_id number, size_t offset, uint8_t bits)
{
    hl_txn *txn;
    const page_header *seen;
    page_header *page;
    require_ok(hl_begin(db->db, &txn));
    require_ok(pager_read_any(&txn->pages, number, &seen));
    const page_kind kind = seen->kind;
    if (kind != PAGE_RECORDS && kind != PAGE_BLOCK_INDEX) {
        hl_abort(txn);
        return false;
    }
    require_ok(pager_edit(&txn->pages, number, kind, &page));
    ((uint8_t *)page)[offset] ^= bits;
    require_ok(hl_commit(txn));
    return true;
}

Test(forged_records, are_harmless_and_found_by_the_check)
{
    test_expect_tiny_databases();
    test_db db = test_db_create(HL_MIN_PAGE_SIZE);
    model state = model_open(&flavours[1], SHAPE_UNIFORM, ROWS, 1);
    page_list list = {0};
    hl_txn *txn;
    require_ok(hl_begin(db.db, &txn));
    require_ok(model_load(&state, txn, 0, ROWS, HL_BUILD_BULK));
    require_ok(layer_walk_pages(&txn->pages, layer_set_get(txn->layers, "f"), list_page, &list));
    require_ok(hl_commit(txn));
    size_t found = 0;
    for (size_t i = 0; i < list.count; i++) {
        for (size_t at = offsetof(page_header, level); at < HL_MIN_PAGE_SIZE;
             at += at < 64 ? 1 : 61) {
            const uint8_t bits = (uint8_t)(1U << draw_below(&state.random, 8));
            if (!flip(&db, list.pages[i], at, bits))
                break;
            const bool reported = is_damage(hl_check(db.db, NULL, NULL), "check");
            require(read_and_change(&db) == HL_OK || reported,
                    "the check missed byte %zu of page %u", at, list.pages[i]);
            found += reported;
            flip(&db, list.pages[i], at, bits);
        }
    }
    require(found > 100, "only %zu were found", found);
    cr_assert_null(model_audit(&state, db.db));
    model_close(&state);
    test_db_close(&db);
}
