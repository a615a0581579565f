/* hl_check: compares each layer's R*-tree, B+-trees and records, and accounts for every page. */
#include <inttypes.h>
#include <stdio.h>

#include "database/db.h"
#include "database/lookup.h"
#include "database/records/record_sorter.h"
#include "pager/audit.h"
#include "rstar/validate.h"
#include "storage/sorter.h"
#include "storage/spool.h"
#include "vortree/validate.h"

/* Progress goes by pages, each of which holds a hundred or so entries. */
enum { STEPS_PER_PAGE = 128 };

typedef struct checker {
    pager pages;
    uint8_t *claimed; /* by logical page */
    uint64_t claims;
    size_t problems;
    char first[1024];
    void (*problem)(void *context, const char *message);
    void *context;
    job_progress progress;

    const hl_layer *layer;
    sorter *expected; /* the entries that the B+-tree being checked must have */
    sorter *names;    /* the entries that the name index must have, from the records */
    spool keys;       /* the keys in order, to compare with records of format 1 */
    spool_cursor next_key;
    uint64_t keys_used;
    record_sorter *positions; /* the points', to compare with records of format 2 */
    block_reader block;
    record_list records;
} checker;

/* Damage is noted and the check goes on; any other failure ends it. */
static hl_status noted(void *context, hl_status status)
{
    checker *self = context;
    if (status != HL_DAMAGED)
        return status;
    if (self->problems++ == 0)
        (void)snprintf(self->first, sizeof self->first, "%s", hl_last_error());
    if (self->problem)
        self->problem(self->context, hl_last_error());
    return HL_OK;
}

static hl_status claim(void *context, page_id page)
{
    checker *self = context;
    if (self->claimed[page])
        return PAGE_DAMAGED(page, "it is used twice");
    self->claimed[page] = 1;
    self->claims++;
    return progress_add(&self->progress, STEPS_PER_PAGE);
}

static hl_status expect_leaf(void *context, const node *leaf)
{
    const checker *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        TRY(sorter_add(self->expected, (const uint64_t[]){word_of_integer(point.key), leaf->page}));
        if (layer_has_records(self->layer) && records_lie_by_place(self->layer))
            TRY(record_sorter_add(self->positions,
                                  position_of((hl_point){point.key, point.x, point.y}),
                                  (byte_span){0}));
    }
    return HL_OK;
}

static hl_status match_id(void *context, btree_entry entry)
{
    checker *self = context;
    const uint64_t *point;
    TRY(sorter_next(self->expected, &point));
    if (!point || integer_of_word(point[0]) != entry.key || point[1] != entry.value)
        return FAIL(HL_DAMAGED, "the id index and the tree disagree at key %" PRId64,
                    point ? MIN(entry.key, integer_of_word(point[0])) : entry.key);
    if (entry.key > self->layer->last_key)
        return FAIL(HL_DAMAGED, "key %" PRId64 " is above the greatest on record", entry.key);
    if (!layer_has_records(self->layer) || records_lie_by_place(self->layer))
        return HL_OK;
    return spool_append(&self->keys, &entry.key, sizeof entry.key);
}

static hl_status note_name(const checker *self, int64_t key, byte_span record)
{
    if (!self->layer->text_ids)
        return HL_OK;
    const int64_t bucket = name_bucket((const char *)record.bytes);
    return sorter_add(self->names, (const uint64_t[]){word_of_integer(key), (uint64_t)bucket});
}

static hl_status match_record(void *context, int64_t key, byte_span record)
{
    checker *self = context;
    int64_t expected = 0;
    const bool more = self->keys_used < spool_size(&self->keys);
    if (more)
        TRY(spool_cursor_read(&self->next_key, self->keys_used, &expected, sizeof expected));
    self->keys_used += sizeof expected;
    if (!more || key != expected)
        return FAIL(HL_DAMAGED, "the records and the id index disagree at key %" PRId64, key);
    if (!record_fits(self->layer, record))
        return FAIL(HL_DAMAGED, "the record of key %" PRId64 " has the wrong number of values",
                    key);
    return note_name(self, key, record);
}

/* The block must hold the next points along the curve, and they must lie in its range. */
static hl_status match_block(void *context, const block_range *range)
{
    checker *self = context;
    TRY(block_read_all(&self->block, &self->pages, range->page, layer_fields(self->layer),
                       &self->records));
    if (layer_fields(self->layer) == 1 && self->block.header.table != self->block.header.size)
        return PAGE_DAMAGED(range->page, "its block of records goes on after its one field");
    for (size_t i = 0; i < self->records.records.count; i++) {
        curve_position at;
        byte_span nothing;
        bool found;
        uint32_t row;
        TRY(record_sorter_next(self->positions, &at, &nothing, &found));
        if (!found || position_precedes(at, range->start) || !position_precedes(at, range->end) ||
            !block_find_row(&self->block, position_key(at), &row))
            return PAGE_DAMAGED(range->page, "its block of records is not that of its points");
        TRY(note_name(self, position_key(at), record_list_get(&self->records, row)));
    }
    return block_walk(&self->pages, range->page, claim, self);
}

static hl_status check_records(checker *self)
{
    const btree *blocks = &self->layer->records;
    bool more;
    if (records_lie_by_place(self->layer)) {
        curve_position at;
        byte_span nothing;
        TRY(block_index_walk(&self->pages, blocks, &(block_visitor){match_block, claim, self}));
        TRY(record_sorter_next(self->positions, &at, &nothing, &more));
    } else {
        TRY(records_walk(&self->pages, blocks, &(record_visitor){match_record, claim, self}));
        more = self->keys_used != spool_size(&self->keys);
    }
    return more ? FAIL(HL_DAMAGED, "some points have no record") : HL_OK;
}

