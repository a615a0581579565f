#include "database/records/record_sorter.h"

#include "base/heap.h"
#include "storage/spool.h"

/* Tuning. */
enum { SPILL_BUFFER_BYTES = 64 << 10, PREFETCH_DISTANCE = 8 };

/* In memory and in runs, a record's bytes follow this. */
typedef struct record_header {
    curve_position at;
    uint64_t size;
} record_header;

/* What is left of a sorted stretch of the spool. */
typedef struct run {
    uint64_t next, end;
} run;

typedef struct run_head {
    record_header header;
    size_t source; /* among the runs being merged */
} run_head;

struct record_sorter {
    size_t memory;
    uint8_t *buffer;
    size_t used, capacity, buffered; /* bytes, bytes, records */
    positioned *order;               /* the buffered records' offsets, once sorted */
    size_t given;
    bool reading;
    spool spill;
    ARRAY(run) runs;
    size_t first_run; /* those before it have been merged into later ones */
    spool_cursor *cursors;
    ARRAY(run_head) heap;
    byte_buffer current;
};

hl_status record_sorter_open(workspace space, record_sorter **out)
{
    *out = mem_zeroed(1, sizeof **out);
    if (!*out)
        return HL_NO_MEMORY;
    (*out)->memory = space.memory;
    (*out)->spill = spool_make(space.directory, SPILL_BUFFER_BYTES);
    return HL_OK;
}

static size_t order_bytes(size_t records)
{
    return 2 * records * sizeof(positioned);
}

static record_header header_at(const record_sorter *self, size_t offset)
{
    record_header header;
    memcpy(&header, self->buffer + offset, sizeof header);
    return header;
}

static hl_status sort_buffered(record_sorter *self)
{
    self->order = mem_reserve(order_bytes(self->buffered));
    if (!self->order)
        return HL_NO_MEMORY;
    for (size_t i = 0, offset = 0; i < self->buffered; i++) {
        const record_header header = header_at(self, offset);
        self->order[i] = (positioned){header.at, offset};
        offset += sizeof header + header.size;
    }
    positions_sort(self->order, self->buffered);
    return HL_OK;
}

static void forget_buffered(record_sorter *self)
{
    mem_release(self->order, order_bytes(self->buffered));
    self->order = NULL;
    self->used = self->buffered = self->given = 0;
}

/* Returns the next sorted record in memory. */
static byte_span take_buffered(record_sorter *self, record_header *header)
{
    if (self->given + PREFETCH_DISTANCE < self->buffered)
        __builtin_prefetch(self->buffer + self->order[self->given + PREFETCH_DISTANCE].value);
    const size_t offset = self->order[self->given++].value;
    *header = header_at(self, offset);
    return (byte_span){self->buffer + offset + sizeof *header, header->size};
}

static hl_status spill_record(record_sorter *self, const record_header *header, byte_span record)
{
    TRY(spool_append(&self->spill, header, sizeof *header));
    return record.size > 0 ? spool_append(&self->spill, record.bytes, record.size) : HL_OK;
}

static hl_status spill_run(record_sorter *self)
{
    const uint64_t start = spool_size(&self->spill);
    TRY(sort_buffered(self));
    while (self->given < self->buffered) {
        record_header header;
        const byte_span record = take_buffered(self, &header);
        TRY(spill_record(self, &header, record));
    }
    forget_buffered(self);
    return ARRAY_PUSH(self->runs, (run){start, spool_size(&self->spill)});
}

hl_status record_sorter_add(record_sorter *self, curve_position at, byte_span record)
{
    const record_header header = {at, record.size};
    const size_t size = sizeof header + record.size;
    if (self->buffered > 0 && self->used + size + order_bytes(self->buffered + 1) > self->memory)
        TRY(spill_run(self));
    if (self->used + size > self->capacity) {
        const size_t capacity =
            MAX(mem_next_capacity(self->capacity, self->memory, 1), self->used + size);
        uint8_t *larger = mem_extend(self->buffer, self->capacity, capacity);
        if (!larger)
            return HL_NO_MEMORY;
        self->buffer = larger;
        self->capacity = capacity;
    }
    memcpy(self->buffer + self->used, &header, sizeof header);
    if (record.size > 0)
        memcpy(self->buffer + self->used + sizeof header, record.bytes, record.size);
    self->used += size;
    self->buffered++;
    return HL_OK;
}

