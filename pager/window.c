#include "pager/window.h"

#include <string.h>

#include "base/assert.h"

/* Tuning. Direct reads go to one huge page, so that the device sees a run as one piece. The system
 * reads ahead of long runs by itself, and is told of the short ones. */
enum {
    DIRECT_BYTES = HUGE_PAGE_BYTES,
    CACHED_BYTES = 1 << 20,
    RUN_BYTES = 128 << 10,
    MOST_SLOTS = 512,
    SHORT_RUN_BYTES = RUN_BYTES / 2
};

typedef enum slot_state { SLOT_FREE, SLOT_PLANNED, SLOT_IN_FLIGHT, SLOT_ARRIVED } slot_state;

typedef struct slot {
    page_id page;
    uint32_t physical;
    uint32_t added;      /* the window's count of pages at that time */
    uint16_t next;       /* in its bucket, as a slot's number plus 1 */
    uint16_t first, end; /* the slots of its run, until that has arrived */
    page_purpose purpose;
    hl_counters *counted_in;
} slot;

struct read_window {
    const file *source;
    read_queue *queue; /* or NULL */
    hl_counters *const *counters;
    uint64_t *unused;
    uint8_t *bytes;
    size_t size, page_size, slot_count;
    uint32_t added;
    bool has_placed; /* a run, since window_start */
    size_t run_length;
    slot run[RUN_BYTES / HL_MIN_PAGE_SIZE]; /* still growing, and without slots */
    uint16_t buckets[MOST_SLOTS];
    uint8_t states[MOST_SLOTS];
    slot slots[MOST_SLOTS];
};

read_window *window_open(const file *source, uint32_t page_size, hl_counters *const *counters,
                         uint64_t *unused)
{
    read_window *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return NULL;
    const bool direct = source->entry->direct;
    self->source = source;
    self->counters = counters;
    self->unused = unused;
    self->page_size = page_size;
    self->size = direct ? DIRECT_BYTES : CACHED_BYTES;
    self->slot_count = MIN(self->size / page_size, MOST_SLOTS);
    self->bytes = direct ? mem_huge_page() : mem_reserve(self->size);
    if (!self->bytes) {
        mem_free(self);
        return NULL;
    }
    self->queue = direct ? read_queue_open() : NULL;
    return self;
}

size_t window_reach(const read_window *self)
{
    return self->slot_count / 2;
}

bool window_overlaps(const read_window *self)
{
    return self->queue != NULL;
}

/* Returns the page's slot plus 1, or 0. */
static size_t find(const read_window *self, page_id number)
{
    size_t link = self->buckets[number % MOST_SLOTS];
    while (link != 0 && self->slots[link - 1].page != number)
        link = self->slots[link - 1].next;
    return link;
}

bool window_has(const read_window *self, page_id number)
{
    for (size_t i = 0; i < self->run_length; i++)
        if (self->run[i].page == number)
            return true;
    return find(self, number) != 0;
}

page_purpose window_purpose(const read_window *self, page_id number)
{
    const size_t link = find(self, number);
    return link ? self->slots[link - 1].purpose : (page_purpose){0};
}

static void free_slot(read_window *self, size_t at)
{
    uint16_t *link = &self->buckets[self->slots[at].page % MOST_SLOTS];
    while (*link != at + 1)
        link = &self->slots[*link - 1].next;
    *link = self->slots[at].next;
    self->states[at] = SLOT_FREE;
}

/* A read is counted as it starts, so that the counts do not depend on the device's pace. */
static void begin_run(read_window *self, size_t first)
{
    for (size_t at = first; at < self->slots[first].end; at++) {
        hl_counters *counters = self->slots[at].counted_in;
        counters->page_reads++;
        counters->reads_by_role[self->slots[at].purpose.role]++;
        ++*self->unused;
        self->states[at] = SLOT_IN_FLIGHT;
    }
}

/* Pages that did not come are taken off the counts, and are read again if they are requested. */
static void end_run(read_window *self, finished_read read)
{
    const size_t end = self->slots[read.tag].end;
    for (size_t at = read.tag; at < end; at++) {
        self->states[at] = SLOT_ARRIVED;
        if (at - read.tag < read.bytes / self->page_size)
            continue;
        self->slots[at].counted_in->page_reads--;
        self->slots[at].counted_in->reads_by_role[self->slots[at].purpose.role]--;
        --*self->unused;
        free_slot(self, at);
    }
}

static void await_slot(read_window *self, size_t at)
{
    while (self->states[at] == SLOT_IN_FLIGHT)
        end_run(self, read_queue_collect(self->queue));
}

