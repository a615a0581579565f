#include "database/load/repeats.h"

#include "database/ids.h"

enum { SPOOL_MEMORY = 256 << 10 };

typedef struct finder {
    repeats *found;
    staging *rows;
    sorter *by_id, *repeating;
    ARRAY(uint64_t) group; /* the first rows of the present id, or of the present hash */
    byte_buffer id;
    job_progress *progress;
} finder;

static hl_status sort_ids(finder *self)
{
    for (uint64_t number = 0; number < self->rows->count; number++) {
        int64_t id;
        byte_span text;
        if (self->rows->ids == IDS_TEXT) {
            TRY(staging_text(self->rows, number, &text));
            id = name_bucket((const char *)text.bytes);
        } else {
            TRY(staging_integer_id(self->rows, number, &id));
        }
        TRY(sorter_add(self->by_id, (const uint64_t[]){word_of_integer(id), number}));
        TRY(progress_add(self->progress, 1));
    }
    return HL_OK;
}

/* Finds the position of the row's id in the group, or the group's size if the id is new. */
static hl_status find_original(finder *self, uint64_t number, size_t *at)
{
    *at = 0;
    if (self->rows->ids != IDS_TEXT || self->group.count == 0)
        return HL_OK;
    byte_span text;
    TRY(staging_text(self->rows, number, &text));
    self->id.count = 0;
    TRY(bytes_append_text(&self->id, (const char *)text.bytes));
    for (; *at < self->group.count; ++*at) {
        TRY(staging_text(self->rows, self->group.items[*at], &text));
        if (strcmp((const char *)text.bytes, (const char *)self->id.items) == 0)
            break;
    }
    return HL_OK;
}

static hl_status classify(finder *self, int64_t bucket, uint64_t number)
{
    repeats *found = self->found;
    size_t at;
    TRY(find_original(self, number, &at));
    if (at == NAME_BUCKET_SIZE)
        return FAIL(HL_INVALID, "too many ids have the same hash");
    if (at == self->group.count) {
        const first_row first = {bucket + (int64_t)at, number};
        TRY(ARRAY_PUSH(self->group, number));
        return spool_append(&found->firsts, &first, sizeof first);
    }
    if (found->count++ == 0 || number < found->earliest) {
        found->earliest = number;
        found->earliest_original = self->group.items[at];
    }
    return sorter_add(self->repeating, &number);
}

static hl_status find_all(finder *self)
{
    TRY(sort_ids(self));
    const uint64_t *record;
    for (uint64_t previous = 0;; previous = record[0]) {
        TRY(sorter_next(self->by_id, &record));
        if (!record)
            break;
        if (record[0] != previous)
            self->group.count = 0;
        TRY(classify(self, integer_of_word(record[0]), record[1]));
        TRY(progress_add(self->progress, 0));
    }
    for (;;) {
        TRY(sorter_next(self->repeating, &record));
        if (!record)
            return HL_OK;
        TRY(spool_append(&self->found->numbers, record, sizeof *record));
    }
}

hl_status repeats_find(repeats *self, staging *rows, workspace space, job_progress *progress)
{
    *self = (repeats){.firsts = spool_make(space.directory, SPOOL_MEMORY),
                      .numbers = spool_make(space.directory, SPOOL_MEMORY)};
    if (rows->ids == IDS_NONE || (rows->ids == IDS_INTEGER && rows->ids_rise))
        return progress_add(progress, rows->count);
    finder state = {.found = self, .rows = rows, .progress = progress};
    hl_status status = sorter_open(workspace_share(space, 5), 2, &state.by_id);
    if (status == HL_OK)
        status = sorter_open(workspace_share(space, 1), 1, &state.repeating);
    if (status == HL_OK)
        status = find_all(&state);
    sorter_close(state.by_id);
    sorter_close(state.repeating);
    mem_free(state.group.items);
    mem_free(state.id.items);
    return status;
}

void repeats_close(repeats *self)
{
    spool_clear(&self->firsts);
    spool_clear(&self->numbers);
}
