/* hl_zones: a layer held in memory, for the zones of many sites. */
#include <stdatomic.h>

#include "base/radix.h"
#include "database/lookup.h"
#include "query/join/facilities.h"
#include "query/zone/draw.h"

#define DEFAULT_MEMORY (UINT64_C(1) << 30)

/* A location's place in the mesh, and its slot for a zone. */
enum { BYTES_PER_FACILITY = BYTES_PER_INDEXED_FACILITY + 80 };

/* The zone of a location that several facilities share. Its vertices follow its parts. */
typedef struct shared_zone {
    hl_zone_result zone;
    hl_ring parts[];
} shared_zone;

struct hl_zones {
    hl_zone_query query;
    facility_index index; /* listed in order of key; empty if the layer stays in its pages */
    site_location *locations;
    delaunay mesh;
    _Atomic(shared_zone *) *shared; /* by location; NULL if no location is shared */
    _Atomic int64_t spare_bytes;    /* for shared zones */
};

static hl_status index_facilities(facility_index *index, job_progress *progress)
{
    const kd_tree *tree = &index->tree;
    const size_t bytes = index->count * MAX(sizeof(numbered_point), sizeof(listed_facility));
    void *scratch = mem_reserve(bytes);
    if (!scratch)
        return HL_NO_MEMORY;
    const hl_status status = kd_tree_build(&index->tree, scratch, progress);
    if (status == HL_OK) {
        for (uint32_t i = 0; i < tree->location_count; i++)
            for (uint32_t j = 0; j < kd_multiplicity(tree, i); j++)
                index->listed[tree->members[tree->locations[i].number + j]].location = i;
        radix_sort(&index->listed->key_word, scratch, index->count,
                   sizeof(listed_facility) / sizeof(uint64_t));
    }
    mem_release(scratch, bytes);
    return status;
}

static hl_status triangulate(hl_zones *self, job_progress *progress)
{
    const kd_tree *tree = &self->index.tree;
    self->locations = mem_alloc(tree->location_count, sizeof *self->locations);
    if (!self->locations)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < tree->location_count; i++)
        self->locations[i] = (site_location){tree->locations[i].at.x, tree->locations[i].at.y};
    return delaunay_build(&self->mesh, self->locations, tree->location_count, progress);
}

static hl_status hold_layer(hl_zones *self, hl_reader *reader)
{
    const hl_layer *layer = self->query.layer;
    const bool meshed = self->query.k == 1 && layer_metric(layer) == HL_PLANE;
    job_progress progress = reader_progress(reader, (2 + meshed) * layer->tree.root.points);
    TRY(facilities_read(&self->index,
                        &(tree_view){&reader->pages, &layer->tree, HL_ROLE_FACILITIES}, NULL,
                        &progress));
    TRY(index_facilities(&self->index, &progress));
    if (kd_has_duplicates(&self->index.tree)) {
        self->shared = mem_zeroed(self->index.tree.location_count, sizeof *self->shared);
        if (!self->shared)
            return HL_NO_MEMORY;
    }
    return meshed ? triangulate(self, &progress) : HL_OK;
}

hl_status hl_zones_open(hl_reader *reader, const hl_zone_query *query, uint64_t memory,
                        hl_zones **zones)
{
    *zones = NULL;
    TRY(reader_owns(reader, query->layer));
    hl_zones *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    self->query = *query;
    memory = memory ? MIN(memory, INT64_MAX) : DEFAULT_MEMORY;
    const uint64_t points = query->layer->tree.root.points;
    hl_status status = HL_OK;
    if (points > 0 && points <= MIN(memory / BYTES_PER_FACILITY, MAX_DELAUNAY_SITES)) {
        self->spare_bytes = (int64_t)(memory - points * BYTES_PER_FACILITY);
        reader_phase(reader, HL_PHASE_PRUNING);
        status = hold_layer(self, reader);
        reader_phase(reader, HL_PHASE_OUTPUT);
    }
    if (status == HL_OK)
        *zones = self;
    else
        hl_zones_close(self);
    return layer_blame(query->layer, status);
}

void hl_zones_close(hl_zones *zones)
{
    if (!zones)
        return;
    for (size_t i = 0; zones->shared && i < zones->index.tree.location_count; i++)
        mem_free(zones->shared[i]);
    mem_free((void *)zones->shared);
    delaunay_release(&zones->mesh);
    mem_free(zones->locations);
    facilities_close(&zones->index);
    mem_free(zones);
}

