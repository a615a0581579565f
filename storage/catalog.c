#include "storage/catalog.h"

#include <errno.h>
#include <fcntl.h>
#include <lmdb.h>
#include <string.h>

#include "base/faults.h"
#include "storage/catalog_file.h"

enum { KEY_BYTES = 5, CRC_BYTES = 4, MAP_SLACK = 16 << 20, MAX_OPEN_ATTEMPTS = 100 };

/* Every commit puts its generation in this record. */
static const catalog_key STAMP_KEY = {'G', 0};

struct catalog {
    const char *path;
    catalog_file raw;      /* its page size is 0 while the catalog is new */
    catalog_cursor cursor; /* for reading */
    MDB_env *env;          /* this and the rest are for writing */
    MDB_txn *txn;
    MDB_dbi records;
};

static hl_status checked(const char *path, int code)
{
    if (code == MDB_SUCCESS)
        return HL_OK;
    if (code == ENOMEM)
        return FAIL(HL_NO_MEMORY, "out of memory for %s", path);
    /* LMDB reports a write that was cut short as EIO. */
    if (code == EIO)
        return FAIL(HL_IO, "cannot use %s: %s; the disk may be full", path, mdb_strerror(code));
    if (code > 0 || code == MDB_MAP_FULL || code == MDB_MAP_RESIZED)
        return FAIL(HL_IO, "cannot use %s: %s", path, mdb_strerror(code));
    return FAIL(HL_DAMAGED, "%s is damaged (%s); restore a backup", path, mdb_strerror(code));
}

/* Big-endian, so that a kind's records lie in order. */
static MDB_val encode_key(catalog_key key, uint8_t bytes[KEY_BYTES])
{
    const uint32_t index = __builtin_bswap32(key.index);
    bytes[0] = (uint8_t)key.kind;
    memcpy(bytes + 1, &index, sizeof index);
    return (MDB_val){KEY_BYTES, bytes};
}

static uint32_t record_crc(const MDB_val *key, const void *bytes, size_t size)
{
    return bytes_crc(bytes_crc(0, key->mv_data, key->mv_size), bytes, size);
}

/* Reads the generation stored in a commit's records, or 0 if it is missing or damaged. */
static hl_status read_stamp(const catalog_file *raw, const lmdb_meta *commit, uint64_t *generation)
{
    uint8_t key[KEY_BYTES], stamp[CRC_BYTES + sizeof *generation];
    const MDB_val name = encode_key(STAMP_KEY, key);
    bool found = false;
    const hl_status status =
        catalog_tree_get(raw, commit, (byte_span){key, KEY_BYTES}, stamp, sizeof stamp, &found);
    *generation = 0;
    if (status != HL_OK || !found)
        return status == HL_DAMAGED ? HL_OK : status;
    const uint32_t crc = record_crc(&name, stamp + CRC_BYTES, sizeof *generation);
    if (memcmp(&crc, stamp, CRC_BYTES) == 0)
        memcpy(generation, stamp + CRC_BYTES, sizeof *generation);
    return HL_OK;
}

/* LMDB takes the meta page with the greater number. If damage lowers that number by two, or raises
 * the other by two, the pair still looks right, and only the stored generations show it. Other
 * damage to the older commit does not matter. */
static hl_status check_order(const catalog_file *raw)
{
    const lmdb_meta *newest = catalog_file_newest(raw), *older = &raw->metas[newest == raw->metas];
    uint64_t stamp;
    TRY(read_stamp(raw, older, &stamp));
    if (stamp > newest->generation)
        return CATALOG_DAMAGED(raw, "its last commit has lost its number");
    TRY(read_stamp(raw, newest, &stamp));
    if (stamp != newest->generation)
        return CATALOG_DAMAGED(raw, "its records are not those of its last commit");
    return HL_OK;
}

static hl_status check_structure(const catalog_file *raw)
{
    TRY(check_order(raw));
    return catalog_tree_check(raw);
}

