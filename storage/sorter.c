#include "storage/sorter.h"

#include <stdlib.h>

#include "base/heap.h"
#include "base/memory.h"
#include "storage/file.h"

/* For correctness, half of the least memory must hold two windows, or merging makes no progress. */
enum { MIN_MEMORY = 64 << 10, MIN_WINDOW_BYTES = 4 << 10 };

/* Tuning. Scratch memory below WORTH_DISCARDING is kept, since a reset sorter needs it again. */
enum { READING_MEMORY = 64 << 20, WORTH_DISCARDING = 16 << 20 };

/* A sorted stretch of the temporary file, and the part of it that is in memory while merging. */
typedef struct run {
    uint64_t next, end; /* in records */
    uint64_t *window;
    const uint64_t *head, *window_end;
} run;

typedef struct run_head {
    uint64_t key;
    size_t run;
} run_head;

struct sorter {
    const char *directory;
    size_t words;
    uint64_t *memory;      /* room for capacity records, then scratch of the same size */
    size_t capacity, most; /* in records; runs are spilled only once capacity has grown to most */
    size_t buffered, given;
    uint64_t count;
    bool reading;
    file spill;
    uint64_t spilled;
    ARRAY(run) runs;
    ARRAY(run_head) heap;
    size_t window_records;
    uint64_t current[MAX_RECORD_WORDS];
};

workspace workspace_share(workspace whole, size_t eighths)
{
    return (workspace){whole.directory, whole.memory / 8 * eighths};
}

workspace workspace_for_reading(void)
{
    const char *directory = getenv("TMPDIR");
    return (workspace){directory && *directory ? directory : "/tmp", READING_MEMORY};
}

static size_t record_bytes(const sorter *self)
{
    return self->words * sizeof(uint64_t);
}

hl_status sorter_open(workspace space, size_t words, sorter **out)
{
    sorter *self = mem_zeroed(1, sizeof *self);
    *out = NULL;
    if (!self)
        return HL_NO_MEMORY;
    self->directory = space.directory;
    self->words = words;
    self->most = MAX(space.memory, MIN_MEMORY) / 2 / record_bytes(self);
    *out = self;
    return HL_OK;
}

static hl_status grow(sorter *self)
{
    const size_t with_scratch = 2 * record_bytes(self);
    const size_t capacity = mem_next_capacity(self->capacity, self->most, with_scratch);
    uint64_t *memory =
        mem_extend(self->memory, self->capacity * with_scratch, capacity * with_scratch);
    if (!memory)
        return HL_NO_MEMORY;
    self->memory = memory;
    self->capacity = capacity;
    return HL_OK;
}

static void sort_buffered(sorter *self)
{
    radix_sort(self->memory, self->memory + self->buffered * self->words, self->buffered,
               self->words);
}

static hl_status write_records(sorter *self, const uint64_t *records, size_t count)
{
    const size_t size = record_bytes(self);
    TRY(file_write(&self->spill, self->spilled * size, records, count * size));
    self->spilled += count;
    return HL_OK;
}

static hl_status spill_run(sorter *self)
{
    if (!self->spill.path)
        TRY(file_open_temporary(&self->spill, self->directory));
    sort_buffered(self);
    TRY(ARRAY_PUSH(self->runs,
                   (run){.next = self->spilled, .end = self->spilled + self->buffered}));
    TRY(write_records(self, self->memory, self->buffered));
    self->buffered = 0;
    return HL_OK;
}

hl_status sorter_add(sorter *self, const uint64_t *record)
{
    if (self->buffered == self->capacity)
        TRY(self->capacity < self->most ? grow(self) : spill_run(self));
    uint64_t *slot = self->memory + self->buffered++ * self->words;
    for (size_t word = 0; word < self->words; word++)
        slot[word] = record[word];
    self->count++;
    return HL_OK;
}

