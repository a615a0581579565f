/* The public functions of a monitor, and its table of algorithms. */
#include <inttypes.h>
#include <string.h>

#include "query/monitor/monitor.h"

enum { DEFAULT_GRID = 64, RETIRED_SLOTS = 256 };

static const monitor_algorithm *const algorithms[] = {&monitor_auto, &monitor_zones, &monitor_lazy,
                                                      &monitor_voronoi, &monitor_circles};

static const monitor_algorithm *algorithm_at(hl_query_kind kind, size_t position)
{
    for (size_t i = 0; i < COUNT_OF(algorithms); i++)
        if (((kind == HL_RKNN && algorithms[i]->for_rknn) ||
             (kind == HL_RANN && algorithms[i]->for_rann)) &&
            position-- == 0)
            return algorithms[i];
    return NULL;
}

const char *hl_monitor_algorithm_name(hl_query_kind kind, size_t position)
{
    const monitor_algorithm *found = algorithm_at(kind, position);
    return found ? found->name : NULL;
}

static hl_status choose_algorithm(const hl_layer *layer, const hl_monitor_options *options,
                                  const monitor_algorithm **out)
{
    const hl_query_kind kind = options->k > 0 ? HL_RKNN : HL_RANN;
    const char *name = options->algorithm ? options->algorithm : "auto";
    size_t position = 0;
    while ((*out = algorithm_at(kind, position++)) && strcmp((*out)->name, name) != 0)
        continue;
    if (!*out)
        return FAIL(HL_INVALID, "there is no algorithm %s for this monitor; choose from %s", name,
                    kind == HL_RKNN ? "auto, infzone, lazy" : "auto, voronoi, infzone");
    if (options->safe_zones && (kind == HL_RKNN || layer_metric(layer) != HL_PLANE))
        return FAIL(HL_UNSUPPORTED, "safe zones are given with the `factor` option, on a layer "
                                    "loaded with the `metric` option set to plane");
    if ((*out)->planar && layer_metric(layer) != HL_PLANE)
        return FAIL(HL_UNSUPPORTED,
                    "%s is a planar algorithm and layer %s is on the sphere; use auto, or load it "
                    "with the `metric` option set to plane",
                    name, layer->name);
    if ((*out)->needs_vortree && layer->index != HL_VORTREE)
        return FAIL(HL_UNSUPPORTED,
                    "%s needs a VoR-tree, and layer %s has none; load it with the `index` option "
                    "set to vortree",
                    name, layer->name);
    if (*out == &monitor_auto && options->safe_zones)
        *out = &monitor_auto_with_zones;
    return HL_OK;
}

static hl_status check_options(const hl_monitor_options *options)
{
    if (!options || (options->k == 0) == (options->factor == 0))
        return FAIL(HL_INVALID, "a monitor takes either k, which must be at least 1, or a factor");
    if (options->k == 0 && !(options->factor >= 1 && options->factor <= HL_MAX_FACTOR))
        return FAIL(HL_INVALID, "the factor must be from 1 to %g, not %g", HL_MAX_FACTOR,
                    options->factor);
    if (options->grid > HL_MAX_GRID)
        return FAIL(HL_INVALID, "a grid has at most %d cells a side", HL_MAX_GRID);
    return HL_OK;
}

hl_status hl_monitor_open(hl_reader *reader, const hl_layer *layer,
                          const hl_monitor_options *options, hl_monitor **monitor)
{
    const monitor_algorithm *chosen;
    *monitor = NULL;
    TRY(reader_owns(reader, layer));
    TRY(check_options(options));
    TRY(choose_algorithm(layer, options, &chosen));
    hl_monitor *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    const tree_view view = {&reader->pages, &layer->tree, HL_ROLE_FACILITIES};
    *self = (hl_monitor){chosen, mem_zeroed(1, chosen->state_size), *options, .layer = layer,
                         .tick_number = 1};
    self->options.grid = options->grid ? options->grid : DEFAULT_GRID;
    self->facilities =
        (search){.reader = reader,
                 .metric = layer_metric(layer),
                 .facilities = view,
                 .users = view,
                 .limit = options->k ? MIN(options->k, layer->tree.root.points + 1) : 1,
                 .factor = options->k ? 1 : options->factor};
    const hl_status status = self->state ? chosen->open(self) : HL_NO_MEMORY;
    if (status == HL_OK)
        *monitor = self;
    else
        hl_monitor_close(self);
    return status;
}

static void free_query_data(const hl_monitor *self, watched_query *query)
{
    if (query->data)
        self->algorithm->release_query(query->data);
    mem_free(query->data);
    query->data = NULL;
}

void hl_monitor_close(hl_monitor *monitor)
{
    if (!monitor)
        return;
    for (size_t slot = 0; slot < monitor->queries.count; slot++)
        free_query_data(monitor, &monitor->queries.items[slot]);
    if (monitor->state)
        monitor->algorithm->close(monitor);
    for (size_t user = 0; user < monitor->users.count; user++)
        mem_free(monitor->users.items[user].answers);
    void *const blocks[] = {monitor->state,
                            monitor->users.items,
                            monitor->discs.items,
                            monitor->free_users.items,
                            monitor->stale_users.items,
                            monitor->user_index.slots,
                            monitor->queries.items,
                            monitor->free_slots.items,
                            monitor->retired_slots.items,
                            monitor->query_index.slots,
                            monitor->found.items,
                            monitor->pending.items,
                            monitor->events.items,
                            monitor->rezoned.items,
                            monitor->zones.items};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        mem_free(blocks[i]);
    mem_free(monitor);
}