void window_close(read_window *self)
{
    if (!self)
        return;
    while (self->queue && !read_queue_is_inherited(self->queue) && read_queue_length(self->queue))
        end_run(self, read_queue_collect(self->queue));
    read_queue_close(self->queue);
    mem_release(self->bytes, self->size);
    mem_free(self);
}

/* Finds the first gap of the wanted length, or else the longest. Low slots are thus used again
 * while the processor still has them. */
static size_t find_gap(const read_window *self, size_t wanted, size_t *length)
{
    size_t best = 0;
    *length = 0;
    for (size_t from = 0; *length < wanted && from < self->slot_count;) {
        const uint8_t *found = memchr(self->states + from, SLOT_FREE, self->slot_count - from);
        if (!found)
            break;
        const size_t start = (size_t)(found - self->states);
        for (from = start; from < MIN(start + wanted, self->slot_count); from++)
            if (self->states[from] != SLOT_FREE)
                break;
        if (from - start > *length) {
            best = start;
            *length = from - start;
        }
    }
    return best;
}

/* Frees a quarter of the slots or more. A planned run goes as a whole, since its pages are of one
 * age. */
static void drop_old_pages(read_window *self)
{
    for (size_t at = 0; at < self->slot_count; at++) {
        if (self->states[at] == SLOT_FREE ||
            self->added - self->slots[at].added < self->slot_count / 4 * 3)
            continue;
        await_slot(self, at);
        if (self->states[at] != SLOT_FREE)
            free_slot(self, at);
    }
}

static void place(read_window *self, const slot *pages, size_t first, size_t length)
{
    for (size_t at = first; at < first + length; at++) {
        slot *placed = &self->slots[at];
        *placed = pages[at - first];
        placed->added = self->added;
        placed->first = (uint16_t)first;
        placed->end = (uint16_t)(first + length);
        placed->next = self->buckets[placed->page % MOST_SLOTS];
        self->buckets[placed->page % MOST_SLOTS] = (uint16_t)(at + 1);
        self->states[at] = SLOT_PLANNED;
    }
    self->added += (uint32_t)length;
    const uint64_t offset = (uint64_t)pages->physical * self->page_size;
    if (self->queue) {
        if (read_queue_length(self->queue) == READ_QUEUE_DEPTH)
            end_run(self, read_queue_collect(self->queue));
        begin_run(self, first);
        read_queue_add(self->queue, self->source, offset, self->bytes + first * self->page_size,
                       length * self->page_size, (uint32_t)first);
    } else if (self->has_placed && length * self->page_size < SHORT_RUN_BYTES) {
        file_expect(self->source, offset, length * self->page_size);
    }
    self->has_placed = true;
}

static void place_run(read_window *self)
{
    for (size_t done = 0, length; done < self->run_length; done += length) {
        const size_t wanted = self->run_length - done;
        size_t first = find_gap(self, wanted, &length);
        if (length < wanted) {
            drop_old_pages(self);
            first = find_gap(self, wanted, &length);
        }
        ASSERT(length > 0);
        place(self, self->run + done, first, length);
    }
    self->run_length = 0;
}

void window_add(read_window *self, page_id number, uint32_t physical, page_purpose purpose)
{
    if (self->run_length > 0 && (physical != self->run[self->run_length - 1].physical + 1 ||
                                 self->run_length * self->page_size >= RUN_BYTES))
        place_run(self);
    self->run[self->run_length++] =
        (slot){number, physical, .purpose = purpose, .counted_in = *self->counters};
}

void window_start(read_window *self)
{
    place_run(self);
    self->has_placed = false;
    if (self->queue)
        read_queue_start(self->queue);
}

static void read_run_now(read_window *self, size_t first)
{
    const slot *start = &self->slots[first];
    begin_run(self, first);
    const size_t bytes = file_read_some(self->source, (uint64_t)start->physical * self->page_size,
                                        self->bytes + first * self->page_size,
                                        (start->end - first) * self->page_size);
    end_run(self, (finished_read){(uint32_t)first, bytes});
}

bool window_take(read_window *self, page_id number, page_header *page)
{
    if (self->run_length > 0)
        place_run(self);
    const size_t link = find(self, number);
    if (link == 0)
        return false;
    const size_t at = link - 1;
    if (self->states[at] == SLOT_PLANNED)
        read_run_now(self, self->slots[at].first);
    await_slot(self, at);
    if (self->states[at] != SLOT_ARRIVED)
        return false;
    memcpy(page, self->bytes + at * self->page_size, self->page_size);
    free_slot(self, at);
    --*self->unused;
    return true;
}