static hl_status open_raw(catalog_file *raw, const char *path, int flags)
{
    const hl_status status = file_open(&raw->source, path, flags);
    return status == HL_NOT_FOUND ? FAIL(HL_DAMAGED, "%s is missing; restore a backup", path)
                                  : status;
}

hl_status catalog_peek(const char *path, uint64_t *generation)
{
    catalog_file raw = {0};
    hl_status status = open_raw(&raw, path, O_RDONLY);
    if (status == HL_OK)
        status = catalog_file_inspect(&raw, check_order);
    *generation = catalog_file_newest(&raw)->generation;
    file_close(&raw.source);
    return status;
}

hl_status catalog_has(const char *path, catalog_key key, const void *bytes, size_t size, bool *same)
{
    uint8_t name[KEY_BYTES], value[CRC_BYTES + size];
    catalog_file raw = {0};
    bool found = false;
    (void)encode_key(key, name);
    hl_status status = open_raw(&raw, path, O_RDONLY);
    if (status == HL_OK)
        status = catalog_file_inspect(&raw, check_order);
    if (status == HL_OK)
        status = catalog_tree_get(&raw, catalog_file_newest(&raw), (byte_span){name, KEY_BYTES},
                                  value, sizeof value, &found);
    file_close(&raw.source);
    *same = status == HL_OK && found && memcmp(value + CRC_BYTES, bytes, size) == 0;
    return status == HL_DAMAGED ? HL_OK : status;
}

/* The map is sized anew for each transaction, so it never has to grow under one. */
static int open_environment(catalog *self, size_t room)
{
    const size_t size = (catalog_file_newest(&self->raw)->last_page + 1) * self->raw.page_size;
    int code = mdb_env_create(&self->env);
    if (code == MDB_SUCCESS)
        code = mdb_env_set_mapsize(self->env, 2 * size + 2 * room + MAP_SLACK);
    if (code != MDB_SUCCESS)
        return code;
    if (!standard_streams_reserve())
        return errno;
    code = mdb_env_open(self->env, self->path, MDB_NOSUBDIR | MDB_NOLOCK, 0666);
    standard_streams_release();
    return code;
}

static hl_status start_reading(catalog *self, hl_status (*check)(const catalog_file *raw))
{
    TRY(open_raw(&self->raw, self->path, O_RDONLY));
    return catalog_file_inspect(&self->raw, check);
}

static hl_status start_writing(catalog *self, size_t room)
{
    uint64_t size;
    TRY(open_raw(&self->raw, self->path, O_RDWR | O_CREAT));
    TRY(file_size(&self->raw.source, &size));
    if (size > 0)
        TRY(catalog_file_inspect(&self->raw, check_structure));
    int code = open_environment(self, room);
    for (int attempt = 1; code == MDB_SUCCESS && standard_stream_is(self->raw.source.entry);
         attempt++) {
        mdb_env_close(self->env);
        self->env = NULL;
        code = attempt < MAX_OPEN_ATTEMPTS ? open_environment(self, room) : EBUSY;
    }
    /* The file has just been found sound, so it is LMDB that expects another layout. */
    if (code == MDB_VERSION_MISMATCH || code == MDB_INVALID)
        return FAIL(HL_UNSUPPORTED,
                    "%s cannot write %s, which has LMDB data version 1; use LMDB 0.9",
                    mdb_version(NULL, NULL, NULL), self->path);
    TRY(checked(self->path, code));
    if (size == 0)
        TRY(catalog_file_check_version(&self->raw));
    TRY(checked(self->path, mdb_txn_begin(self->env, NULL, 0, &self->txn)));
    return checked(self->path, mdb_dbi_open(self->txn, NULL, 0, &self->records));
}