static hl_status fill_window(const sorter *self, run *source)
{
    const size_t count = MIN(self->window_records, source->end - source->next);
    TRY(file_read(&self->spill, source->next * record_bytes(self), source->window,
                  count * record_bytes(self)));
    source->next += count;
    source->head = source->window;
    source->window_end = source->window + count * self->words;
    return HL_OK;
}

/* Of equal keys the earlier run's goes first, which keeps the sort stable. */
static bool precedes(run_head a, run_head b)
{
    return (a.key < b.key) | ((a.key == b.key) & (a.run < b.run));
}

DEFINE_HEAP(merge_heap, run_head, precedes)

/* The runs share the first half of the memory. */
static hl_status start_merge(sorter *self, size_t first, size_t count)
{
    TRY(ARRAY_RESERVE(self->heap, count));
    self->window_records = self->capacity / count;
    self->heap.count = count;
    for (size_t i = count; i-- > 0;) {
        run *source = &self->runs.items[first + i];
        source->window = self->memory + i * self->window_records * self->words;
        TRY(fill_window(self, source));
        merge_heap_sift_down(self->heap.items, count, i, (run_head){source->head[0], first + i});
    }
    return HL_OK;
}

static hl_status merge_one(sorter *self, uint64_t *out)
{
    const size_t winner = self->heap.items[0].run;
    run *source = &self->runs.items[winner];
    for (size_t word = 0; word < self->words; word++)
        out[word] = source->head[word];
    source->head += self->words;
    if (source->head == source->window_end)
        TRY(fill_window(self, source));
    if (source->head < source->window_end)
        merge_heap_sift_down(self->heap.items, self->heap.count, 0,
                             (run_head){source->head[0], winner});
    else
        (void)merge_heap_pop(self->heap.items, &self->heap.count);
    return HL_OK;
}

static hl_status merge_to_run(sorter *self, size_t first, size_t count, run *merged)
{
    uint64_t *output = self->memory + self->capacity * self->words;
    const uint64_t start = self->spilled;
    TRY(start_merge(self, first, count));
    while (self->heap.count > 0) {
        size_t filled = 0;
        while (self->heap.count > 0 && filled < self->capacity)
            TRY(merge_one(self, output + filled++ * self->words));
        TRY(write_records(self, output, filled));
    }
    *merged = (run){.next = start, .end = self->spilled};
    return HL_OK;
}

static hl_status start_reading(sorter *self)
{
    self->reading = true;
    if (self->count == 0)
        return HL_OK;
    if (self->runs.count == 0) {
        const size_t size = self->buffered * record_bytes(self);
        sort_buffered(self);
        if (size >= WORTH_DISCARDING)
            mem_discard((uint8_t *)self->memory + size, size);
        return HL_OK;
    }
    TRY(spill_run(self));
    const size_t fan_in = self->capacity * record_bytes(self) / MIN_WINDOW_BYTES;
    while (self->runs.count > fan_in) {
        size_t merged = 0;
        for (size_t first = 0; first < self->runs.count; first += fan_in)
            TRY(merge_to_run(self, first, MIN(fan_in, self->runs.count - first),
                             &self->runs.items[merged++]));
        self->runs.count = merged;
    }
    return start_merge(self, 0, self->runs.count);
}

hl_status sorter_next(sorter *self, const uint64_t **record)
{
    *record = NULL;
    if (!self->reading)
        TRY(start_reading(self));
    if (self->given < self->buffered) {
        *record = self->memory + self->given++ * self->words;
    } else if (self->heap.count > 0) {
        TRY(merge_one(self, self->current));
        *record = self->current;
    }
    return HL_OK;
}

uint64_t sorter_count(const sorter *self)
{
    return self->count;
}

void sorter_reset(sorter *self)
{
    self->buffered = self->given = self->runs.count = self->heap.count = 0;
    self->count = self->spilled = 0;
    self->reading = false;
}

void sorter_close(sorter *self)
{
    if (!self)
        return;
    file_close(&self->spill);
    mem_release(self->memory, 2 * self->capacity * record_bytes(self));
    mem_free(self->runs.items);
    mem_free(self->heap.items);
    mem_free(self);
}