static hl_status expect_name(void *context, btree_entry entry)
{
    const checker *self = context;
    const uint64_t bucket = (uint64_t)entry.key & ~(uint64_t)(NAME_BUCKET_SIZE - 1);
    return sorter_add(self->expected,
                      (const uint64_t[]){word_of_integer((int64_t)entry.value), bucket});
}

static hl_status check_names(checker *self)
{
    sorter_reset(self->expected);
    TRY(btree_walk(&self->pages, &self->layer->names, HL_ROLE_IDS,
                   &(btree_visitor){expect_name, claim, self}));
    for (;;) {
        const uint64_t *listed, *recorded;
        TRY(progress_add(&self->progress, 0));
        TRY(sorter_next(self->expected, &listed));
        TRY(sorter_next(self->names, &recorded));
        if (!listed && !recorded)
            return HL_OK;
        if (!listed || !recorded || listed[0] != recorded[0] || listed[1] != recorded[1])
            return FAIL(HL_DAMAGED, "the name index and the records disagree at key %" PRId64,
                        integer_of_word(recorded ? recorded[0] : listed[0]));
    }
}

static hl_status check_layer(checker *self, const hl_layer *layer)
{
    pager *pages = &self->pages;
    const uint64_t claims = self->claims;
    const uint64_t *left;
    self->layer = layer;
    self->keys_used = 0;
    sorter_reset(self->expected);
    sorter_reset(self->names);
    spool_clear(&self->keys);
    spool_cursor_start(&self->next_key, &self->keys);
    record_sorter_close(self->positions);
    TRY(record_sorter_open(workspace_share(workspace_for_reading(), 2), &self->positions));
    TRY(tree_validate(&(tree_view){pages, &layer->tree, HL_ROLE_OTHER},
                      &(tree_visitor){.leaf = expect_leaf, .page = claim, .context = self}));
    TRY(btree_walk(pages, &layer->ids, HL_ROLE_IDS, &(btree_visitor){match_id, claim, self}));
    TRY(sorter_next(self->expected, &left));
    if (left)
        return FAIL(HL_DAMAGED, "the id index lacks key %" PRId64, integer_of_word(left[0]));
    TRY(check_records(self));
    TRY(check_names(self));
    TRY(diagram_walk_pages(pages, &layer->voronoi, claim, self));
    if (layer->index == HL_VORTREE)
        TRY(diagram_validate(&(tree_view){pages, &layer->tree, HL_ROLE_OTHER}, &layer->voronoi));
    if (self->claims - claims != layer->pages)
        return FAIL(HL_DAMAGED, "it has %" PRIu64 " pages, and the catalog says %" PRIu64,
                    self->claims - claims, layer->pages);
    return HL_OK;
}

/* Checks the pages that no walk reached. If damage cut a walk short, only their checksums can be
 * checked. */
static hl_status check_unclaimed(checker *self, bool walks_were_whole)
{
    const snapshot *state = self->pages.state;
    char first[sizeof self->first];
    (void)snprintf(first, sizeof first, "%s", self->first);
    for (page_id page = 1; page < state->map.count; page++) {
        if (self->claimed[page] || page_map_get(&state->map, page).physical == 0)
            continue;
        TRY(progress_add(&self->progress, STEPS_PER_PAGE));
        const page_header *contents;
        const hl_status status = walks_were_whole
                                     ? PAGE_DAMAGED(page, "no layer uses it, and it is not free")
                                     : pager_read_any(&self->pages, page, &contents);
        if (status != HL_DAMAGED || !strstr(first, hl_last_error()))
            TRY(noted(self, status));
    }
    return HL_OK;
}

static hl_status check_all(checker *self, const layer_set *set)
{
    const workspace space = workspace_share(workspace_for_reading(), 4);
    self->keys = spool_make(space.directory, space.memory / 8);
    TRY(sorter_open(space, 2, &self->expected));
    TRY(sorter_open(space, 2, &self->names));
    self->claimed = mem_zeroed(self->pages.state->map.count, 1);
    if (!self->claimed)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < set->layers.count; i++)
        self->progress.total += STEPS_PER_PAGE * set->layers.items[i].pages;
    for (size_t i = 0; i < set->layers.count; i++)
        TRY(noted(self,
                  layer_blame(&set->layers.items[i], check_layer(self, &set->layers.items[i]))));
    TRY(check_unclaimed(self, self->problems == 0));
    TRY(noted(self, audit_file(&self->pages)));
    TRY(noted(self, audit_physical_pages(self->pages.state)));
    return self->problems > 0 ? FAIL(HL_DAMAGED, "%s", self->first) : HL_OK;
}

hl_status hl_check(hl_db *db, void (*problem)(void *context, const char *message), void *context)
{
    return hl_check_with_progress(db, problem, NULL, context);
}

hl_status hl_check_with_progress(hl_db *db, void (*problem)(void *context, const char *message),
                                 hl_progress progress, void *context)
{
    checker *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    self->problem = problem;
    self->context = context;
    self->progress = (job_progress){.report = progress, .context = context};
    layer_set *set = NULL;
    store_publish(&db->files, NULL);
    hl_status status = pager_open(&self->pages, &db->files, NULL, &(hl_pool_options){.pages = 256});
    if (status == HL_OK)
        status = layer_set_decode(self->pages.state, &set);
    if (status == HL_OK)
        status = check_all(self, set);
    else
        (void)noted(self, status);
    layer_set_release(set);
    sorter_close(self->expected);
    sorter_close(self->names);
    record_sorter_close(self->positions);
    block_reader_release(&self->block);
    record_list_release(&self->records);
    spool_clear(&self->keys);
    mem_free(self->claimed);
    pager_close(&self->pages);
    mem_free(self);
    return status;
}
