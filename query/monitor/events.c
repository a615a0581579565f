/* Nets out the changes between two ticks. */
#include "base/radix.h"
#include "query/monitor/monitor.h"

enum { EVENT_WORDS = sizeof(pending_event) / sizeof(uint64_t), FEW_EVENTS = 4096 };

static void swap_leading_words(pending_event *events, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint64_t first = events[i].key_word;
        events[i].key_word = events[i].serial;
        events[i].serial = first;
    }
}

/* Leaves one event for each pair that changed, by query in order of watching and then by user. */
static hl_status net_out(hl_monitor *self)
{
    const size_t count = self->pending.count;
    TRY(ARRAY_RESERVE(self->pending, 2 * count + 1));
    pending_event *events = self->pending.items;
    for (int pass = 0; pass < 2; pass++) {
        radix_sort((uint64_t *)events, (uint64_t *)(events + count), count, EVENT_WORDS);
        swap_leading_words(events, count);
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const pending_event event = events[i];
        if (kept > 0 && events[kept - 1].serial == event.serial &&
            events[kept - 1].key_word == event.key_word)
            kept--; /* a pair's changes alternate, so two in a row cancel */
        else if (self->queries.items[event.slot].serial == event.serial)
            events[kept++] = event;
    }
    self->pending.count = kept;
    self->pending_limit = kept;
    self->repeats = 0;
    return HL_OK;
}

/* Cancels opposite events now and then, so that memory stays bounded between ticks. A user's first
 * change in a tick has nothing to cancel. */
hl_status events_expect(hl_monitor *self, moving_user *user, size_t count)
{
    if (user->changed_in == self->tick_number)
        self->repeats += count;
    user->changed_in = self->tick_number;
    return self->repeats > self->pending_limit + FEW_EVENTS ? net_out(self) : HL_OK;
}

hl_status events_note(hl_monitor *self, const moving_user *user, uint32_t slot, int32_t change)
{
    const uint64_t serial = self->queries.items[slot].serial;
    if (serial == 0)
        return HL_OK;
    return ARRAY_PUSH(self->pending,
                      (pending_event){word_of_integer(user->key), serial, slot, change});
}

hl_status events_publish(hl_monitor *self)
{
    TRY(net_out(self));
    TRY(ARRAY_RESERVE(self->events, self->pending.count + 1));
    self->events.count = self->pending.count;
    for (size_t i = 0; i < self->pending.count; i++) {
        const pending_event *event = &self->pending.items[i];
        self->events.items[i] = (hl_event){self->queries.items[event->slot].key,
                                           integer_of_word(event->key_word), event->change > 0};
    }
    self->pending.count = self->pending_limit = 0;
    self->tick_number++;
    self->stats.events += self->events.count;
    return HL_OK;
}
