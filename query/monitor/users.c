/* A monitor's users: their moves, their lists of queries, and their safe zones. */
#include <stdlib.h>
#include <string.h>

#include "query/monitor/monitor.h"

enum { SHIFTS_PER_SLOT = 16 };

static int compare_slots(const void *a, const void *b)
{
    const uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

/* Most lists are short or nearly in order. Reused slots can put a long one in any order. */
static void sort_slots(uint32_t *slots, size_t count)
{
    for (size_t i = 1, shifts = 0; i < count; i++) {
        if (shifts > SHIFTS_PER_SLOT * count) {
            qsort(slots, count, sizeof *slots, compare_slots);
            return;
        }
        const uint32_t slot = slots[i];
        size_t at = i;
        for (; at > 0 && slots[at - 1] > slot; at--)
            slots[at] = slots[at - 1];
        slots[at] = slot;
        shifts += i - at;
    }
}

/* Makes self->found the user's list. */
static hl_status adopt_found(hl_monitor *self, moving_user *user)
{
    const uint32_t *now = self->found.items, *before = user->answers;
    const size_t count = self->found.count;
    sort_slots(self->found.items, count);
    if (count == user->answer_count &&
        (count == 0 || memcmp(now, before, count * sizeof *now) == 0))
        return HL_OK;
    TRY(events_expect(self, user, count + user->answer_count));
    for (size_t i = 0, j = 0; i < count || j < user->answer_count;) {
        const uint32_t entered = i < count ? now[i] : NO_INDEX,
                       left = j < user->answer_count ? before[j] : NO_INDEX;
        if (entered != left)
            TRY(events_note(self, user, MIN(entered, left), entered < left ? 1 : -1));
        i += entered <= left;
        j += left <= entered;
    }
    uint32_t *copy = count > 0 ? mem_copy(now, count * sizeof *now) : NULL;
    if (count > 0 && !copy)
        return HL_NO_MEMORY;
    mem_free(user->answers);
    user->answers = copy;
    user->answer_count = (uint32_t)count;
    return HL_OK;
}

static hl_status issue_zone(hl_monitor *self, uint32_t index)
{
    moving_user *user = &self->users.items[index];
    safe_disc *disc = &self->discs.items[index];
    const safe_disc before = *disc;
    *disc = (safe_disc){user->x, user->y, self->safe_radius};
    if (!self->options.safe_zones || user->zone_changed ||
        (before.x == disc->x && before.y == disc->y && before.radius == disc->radius))
        return HL_OK;
    user->zone_changed = true;
    return ARRAY_PUSH(self->rezoned, index);
}

hl_status users_evaluate(hl_monitor *self, uint32_t user)
{
    self->found.count = 0;
    self->evaluations++;
    self->users.items[user].is_stale = false;
    TRY(self->algorithm->evaluate(self, user));
    TRY(adopt_found(self, &self->users.items[user]));
    return self->algorithm->describe_zone ? issue_zone(self, user) : HL_OK;
}

void users_forget_query(hl_monitor *self, uint32_t user, uint32_t slot)
{
    moving_user *found = &self->users.items[user];
    slot_list answers = {found->answers, found->answer_count, found->answer_count};
    slot_list_remove(&answers, slot);
    found->answer_count = (uint32_t)answers.count;
}

hl_safe_zone users_safe_zone(const hl_monitor *self, uint32_t user)
{
    const safe_disc disc = self->discs.items[user];
    hl_safe_zone zone = {self->users.items[user].key, disc.x, disc.y, .radius = disc.radius};
    self->algorithm->describe_zone(self, user, &zone);
    return zone;
}

hl_status users_add(hl_monitor *self, int64_t key, uint32_t *index)
{
    if (self->free_users.count == 0) {
        if (self->users.count == NO_INDEX - 1)
            return FAIL(HL_NO_MEMORY, "a monitor holds at most 2^32 users");
        TRY(ARRAY_RESERVE(self->free_users, self->users.count + 1));
        if (self->algorithm->describe_zone)
            TRY(ARRAY_RESERVE(self->discs, self->users.count + 1));
        TRY(ARRAY_PUSH(self->users, (moving_user){0}));
        self->free_users.items[self->free_users.count++] = (uint32_t)self->users.count - 1;
    }
    *index = self->free_users.items[--self->free_users.count];
    moving_user *user = &self->users.items[*index];
    /* The slot may still be listed in `rezoned` for a former user. That entry serves the new
     * one. */
    *user = (moving_user){key, .cell = NO_INDEX, .present = true,
                          .zone_changed = user->zone_changed, .changed_in = user->changed_in};
    if (self->algorithm->describe_zone)
        self->discs.items[*index] = (safe_disc){.radius = -1};
    return index_map_add(&self->user_index, key, *index);
}

hl_status users_mark_stale(hl_monitor *self, uint32_t user)
{
    self->users.items[user].is_stale = true;
    return ARRAY_PUSH(self->stale_users, user);
}

hl_status users_refresh(hl_monitor *self)
{
    for (size_t i = 0; i < self->stale_users.count; i++)
        if (self->users.items[self->stale_users.items[i]].is_stale)
            TRY(users_evaluate(self, self->stale_users.items[i]));
    self->stale_users.count = 0;
    for (uint32_t user = 0; self->users_are_stale && user < self->users.count; user++)
        if (self->users.items[user].present)
            TRY(users_evaluate(self, user));
    self->users_are_stale = false;
    while (self->retired_slots.count > 0)
        TRY(ARRAY_PUSH(self->free_slots, self->retired_slots.items[--self->retired_slots.count]));
    return HL_OK;
}

hl_status users_collect_zones(hl_monitor *self)
{
    TRY(users_refresh(self));
    TRY(ARRAY_RESERVE(self->zones, self->rezoned.count + 1));
    self->zones.count = 0;
    for (size_t i = 0; i < self->rezoned.count; i++) {
        const uint32_t user = self->rezoned.items[i];
        self->users.items[user].zone_changed = false;
        if (self->users.items[user].present)
            self->zones.items[self->zones.count++] = users_safe_zone(self, user);
    }
    self->rezoned.count = 0;
    return HL_OK;
}

hl_status users_remove(hl_monitor *self, uint32_t index)
{
    self->found.count = 0;
    TRY(adopt_found(self, &self->users.items[index]));
    if (self->algorithm->remove)
        self->algorithm->remove(self, index);
    mem_free(self->users.items[index].answers);
    self->users.items[index].answers = NULL;
    self->users.items[index].present = self->users.items[index].is_stale = false;
    index_map_remove(&self->user_index, self->users.items[index].key);
    self->free_users.items[self->free_users.count++] = index;
    return HL_OK;
}
