#include "pager/snapshot.h"

#include <string.h>

#include "storage/catalog.h"

/* An upper bound on the catalog bytes that a chunk, or the fixed part of a record, takes. */
enum { RECORD_OVERHEAD = 4096 };

static const char MAGIC[12] = "Hinterland\n";
static const catalog_key ROOT_KEY = {'R', 0}, FREE_KEY = {'F', 0}, LAYERS_KEY = {'L', 0},
                         DIRECTORY_KEY = {'D', 0};

typedef ARRAY(chunk_stamp) chunk_directory;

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

_Static_assert(sizeof(root_record) == 40 && sizeof(page_mapping) == 8 &&
                   sizeof(free_extent) == 16 && sizeof(chunk_stamp) == 8,
               "these records are part of the file format");

bool page_size_allowed(uint32_t page_size)
{
    return page_size >= HL_MIN_PAGE_SIZE && page_size <= HL_MAX_PAGE_SIZE &&
           (page_size & (page_size - 1)) == 0;
}

/* From format 2 on the catalog lists the chunks' stamps, so that a reader can tell which changed.
 */
static bool has_directory(const snapshot *self)
{
    return self->format_version >= 2;
}

static catalog_key chunk_key(size_t chunk)
{
    return (catalog_key){'M', (uint32_t)chunk};
}

static uint32_t digest_of(const snapshot *self, const chunk_directory *directory)
{
    uint32_t crc = has_directory(self)
                       ? bytes_crc(0, directory->items, directory->count * sizeof(chunk_stamp))
                       : 0;
    for (size_t i = 0; !has_directory(self) && i < self->map.chunks.count; i++)
        crc = bytes_crc(crc, &self->map.chunks.items[i]->stamp.crc, sizeof crc);
    crc = bytes_crc(crc, self->free.items, self->free.count * sizeof(free_extent));
    return bytes_crc(crc, self->layers.items, self->layers.count);
}

static root_record root_of(const snapshot *self)
{
    root_record root = {.format_version = self->format_version,
                        .generation = self->generation,
                        .page_size = self->page_size,
                        .physical_count = self->physical_count,
                        .logical_count = (uint32_t)self->map.count,
                        .digest = self->digest};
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
    page_map_release(&self->map);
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

static hl_status snapshot_create(snapshot **out)
{
    *out = mem_zeroed(1, sizeof **out);
    if (!*out)
        return HL_NO_MEMORY;
    atomic_init(&(*out)->references, 1);
    return HL_OK;
}

hl_status snapshot_empty(uint32_t page_size, snapshot **out)
{
    page_mapping *no_page;
    TRY(snapshot_create(out));
    snapshot *self = *out;
    self->format_version = HL_FORMAT_VERSION;
    self->page_size = page_size;
    self->physical_count = 1;
    return kept_if_ok(page_map_edit(&self->map, NO_PAGE, &no_page), out);
}

hl_status snapshot_successor(const snapshot *base, snapshot **out)
{
    TRY(snapshot_create(out));
    snapshot *self = *out;
    self->generation = base->generation + 1;
    self->format_version = base->format_version;
    self->page_size = base->page_size;
    self->physical_count = base->physical_count;
    for (size_t i = 0; i < base->map.chunks.count; i++)
        TRY(kept_if_ok(page_map_share_chunk(&self->map, base->map.chunks.items[i]), out));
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
        root->format_version == 0 || !page_size_allowed(root->page_size) ||
        root->logical_count == 0 || root->physical_count == 0)
        return inconsistent(path, "its root record is malformed");
    if (root->generation != catalog_generation(source))
        return inconsistent(path, "its root record is not that of the last commit");
    return HL_OK;
}

/* What a catalog is read with. */
typedef struct snapshot_source {
    catalog *records;
    const char *path;
    const snapshot *earlier;
    chunk_directory directory;
} snapshot_source;

static hl_status read_directory(snapshot_source *source, size_t chunks)
{
    byte_span record;
    TRY(catalog_get(source->records, DIRECTORY_KEY, &record));
    if (record.size != chunks * sizeof(chunk_stamp))
        return inconsistent(source->path, "its directory does not fit its page map");
    TRY(ARRAY_RESERVE(source->directory, chunks));
    memcpy(source->directory.items, record.bytes, record.size);
    source->directory.count = chunks;
    return HL_OK;
}

static hl_status read_chunk(snapshot *self, const snapshot_source *source, size_t index,
                            size_t count)
{
    const chunk_stamp *listed =
        index < source->directory.count ? &source->directory.items[index] : NULL;
    if (listed && source->earlier && index < source->earlier->map.chunks.count) {
        map_chunk *known = source->earlier->map.chunks.items[index];
        if (known->count == count && memcmp(&known->stamp, listed, sizeof *listed) == 0)
            return page_map_share_chunk(&self->map, known);
    }
    byte_span record;
    TRY(catalog_get(source->records, chunk_key(index), &record));
    if (record.size != count * sizeof(page_mapping))
        return inconsistent(source->path, "its page map has the wrong length");
    TRY(page_map_add_chunk(&self->map, record.bytes, count, listed ? listed->generation : 0));
    if (listed && listed->crc != self->map.chunks.items[index]->stamp.crc)
        return inconsistent(source->path, "its records are from different commits");
    return HL_OK;
}