static hl_status monitor_ready(const hl_monitor *self)
{
    return self->broken ? FAIL(HL_INVALID, "an earlier call on this monitor failed; close it")
                        : HL_OK;
}

/* Returns status, having marked the monitor as broken unless that is HL_OK. */
static hl_status monitor_changed(hl_monitor *self, hl_status status)
{
    self->broken |= status != HL_OK;
    return status;
}

static hl_status note_site(search *found)
{
    *(vec *)found->context = found->q;
    return HL_OK;
}

static hl_status watch(hl_monitor *self, int64_t key, vec at)
{
    if (self->retired_slots.count > self->query_index.count + RETIRED_SLOTS ||
        self->stale_users.count > 2 * self->users.count)
        TRY(users_refresh(self));
    if (self->free_slots.count == 0) {
        TRY(ARRAY_PUSH(self->queries, (watched_query){0}));
        TRY(ARRAY_PUSH(self->free_slots, (uint32_t)self->queries.count - 1));
    }
    const uint32_t slot = self->free_slots.items[--self->free_slots.count];
    self->queries.items[slot] = (watched_query){key, ++self->watches, at, NULL};
    self->facilities.q = at;
    self->users_are_stale |= !self->algorithm->updates_users;
    TRY(index_map_add(&self->query_index, key, slot));
    if (self->algorithm->query_size > 0) {
        self->queries.items[slot].data = mem_zeroed(1, self->algorithm->query_size);
        if (!self->queries.items[slot].data)
            return HL_NO_MEMORY;
    }
    return self->algorithm->watch(self, slot);
}

hl_status hl_monitor_watch(hl_monitor *monitor, int64_t query, hl_site site)
{
    TRY(monitor_ready(monitor));
    if (index_map_get(&monitor->query_index, query) != NO_INDEX)
        return FAIL(HL_EXISTS, "query %" PRId64 " is watched already", query);
    vec at;
    TRY(search_run(
        monitor->facilities.reader,
        &(hl_query){.kind = HL_RANGE, .layer = monitor->layer, .site = site, .count_only = true},
        &(algorithm){"watch", .run = note_site}, &at, &(hl_result){0}));
    return monitor_changed(monitor, watch(monitor, query, at));
}

hl_status hl_monitor_unwatch(hl_monitor *monitor, int64_t query)
{
    TRY(monitor_ready(monitor));
    const uint32_t slot = index_map_get(&monitor->query_index, query);
    if (slot == NO_INDEX)
        return FAIL(HL_NOT_FOUND, "query %" PRId64 " is not watched", query);
    index_map_remove(&monitor->query_index, query);
    monitor->queries.items[slot].serial = 0;
    monitor->users_are_stale |= !monitor->algorithm->updates_users;
    monitor->algorithm->unwatch(monitor, slot);
    free_query_data(monitor, &monitor->queries.items[slot]);
    return monitor_changed(monitor, ARRAY_PUSH(monitor->retired_slots, slot));
}

hl_status hl_monitor_tick(hl_monitor *monitor, const hl_event **events, size_t *count)
{
    TRY(monitor_ready(monitor));
    TRY(monitor_changed(monitor, users_refresh(monitor)));
    TRY(monitor_changed(monitor, events_publish(monitor)));
    *events = monitor->events.items;
    *count = monitor->events.count;
    return HL_OK;
}

hl_monitor_stats hl_monitor_describe(const hl_monitor *monitor)
{
    hl_monitor_stats stats = monitor->stats;
    stats.algorithm = monitor->algorithm->name;
    stats.users = monitor->user_index.count;
    stats.queries = monitor->query_index.count;
    return stats;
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

/* Users are often numbered in order of arrival, so a guess at the index usually avoids a cache
 * miss in the hash table. */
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
    const bool is_current =
        index != NO_INDEX && !self->users_are_stale && !self->users.items[index].is_stale;
    bool silent = false;
    if (index == NO_INDEX) {
        TRY(users_add(self, key, &index));
    } else if (self->algorithm->describe_zone && is_current) {
        const hl_safe_zone zone = users_safe_zone(self, index);
        silent = hl_safe_zone_contains(&zone, x, y);
    }
    self->users.items[index].x = x;
    self->users.items[index].y = y;
    self->stats.moves++;
    self->stats.moves_within_zone += silent;
    if (silent ||
        (is_current && self->algorithm->is_unchanged && self->algorithm->is_unchanged(self, index)))
        return HL_OK;
    return users_evaluate(self, index);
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
    return monitor_changed(monitor, users_remove(monitor, index));
}

hl_status hl_monitor_new_zones(hl_monitor *monitor, const hl_safe_zone **zones, size_t *count)
{
    TRY(monitor_ready(monitor));
    if (!monitor->options.safe_zones)
        return FAIL(HL_INVALID, "this monitor was opened without safe_zones");
    TRY(monitor_changed(monitor, users_collect_zones(monitor)));
    *zones = monitor->zones.items;
    *count = monitor->zones.count;
    return HL_OK;
}
