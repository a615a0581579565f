#include "pager/snapshot.h"

#include <string.h>

#include "storage/catalog.h"

/* Part of the file format. With its checksum, a chunk of the map fills one LMDB overflow page. */
enum { CHUNK_MAPPINGS = 508 };

/* An upper bound on the catalog bytes that a chunk, or the fixed part of a record, takes. */
enum { RECORD_OVERHEAD = 4096 };

static const char MAGIC[12] = "Hinterland\n";
static const catalog_key ROOT_KEY = {'R', 0}, FREE_KEY = {'F', 0}, LAYERS_KEY = {'L', 0};

/* magic and format_version keep their offsets in every later format. */
typedef struct root_record {
    char magic[12];
    uint32_t format_version;
    uint64_t generation;
    uint32_t page_size;
    uint32_t physical_count;
    uint32_t logical_count;
    uint32_t digest; /* of all other records, so that a stale one is found out */
} root_record;

_Static_assert(sizeof(root_record) == 40 && sizeof(page_mapping) == 8 && sizeof(free_extent) == 16,
               "these records are part of the file format");

bool page_size_allowed(uint32_t page_size)
{
    return page_size >= HL_MIN_PAGE_SIZE && page_size <= HL_MAX_PAGE_SIZE &&
           (page_size & (page_size - 1)) == 0;
}

static size_t chunk_count(const snapshot *self)
{
    return (self->map.count + CHUNK_MAPPINGS - 1) / CHUNK_MAPPINGS;
}

static byte_span chunk_of(const snapshot *self, size_t chunk)
{
    const size_t first = chunk * CHUNK_MAPPINGS;
    return (byte_span){(const uint8_t *)(self->map.items + first),
                       MIN(self->map.count - first, CHUNK_MAPPINGS) * sizeof(page_mapping)};
}

static catalog_key chunk_key(size_t chunk)
{
    return (catalog_key){'M', (uint32_t)chunk};
}

static uint32_t digest_of(const snapshot *self)
{
    uint32_t crc = bytes_crc(0, self->chunk_crcs.items, self->chunk_crcs.count * sizeof(uint32_t));
    crc = bytes_crc(crc, self->free.items, self->free.count * sizeof(free_extent));
    return bytes_crc(crc, self->layers.items, self->layers.count);
}

static root_record root_of(const snapshot *self)
{
    root_record root = {.format_version = HL_FORMAT_VERSION,
                        .generation = self->generation,
                        .page_size = self->page_size,
                        .physical_count = self->physical_count,
                        .logical_count = (uint32_t)self->map.count,
                        .digest = digest_of(self)};
    memcpy(root.magic, MAGIC, sizeof MAGIC);
    return root;
}

hl_status snapshot_is_last(const snapshot *self, const char *catalog_path, bool *is_last)
{
    const root_record root = root_of(self);
    return catalog_has(catalog_path, ROOT_KEY, &root, sizeof root, is_last);
}

snapshot *snapshot_share(snapshot *self)
{
    atomic_fetch_add(&self->references, 1);
    return self;
}

void snapshot_release(snapshot *self)
{
    if (!self || atomic_fetch_sub(&self->references, 1) > 1)
        return;
    mem_free(self->map.items);
    mem_free(self->chunk_crcs.items);
    mem_free(self->free.items);
    mem_free(self->layers.items);
    mem_free(self);
}

static hl_status kept_if_ok(hl_status status, snapshot **out)
{
    if (status != HL_OK) {
        snapshot_release(*out);
        *out = NULL;
    }
    return status;
}

hl_status snapshot_empty(uint32_t page_size, snapshot **out)
{
    snapshot *self = *out = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    atomic_init(&self->references, 1);
    self->page_size = page_size;
    self->physical_count = 1;
    return kept_if_ok(ARRAY_PUSH(self->map, (page_mapping){0}), out);
}

hl_status snapshot_successor(const snapshot *base, snapshot **out)
{
    TRY(snapshot_empty(base->page_size, out));
    snapshot *self = *out;
    self->generation = base->generation + 1;
    self->physical_count = base->physical_count;
    TRY(kept_if_ok(ARRAY_RESERVE(self->map, base->map.count + CHUNK_MAPPINGS), out));
    memcpy(self->map.items, base->map.items, base->map.count * sizeof(page_mapping));
    self->map.count = base->map.count;
    return kept_if_ok(bytes_append(&self->layers, base->layers.items, base->layers.count), out);
}

static hl_status inconsistent(const char *path, const char *what)
{
    return FAIL(HL_DAMAGED, "%s is damaged: %s; restore a backup", path, what);
}

static hl_status read_root(catalog *source, const char *path, root_record *root)
{
    byte_span record;
    TRY(catalog_get(source, ROOT_KEY, &record));
    if (!bytes_take(&record, root, offsetof(root_record, generation)) ||
        memcmp(root->magic, MAGIC, sizeof MAGIC) != 0)
        return inconsistent(path, "it is not a Hinterland catalog");
    if (root->format_version > HL_FORMAT_VERSION)
        return FAIL(HL_UNSUPPORTED,
                    "%s has format version %u, and this release reads up to version %d; "
                    "use a newer Hinterland",
                    path, root->format_version, HL_FORMAT_VERSION);
    const size_t start = offsetof(root_record, generation);
    if (!bytes_take(&record, (uint8_t *)root + start, sizeof *root - start) ||
        !page_size_allowed(root->page_size) || root->logical_count == 0 ||
        root->physical_count == 0)
        return inconsistent(path, "its root record is malformed");
    if (root->generation != catalog_generation(source))
        return inconsistent(path, "its root record is not that of the last commit");
    return HL_OK;
}