static bool within_file(const snapshot *self)
{
    for (size_t i = 0; i < self->map.chunks.count; i++)
        if (self->map.chunks.items[i]->highest_physical >= self->physical_count)
            return false;
    for (size_t i = 0; i < self->free.count; i++) {
        const free_extent extent = self->free.items[i];
        if (extent.first == 0 || (uint64_t)extent.first + extent.count > self->physical_count)
            return false;
    }
    return true;
}

static hl_status read_records(snapshot *self, snapshot_source *from)
{
    catalog *source = from->records;
    const char *path = from->path;
    root_record root;
    TRY(read_root(source, path, &root));
    self->generation = root.generation;
    self->format_version = root.format_version;
    self->page_size = root.page_size;
    self->physical_count = root.physical_count;
    self->digest = root.digest;
    const size_t chunks = ((size_t)root.logical_count + CHUNK_MAPPINGS - 1) / CHUNK_MAPPINGS;
    if (has_directory(self))
        TRY(read_directory(from, chunks));
    for (size_t i = 0; i < chunks; i++)
        TRY(read_chunk(self, from, i, MIN(root.logical_count - self->map.count, CHUNK_MAPPINGS)));

    byte_span record;
    TRY(catalog_get(source, FREE_KEY, &record));
    const size_t extents = record.size / sizeof(free_extent);
    TRY(ARRAY_RESERVE(self->free, extents));
    if (bytes_take(&record, self->free.items, extents * sizeof(free_extent)))
        self->free.count = extents;
    TRY(catalog_get(source, LAYERS_KEY, &record));
    TRY(bytes_append(&self->layers, record.bytes, record.size));

    if (digest_of(self, &from->directory) != root.digest)
        return inconsistent(path, "its records are from different commits");
    if (page_map_get(&self->map, NO_PAGE).physical != 0)
        return inconsistent(path, "its page map uses logical page 0");
    return within_file(self) ? HL_OK : inconsistent(path, "it names pages beyond the page file");
}

hl_status snapshot_load(const char *catalog_path, const snapshot *earlier, snapshot **out,
                        bool *overtaken)
{
    snapshot_source source = {.path = catalog_path, .earlier = earlier};
    *overtaken = false;
    TRY(snapshot_create(out));
    TRY(kept_if_ok(
        (earlier ? catalog_begin_reread : catalog_begin_read)(catalog_path, &source.records), out));
    const hl_status status = kept_if_ok(read_records(*out, &source), out);
    *overtaken = status == HL_DAMAGED && catalog_has_moved_on(source.records);
    catalog_end(source.records);
    mem_free(source.directory.items);
    return status;
}

static hl_status write_map(snapshot *next, const snapshot *base, catalog *target,
                           chunk_directory *directory)
{
    page_map_seal(&next->map, has_directory(next) ? (uint32_t)next->generation : 0);
    for (size_t i = 0; i < next->map.chunks.count; i++) {
        const map_chunk *chunk = next->map.chunks.items[i];
        TRY(ARRAY_PUSH(*directory, chunk->stamp));
        if (!base || !page_maps_agree(&next->map, &base->map, i))
            TRY(catalog_put(target, chunk_key(i), chunk->items,
                            chunk->count * sizeof(page_mapping)));
    }
    for (size_t i = next->map.chunks.count; base && i < base->map.chunks.count; i++)
        TRY(catalog_remove(target, chunk_key(i)));
    next->digest = digest_of(next, directory);
    return has_directory(next) ? catalog_put(target, DIRECTORY_KEY, directory->items,
                                             directory->count * sizeof(chunk_stamp))
                               : HL_OK;
}

static hl_status write_records(snapshot *next, const snapshot *base, catalog *target)
{
    chunk_directory directory = {0};
    const hl_status status = write_map(next, base, target, &directory);
    mem_free(directory.items);
    TRY(status);
    TRY(catalog_put(target, FREE_KEY, next->free.items, next->free.count * sizeof(free_extent)));
    TRY(catalog_put(target, LAYERS_KEY, next->layers.items, next->layers.count));
    const root_record root = root_of(next);
    TRY(catalog_put(target, ROOT_KEY, &root, sizeof root));
    return catalog_commit(target);
}

hl_status snapshot_commit(snapshot *next, const snapshot *base, const char *catalog_path)
{
    const size_t room = (next->map.chunks.count + 4) * (RECORD_OVERHEAD + sizeof(chunk_stamp)) +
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