static bool head_precedes(run_head a, run_head b)
{
    return position_precedes(a.header.at, b.header.at);
}

DEFINE_HEAP(head_heap, run_head, head_precedes)

static hl_status read_run(record_sorter *self, size_t source, void *bytes, size_t size)
{
    run *rest = &self->runs.items[self->first_run + source];
    rest->next += size;
    return size > 0 ? spool_cursor_read(&self->cursors[source], rest->next - size, bytes, size)
                    : HL_OK;
}

static hl_status queue_head(record_sorter *self, size_t source)
{
    const run rest = self->runs.items[self->first_run + source];
    run_head head = {.source = source};
    if (rest.next == rest.end)
        return HL_OK;
    TRY(read_run(self, source, &head.header, sizeof head.header));
    head_heap_push(self->heap.items, &self->heap.count, head);
    return HL_OK;
}

static hl_status start_merge(record_sorter *self, size_t count)
{
    for (size_t source = 0; source < count; source++) {
        spool_cursor_start(&self->cursors[source], &self->spill);
        TRY(queue_head(self, source));
    }
    return HL_OK;
}

static hl_status merge_one(record_sorter *self, record_header *header, byte_span *record)
{
    const run_head head = head_heap_pop(self->heap.items, &self->heap.count);
    TRY(ARRAY_RESERVE(self->current, head.header.size));
    TRY(read_run(self, head.source, self->current.items, head.header.size));
    *header = head.header;
    *record = (byte_span){self->current.items, head.header.size};
    return queue_head(self, head.source);
}

static hl_status merge_to_run(record_sorter *self, size_t count)
{
    const uint64_t start = spool_size(&self->spill);
    TRY(start_merge(self, count));
    while (self->heap.count > 0) {
        record_header header;
        byte_span record;
        TRY(merge_one(self, &header, &record));
        TRY(spill_record(self, &header, record));
    }
    self->first_run += count;
    return ARRAY_PUSH(self->runs, (run){start, spool_size(&self->spill)});
}

static hl_status start_reading(record_sorter *self)
{
    self->reading = true;
    if (self->runs.count == 0)
        return self->buffered > 0 ? sort_buffered(self) : HL_OK;
    TRY(spill_run(self));
    mem_release(self->buffer, self->capacity);
    self->buffer = NULL;
    const size_t fan_in = MIN(MAX(self->memory / sizeof(spool_cursor), 2), self->runs.count);
    self->cursors = mem_alloc(fan_in, sizeof *self->cursors);
    if (!self->cursors)
        return HL_NO_MEMORY;
    TRY(ARRAY_RESERVE(self->heap, fan_in));
    for (size_t left; (left = self->runs.count - self->first_run) > fan_in;)
        TRY(merge_to_run(self, MIN(fan_in, left - fan_in + 1)));
    return start_merge(self, fan_in);
}

hl_status record_sorter_next(record_sorter *self, curve_position *at, byte_span *record,
                             bool *found)
{
    record_header header = {CURVE_END, 0};
    if (!self->reading)
        TRY(start_reading(self));
    *found = self->given < self->buffered || self->heap.count > 0;
    if (self->given < self->buffered)
        *record = take_buffered(self, &header);
    else if (self->heap.count > 0)
        TRY(merge_one(self, &header, record));
    *at = header.at;
    return HL_OK;
}

void record_sorter_close(record_sorter *self)
{
    if (!self)
        return;
    forget_buffered(self);
    mem_release(self->buffer, self->capacity);
    spool_clear(&self->spill);
    mem_free(self->runs.items);
    mem_free(self->cursors);
    mem_free(self->heap.items);
    mem_free(self->current.items);
    mem_free(self);
}
