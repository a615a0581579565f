#include "database/load/leaf_directory.h"

/* Tuning. Up to this sparseness, the array is smaller than a sorter's records and scratch. */
enum { MOST_SLOTS_PER_KEY = 8 };

hl_status leaf_directory_open(leaf_directory *self, workspace space, key_span keys)
{
    const uint64_t last_slot = (uint64_t)keys.greatest - (uint64_t)keys.least;
    *self = (leaf_directory){.first_key = keys.least};
    if (last_slot / MOST_SLOTS_PER_KEY >= keys.count || last_slot >= space.memory / sizeof(page_id))
        return sorter_open(space, 2, &self->sorted);
    self->slots = last_slot + 1;
    self->leaves = mem_reserve(self->slots * sizeof(page_id));
    return self->leaves ? HL_OK : HL_NO_MEMORY;
}

hl_status leaf_directory_add(leaf_directory *self, const int64_t *keys, size_t count, page_id leaf)
{
    for (size_t i = 0; i < count; i++) {
        const uint64_t slot = (uint64_t)keys[i] - (uint64_t)self->first_key;
        if (self->sorted)
            TRY(sorter_add(self->sorted, (const uint64_t[]){word_of_integer(keys[i]), leaf}));
        else
            self->leaves[slot] = leaf;
    }
    return HL_OK;
}

static hl_status write_entry(btree_builder *ids, job_progress *progress, int64_t key, uint64_t leaf)
{
    TRY(btree_build_add(ids, (btree_entry){key, leaf}));
    return progress_add(progress, 1);
}

hl_status leaf_directory_write(leaf_directory *self, btree_builder *ids, job_progress *progress)
{
    for (size_t slot = 0; slot < self->slots; slot++)
        if (self->leaves[slot] != NO_PAGE)
            TRY(write_entry(ids, progress, self->first_key + (int64_t)slot, self->leaves[slot]));
    while (self->sorted) {
        const uint64_t *record;
        TRY(sorter_next(self->sorted, &record));
        if (!record)
            break;
        TRY(write_entry(ids, progress, integer_of_word(record[0]), record[1]));
    }
    return HL_OK;
}

void leaf_directory_close(leaf_directory *self)
{
    mem_release(self->leaves, self->slots * sizeof(page_id));
    sorter_close(self->sorted);
    *self = (leaf_directory){0};
}