static hl_status read_map(snapshot *self, catalog *source, const char *path, size_t mappings)
{
    self->map.count = 0;
    for (size_t chunk = 0; self->map.count < mappings; chunk++) {
        const size_t count = MIN(mappings - self->map.count, CHUNK_MAPPINGS);
        byte_span record;
        TRY(catalog_get(source, chunk_key(chunk), &record));
        TRY(ARRAY_RESERVE(self->map, self->map.count + count));
        TRY(ARRAY_PUSH(self->chunk_crcs, bytes_crc(0, record.bytes, record.size)));
        if (!bytes_take(&record, self->map.items + self->map.count, count * sizeof(page_mapping)))
            return inconsistent(path, "its page map is too short");
        self->map.count += count;
    }
    return HL_OK;
}

static bool within_file(const snapshot *self)
{
    for (size_t i = 0; i < self->map.count; i++)
        if (self->map.items[i].physical >= self->physical_count)
            return false;
    for (size_t i = 0; i < self->free.count; i++) {
        const free_extent extent = self->free.items[i];
        if (extent.first == 0 || (uint64_t)extent.first + extent.count > self->physical_count)
            return false;
    }
    return true;
}

static hl_status read_records(snapshot *self, catalog *source, const char *path)
{
    root_record root;
    TRY(read_root(source, path, &root));
    self->generation = root.generation;
    self->page_size = root.page_size;
    self->physical_count = root.physical_count;
    TRY(read_map(self, source, path, root.logical_count));

    byte_span record;
    TRY(catalog_get(source, FREE_KEY, &record));
    const size_t extents = record.size / sizeof(free_extent);
    TRY(ARRAY_RESERVE(self->free, extents));
    if (bytes_take(&record, self->free.items, extents * sizeof(free_extent)))
        self->free.count = extents;
    TRY(catalog_get(source, LAYERS_KEY, &record));
    TRY(bytes_append(&self->layers, record.bytes, record.size));

    if (digest_of(self) != root.digest)
        return inconsistent(path, "its records are from different commits");
    if (self->map.items[NO_PAGE].physical != 0)
        return inconsistent(path, "its page map uses logical page 0");
    return within_file(self) ? HL_OK : inconsistent(path, "it names pages beyond the page file");
}

hl_status snapshot_load(const char *catalog_path, snapshot **out, bool *overtaken)
{
    catalog *source = NULL;
    *overtaken = false;
    TRY(snapshot_empty(0, out));
    TRY(kept_if_ok(catalog_begin_read(catalog_path, &source), out));
    const hl_status status = kept_if_ok(read_records(*out, source, catalog_path), out);
    *overtaken = status == HL_DAMAGED && catalog_has_moved_on(source);
    catalog_end(source);
    return status;
}

static bool same_bytes(byte_span a, byte_span b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.bytes, b.bytes, a.size) == 0);
}

static hl_status write_map(snapshot *next, const snapshot *base, catalog *target)
{
    const size_t base_chunks = base ? chunk_count(base) : 0;
    next->chunk_crcs.count = 0;
    for (size_t chunk = 0; chunk < chunk_count(next); chunk++) {
        const byte_span mappings = chunk_of(next, chunk);
        if (chunk < base_chunks && same_bytes(mappings, chunk_of(base, chunk))) {
            TRY(ARRAY_PUSH(next->chunk_crcs, base->chunk_crcs.items[chunk]));
            continue;
        }
        TRY(ARRAY_PUSH(next->chunk_crcs, bytes_crc(0, mappings.bytes, mappings.size)));
        TRY(catalog_put(target, chunk_key(chunk), mappings.bytes, mappings.size));
    }
    for (size_t chunk = chunk_count(next); chunk < base_chunks; chunk++)
        TRY(catalog_remove(target, chunk_key(chunk)));
    return HL_OK;
}

static hl_status write_records(snapshot *next, const snapshot *base, catalog *target)
{
    TRY(write_map(next, base, target));
    TRY(catalog_put(target, FREE_KEY, next->free.items, next->free.count * sizeof(free_extent)));
    TRY(catalog_put(target, LAYERS_KEY, next->layers.items, next->layers.count));
    const root_record root = root_of(next);
    TRY(catalog_put(target, ROOT_KEY, &root, sizeof root));
    return catalog_commit(target);
}

hl_status snapshot_commit(snapshot *next, const snapshot *base, const char *catalog_path)
{
    const size_t room = (chunk_count(next) + 3) * RECORD_OVERHEAD +
                        next->free.count * sizeof(free_extent) + next->layers.count;
    catalog *target = NULL;
    TRY(catalog_begin_write(catalog_path, room, &target));
    next->generation = catalog_generation(target);
    const hl_status status = base && next->generation != base->generation + 1
                                 ? inconsistent(catalog_path, "it changed under the writer")
                                 : write_records(next, base, target);
    catalog_end(target);
    return status;
}
