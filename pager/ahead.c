#include "pager/ahead.h"

#include <string.h>

#include "base/radix.h"

/* Tuning. A stream may step over a few pages, such as a tree's inner nodes among its leaves. */
enum { LEAST_STREAM = 8, LONGEST_STEP = 3 };

/* Members of a common pool would read pages twice, which is worth it only for direct reads. */
bool pager_reads_ahead(const pager *self)
{
    const hl_pool_options *options = &self->options;
    return !self->ahead.on_demand && self->ahead.rule != AHEAD_NOTHING && !self->writer &&
           !options->trace && (options->pages == 0 || options->pages >= LEAST_POOL_TO_READ_AHEAD) &&
           (!self->common.pool || options->direct);
}

/* A forked child must first take its read lock, which its first miss does. */
static bool may_start_reads(const pager *self)
{
    return pager_reads_ahead(self) && !self->pages.entry->inherited;
}

static read_window *usable_window(pager *self)
{
    if (!may_start_reads(self))
        return NULL;
    if (!self->ahead.window)
        self->ahead.window =
            window_open(&self->pages, self->page_size, &self->counters, &self->ahead.unused);
    return self->ahead.window;
}

size_t pager_overlap(pager *self)
{
    const read_window *ahead = self->options.direct ? usable_window(self) : NULL;
    return ahead && window_overlaps(ahead) ? window_reach(ahead) : 0;
}

static bool is_in_pool(const pager *self, page_id number)
{
    return pager_ready_frame(self, number) != 0 ||
           (self->common.pool && common_pool_find(self->common.pool, number));
}

bool pager_expect_one(pager *self, page_id number, page_purpose purpose)
{
    if (is_in_pool(self, number))
        return false;
    const uint32_t physical = page_map_get(&self->state->map, number).physical;
    read_window *ahead = physical != 0 ? usable_window(self) : NULL;
    if (!ahead || window_has(ahead, number))
        return false;
    window_add(ahead, number, physical, purpose);
    return true;
}

void pager_start_reads(pager *self)
{
    if (self->ahead.window && !self->pages.entry->inherited)
        window_start(self->ahead.window);
}

hl_status pager_expect(pager *self, const page_id *pages, size_t *count, hl_role role, bool passing)
{
    size_t first = 0;
    while (first < *count && is_in_pool(self, pages[first]))
        first++;
    if (first == *count || !may_start_reads(self))
        return HL_OK;
    const read_window *ahead = usable_window(self);
    if (!ahead)
        return HL_NO_MEMORY;
    /* A caller whose reads overlap its work has two lists under way. */
    const size_t taken =
        MIN(*count - first, window_reach(ahead) / (window_overlaps(ahead) ? 2 : 1));
    /* In the order of the file, so that neighbours merge. */
    uint64_t places[taken], scratch[taken];
    for (size_t i = 0; i < taken; i++) {
        const page_id number = pages[first + i];
        places[i] = (uint64_t)page_map_get(&self->state->map, number).physical << 32 | number;
    }
    radix_sort(places, scratch, taken, 1);
    for (size_t i = 0; i < taken; i++)
        (void)pager_expect_one(self, (page_id)places[i],
                               (page_purpose){(uint8_t)role, passing, false});
    pager_start_reads(self);
    *count = first + taken;
    return HL_OK;
}

void pager_drop_ahead(pager *self)
{
    window_close(self->ahead.window);
    self->ahead.window = NULL;
    memset(self->ahead.streams, 0, sizeof self->ahead.streams);
}

/* Moves to the front the stream that this miss continues, or a new one in place of the oldest. */
static miss_stream *follow(miss_stream *streams, page_id number)
{
    size_t i = 0;
    while (i < AHEAD_STREAMS && number - streams[i].last - 1 >= LONGEST_STEP)
        i++;
    miss_stream found = i < AHEAD_STREAMS ? streams[i] : (miss_stream){0};
    found.last = number;
    found.length++;
    memmove(streams + 1, streams, MIN(i, AHEAD_STREAMS - 1) * sizeof *streams);
    streams[0] = found;
    return streams;
}

/* A stream reads no farther ahead than it has come, which bounds what is read in vain. */
hl_status pager_guess(pager *self, page_id number, hl_role role)
{
    const ahead_rule rule = self->ahead.rule;
    if (rule >= AHEAD_EXPECTED || !may_start_reads(self))
        return HL_OK;
    miss_stream *stream = follow(self->ahead.streams, number);
    if (stream->length < LEAST_STREAM)
        return HL_OK;
    const read_window *ahead = usable_window(self);
    if (!ahead)
        return HL_NO_MEMORY;
    const size_t depth = MIN(stream->length, window_reach(ahead) / 2);
    if (stream->guessed_to > number + depth / 2)
        return HL_OK;
    const page_purpose purpose = {(uint8_t)role, rule == AHEAD_SCANNING, true};
    const page_id last = (page_id)MIN(number + depth, self->state->map.count - 1);
    for (page_id page = MAX(stream->guessed_to, number); page < last;)
        (void)pager_expect_one(self, ++page, purpose);
    stream->guessed_to = last;
    pager_start_reads(self);
    return HL_OK;
}