/* For writing if there is no check. */
static hl_status begin(const char *path, hl_status (*check)(const catalog_file *raw), size_t room,
                       catalog **out)
{
    catalog *self = *out = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    self->path = path;
    const hl_status status = check ? start_reading(self, check) : start_writing(self, room);
    if (status != HL_OK) {
        catalog_end(self);
        *out = NULL;
    }
    return status;
}

hl_status catalog_begin_read(const char *path, catalog **out)
{
    return begin(path, check_structure, 0, out);
}

hl_status catalog_begin_reread(const char *path, catalog **out)
{
    return begin(path, check_order, 0, out);
}

hl_status catalog_begin_write(const char *path, size_t room, catalog **out)
{
    return begin(path, NULL, room, out);
}

uint64_t catalog_generation(const catalog *self)
{
    return self->txn ? mdb_txn_id(self->txn) : catalog_file_newest(&self->raw)->generation;
}

bool catalog_has_moved_on(const catalog *self)
{
    catalog_file now = {.source = self->raw.source};
    return catalog_file_inspect(&now, check_order) == HL_OK &&
           memcmp(catalog_file_newest(&now), catalog_file_newest(&self->raw), sizeof(lmdb_meta)) !=
               0;
}

hl_status catalog_get(catalog *self, catalog_key key, byte_span *record)
{
    uint8_t key_bytes[KEY_BYTES];
    const MDB_val name = encode_key(key, key_bytes);
    TRY(catalog_cursor_get(&self->cursor, &self->raw, (byte_span){key_bytes, KEY_BYTES}, record));
    uint32_t crc;
    if (!bytes_take(record, &crc, CRC_BYTES) ||
        crc != record_crc(&name, record->bytes, record->size))
        return FAIL(HL_DAMAGED, "%s is damaged: record %c%u fails its checksum; restore a backup",
                    self->path, key.kind, key.index);
    return HL_OK;
}

static hl_status check_replaced(const catalog *self, const MDB_val *key)
{
    if (self->raw.page_size == 0)
        return HL_OK;
    return catalog_tree_check_record(&self->raw, (byte_span){key->mv_data, key->mv_size});
}

hl_status catalog_put(catalog *self, catalog_key key, const void *bytes, size_t size)
{
    uint8_t key_bytes[KEY_BYTES];
    MDB_val name = encode_key(key, key_bytes), value = {CRC_BYTES + size, NULL};
    TRY(check_replaced(self, &name));
    TRY(checked(self->path, mdb_put(self->txn, self->records, &name, &value, MDB_RESERVE)));
    const uint32_t crc = record_crc(&name, bytes, size);
    memcpy(value.mv_data, &crc, CRC_BYTES);
    if (size > 0)
        memcpy((uint8_t *)value.mv_data + CRC_BYTES, bytes, size);
    return HL_OK;
}

hl_status catalog_remove(catalog *self, catalog_key key)
{
    uint8_t key_bytes[KEY_BYTES];
    MDB_val name = encode_key(key, key_bytes);
    TRY(check_replaced(self, &name));
    return checked(self->path, mdb_del(self->txn, self->records, &name, NULL));
}

hl_status catalog_commit(catalog *self)
{
    const uint64_t generation = catalog_generation(self);
    TRY(catalog_put(self, STAMP_KEY, &generation, sizeof generation));
    if (fault_strikes((fault_event){.kind = FAULT_COMMIT, .descriptor = -1}))
        return FAIL_SYSTEM("cannot commit to %s", self->path);
    TRY(catalog_file_commit_starts(&self->raw, generation));
    const int code = mdb_txn_commit(self->txn);
    self->txn = NULL;
    catalog_file_commit_ends(&self->raw, code != MDB_SUCCESS);
    return checked(self->path, code);
}

void catalog_end(catalog *self)
{
    if (!self)
        return;
    if (self->txn)
        mdb_txn_abort(self->txn);
    if (self->env)
        mdb_env_close(self->env);
    catalog_cursor_close(&self->cursor);
    file_close(&self->raw.source);
    mem_free(self);
}
