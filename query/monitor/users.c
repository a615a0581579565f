/* A monitor's users: their moves, their lists of queries, and their safe zones. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "query/monitor/guard.h"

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
    if (!self->options.safe_zones || user->zone_is_news ||
        (before.x == disc->x && before.y == disc->y && before.radius == disc->radius))
        return HL_OK;
    user->zone_is_news = true;
    return ARRAY_PUSH(self->rezoned, index);
}

hl_status monitor_place(hl_monitor *self, uint32_t user)
{
    self->found.count = 0;
    TRY(self->algorithm->place(self, user));
    TRY(adopt_found(self, &self->users.items[user]));
    return self->algorithm->describe_zone ? issue_zone(self, user) : HL_OK;
}

void monitor_forget(hl_monitor *self, uint32_t user, uint32_t slot)
{
    moving_user *found = &self->users.items[user];
    slot_list answers = {found->answers, found->answer_count, found->answer_count};
    slot_list_remove(&answers, slot);
    found->answer_count = (uint32_t)answers.count;
}

static hl_safe_zone zone_of(const hl_monitor *self, uint32_t user)
{
    const safe_disc disc = self->discs.items[user];
    hl_safe_zone zone = {self->users.items[user].key, disc.x, disc.y, .radius = disc.radius};
    self->algorithm->describe_zone(self, user, &zone);
    return zone;
}

bool hl_safe_zone_contains(const hl_safe_zone *zone, double x, double y)
{
    if (metric_admit(HL_PLANE, &x, &y) != HL_OK)
        return false;
    const vec at = {x, y, 0}, centre = {zone->x, zone->y, 0},
              facility = {zone->facility.x, zone->facility.y, 0};
    if (vec_equal(at, centre))
        return true;
    if (!(distance2(at, centre) < zone->radius * zone->radius) || x < zone->box.x0 ||
        x > zone->box.x1 || y < zone->box.y0 || y > zone->box.y1)
        return false;
    for (size_t i = 0; i < zone->rival_count; i++)
        if (compare_distances(at, (vec){zone->rivals[i].x, zone->rivals[i].y, 0}, facility) < 0)
            return false;
    return true;
}

static hl_status add_user(hl_monitor *self, int64_t key, uint32_t *index)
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
    /* The place in the list of news may be a former user's, and serves the new one as well. */
    *user =
        (moving_user){key, .place = NO_INDEX, .present = true, .zone_is_news = user->zone_is_news};
    if (self->algorithm->describe_zone)
        self->discs.items[*index] = (safe_disc){.radius = -1};
    return index_map_add(&self->user_index, key, *index);
}

/* Users are often numbered in the order in which they came, which spares the table's cache miss. */
static uint32_t find_user(hl_monitor *self, int64_t key)
{
    const uint64_t guess = (uint64_t)key - self->key_offset;
    if (guess < self->users.count && self->users.items[guess].key == key &&
        self->users.items[guess].present)
        return (uint32_t)guess;
    const uint32_t index = index_map_get(&self->user_index, key);
    self->key_offset = (uint64_t)key - index;
    return index;
}

static hl_status move(hl_monitor *self, int64_t key, double x, double y)
{
    uint32_t index = find_user(self, key);
    const bool is_current = index != NO_INDEX && !self->users_are_stale;
    bool silent = false;
    if (index == NO_INDEX) {
        TRY(add_user(self, key, &index));
    } else if (self->algorithm->describe_zone && is_current) {
        const hl_safe_zone zone = zone_of(self, index);
        silent = hl_safe_zone_contains(&zone, x, y);
    }
    self->users.items[index].x = x;
    self->users.items[index].y = y;
    self->stats.moves++;
    self->stats.moves_within_zone += silent;
    if (silent ||
        (is_current && self->algorithm->is_settled && self->algorithm->is_settled(self, index)))
        return HL_OK;
    return monitor_place(self, index);
}

hl_status hl_monitor_move(hl_monitor *monitor, int64_t user, double x, double y)
{
    TRY(monitor_ready(monitor));
    TRY(metric_admit(monitor->facilities.metric, &x, &y));
    return monitor_changed(monitor, move(monitor, user, x, y));
}

hl_status hl_monitor_remove(hl_monitor *monitor, int64_t user)
{
    TRY(monitor_ready(monitor));
    const uint32_t index = index_map_get(&monitor->user_index, user);
    if (index == NO_INDEX)
        return FAIL(HL_NOT_FOUND, "there is no user %" PRId64, user);
    monitor->found.count = 0;
    TRY(monitor_changed(monitor, adopt_found(monitor, &monitor->users.items[index])));
    if (monitor->algorithm->remove)
        monitor->algorithm->remove(monitor, index);
    mem_free(monitor->users.items[index].answers);
    monitor->users.items[index].answers = NULL;
    monitor->users.items[index].present = false;
    index_map_remove(&monitor->user_index, user);
    monitor->free_users.items[monitor->free_users.count++] = index;
    return HL_OK;
}

hl_status monitor_refresh_users(hl_monitor *self)
{
    for (uint32_t user = 0; self->users_are_stale && user < self->users.count; user++)
        if (self->users.items[user].present)
            TRY(monitor_place(self, user));
    self->users_are_stale = false;
    while (self->retired_slots.count > 0)
        TRY(ARRAY_PUSH(self->free_slots, self->retired_slots.items[--self->retired_slots.count]));
    return HL_OK;
}

static hl_status collect_zones(hl_monitor *self)
{
    TRY(monitor_refresh_users(self));
    TRY(ARRAY_RESERVE(self->zones, self->rezoned.count + 1));
    self->zones.count = 0;
    for (size_t i = 0; i < self->rezoned.count; i++) {
        const uint32_t user = self->rezoned.items[i];
        self->users.items[user].zone_is_news = false;
        if (self->users.items[user].present)
            self->zones.items[self->zones.count++] = zone_of(self, user);
    }
    self->rezoned.count = 0;
    return HL_OK;
}

hl_status hl_monitor_new_zones(hl_monitor *monitor, const hl_safe_zone **zones, size_t *count)
{
    TRY(monitor_ready(monitor));
    if (!monitor->options.safe_zones)
        return FAIL(HL_INVALID, "this monitor was opened without safe_zones");
    TRY(monitor_changed(monitor, collect_zones(monitor)));
    *zones = monitor->zones.items;
    *count = monitor->zones.count;
    return HL_OK;
}