/* Keys are mostly consecutive, which tells their place at once. */
static const listed_facility *find_key(const facility_index *index, int64_t key)
{
    const listed_facility *all = index->listed;
    const uint64_t word = word_of_integer(key);
    size_t at = word - all->key_word;
    if (at < index->count && all[at].key_word == word)
        return &all[at];
    at = 0;
    for (size_t left = index->count; left > 1; left -= left / 2)
        at += all[at + left / 2].key_word <= word ? left / 2 : 0;
    return all[at].key_word == word ? &all[at] : NULL;
}

static hl_status find_facility(const hl_zones *self, hl_reader *reader, hl_site site,
                               const listed_facility **found)
{
    const hl_layer *layer = self->query.layer;
    if (site.kind == HL_SITE_ID) {
        reader_phase(reader, HL_PHASE_LOOKUP);
        TRY(key_of_id(&reader->pages, layer, site.id, &site.key));
    }
    *found = find_key(&self->index, site.key);
    return *found ? HL_OK : unknown_key(layer, site.key);
}

/* Keeps a copy of the zone while there is memory for it. Of two threads, the first wins. */
static hl_status share(hl_zones *self, uint32_t location, const hl_zone_result *zone)
{
    size_t bytes = sizeof(shared_zone) + zone->part_count * sizeof(hl_ring);
    for (size_t i = 0; i < zone->part_count; i++)
        bytes += zone->parts[i].count * sizeof(hl_vertex);
    if (atomic_fetch_sub(&self->spare_bytes, (int64_t)bytes) < (int64_t)bytes)
        return HL_OK;
    shared_zone *copy = mem_alloc(1, bytes), *none = NULL;
    if (!copy)
        return HL_NO_MEMORY;
    copy->zone = *zone;
    copy->zone.parts = copy->parts;
    hl_vertex *vertices = (void *)(copy->parts + zone->part_count);
    for (size_t i = 0; i < zone->part_count; vertices += zone->parts[i++].count) {
        const hl_ring part = zone->parts[i];
        memcpy(vertices, part.vertices, part.count * sizeof *vertices);
        copy->parts[i] = (hl_ring){vertices, part.count, part.hole};
    }
    if (!atomic_compare_exchange_strong(&self->shared[location], &none, copy))
        mem_free(copy);
    return HL_OK;
}

/* One location can have several longitudes, on which the default box depends. */
static hl_status draw_stored(hl_zones *self, hl_reader *reader, const listed_facility *facility,
                             hl_zone_result *result)
{
    const kd_tree *tree = &self->index.tree;
    const uint32_t location = facility->location;
    const bool is_shared = self->shared && kd_multiplicity(tree, location) > 1;
    const shared_zone *known = is_shared ? self->shared[location] : NULL;
    if (known && known->zone.site.x == facility->x && known->zone.site.y == facility->y) {
        *result = known->zone;
        reader->queries++;
        return HL_OK;
    }
    hl_zone_query query = self->query;
    query.site = (hl_site){.kind = HL_SITE_AT, .x = facility->x, .y = facility->y};
    TRY(zone_draw(reader, &query,
                  (zone_source){tree, self->locations ? &self->mesh : NULL, location}, result));
    return is_shared && !known ? share(self, location, result) : HL_OK;
}

hl_status hl_zones_at(hl_zones *zones, hl_reader *reader, hl_site site, hl_zone_result *result)
{
    const bool held = zones->index.count > 0;
    if (!held || (site.kind != HL_SITE_ID && site.kind != HL_SITE_KEY)) {
        hl_zone_query query = zones->query;
        query.site = site;
        return zone_draw(reader, &query, (zone_source){.memory = held ? &zones->index.tree : NULL},
                         result);
    }
    *result = (hl_zone_result){0};
    TRY(reader_owns(reader, zones->query.layer));
    const listed_facility *facility = NULL;
    hl_status status = find_facility(zones, reader, site, &facility);
    status = facility ? draw_stored(zones, reader, facility, result)
                      : layer_blame(zones->query.layer, status);
    reader_phase(reader, HL_PHASE_OUTPUT);
    if (facility && status == HL_OK)
        result->site.key = integer_of_word(facility->key_word);
    else
        *result = (hl_zone_result){0};
    return status;
}
