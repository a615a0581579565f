#include "storage/catalog.h"

#include <errno.h>
#include <lmdb.h>
#include <string.h>
#include <sys/stat.h>

#include "storage/faults.h"

enum { KEY_BYTES = 5, CRC_BYTES = 4, MAP_SLACK = 16 << 20, OPEN_ATTEMPTS = 8 };

struct catalog {
    const char *path;
    MDB_env *env;
    MDB_txn *txn;
    MDB_dbi records;
};

static hl_status checked(const char *path, int code)
{
    if (code == MDB_SUCCESS)
        return HL_OK;
    if (code == ENOMEM)
        return FAIL(HL_NO_MEMORY, "out of memory for %s", path);
    if (code > 0 || code == MDB_MAP_FULL || code == MDB_MAP_RESIZED)
        return FAIL(HL_IO, "cannot use %s: %s", path, mdb_strerror(code));
    return FAIL(HL_DAMAGED, "%s is damaged (%s); restore a backup", path, mdb_strerror(code));
}

/* The map is sized anew for each transaction, so it never has to grow under one. */
static int open_environment(catalog *self, unsigned flags, size_t room)
{
    struct stat status;
    const size_t size = stat(self->path, &status) == 0 ? (size_t)status.st_size : 0;
    if (size == 0 && (flags & MDB_RDONLY))
        return MDB_INVALID;
    int code = mdb_env_create(&self->env);
    if (code == MDB_SUCCESS)
        code = mdb_env_set_mapsize(self->env, 2 * size + 2 * room + MAP_SLACK);
    if (code == MDB_SUCCESS)
        code = mdb_env_open(self->env, self->path, flags | MDB_NOSUBDIR | MDB_NOLOCK, 0666);
    return code;
}

static void close_environment(catalog *self)
{
    if (self->txn)
        mdb_txn_abort(self->txn);
    if (self->env)
        mdb_env_close(self->env);
    self->txn = NULL;
    self->env = NULL;
}

hl_status catalog_peek(const char *path, uint64_t *generation)
{
    catalog self = {.path = path};
    MDB_envinfo info = {0};
    int code = open_environment(&self, MDB_RDONLY, 0);
    if (code == MDB_SUCCESS)
        code = mdb_env_info(self.env, &info);
    close_environment(&self);
    *generation = info.me_last_txnid;
    return checked(path, code);
}

static hl_status begin(const char *path, unsigned flags, size_t room, catalog **out)
{
    catalog *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    self->path = path;
    int code = MDB_MAP_RESIZED;
    for (int attempt = 0; code == MDB_MAP_RESIZED && attempt < OPEN_ATTEMPTS; attempt++) {
        close_environment(self);
        code = open_environment(self, flags, room);
        if (code == MDB_SUCCESS)
            code = mdb_txn_begin(self->env, NULL, flags, &self->txn);
    }
    if (code == MDB_SUCCESS)
        code = mdb_dbi_open(self->txn, NULL, 0, &self->records);
    if (code != MDB_SUCCESS) {
        catalog_end(self);
        self = NULL;
    }
    *out = self;
    return checked(path, code);
}

hl_status catalog_begin_read(const char *path, catalog **out)
{
    return begin(path, MDB_RDONLY, 0, out);
}

hl_status catalog_begin_write(const char *path, size_t room, catalog **out)
{
    return begin(path, 0, room, out);
}

uint64_t catalog_generation(const catalog *self)
{
    return mdb_txn_id(self->txn);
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

hl_status catalog_get(catalog *self, catalog_key key, byte_span *record)
{
    uint8_t key_bytes[KEY_BYTES];
    MDB_val name = encode_key(key, key_bytes), value;
    TRY(checked(self->path, mdb_get(self->txn, self->records, &name, &value)));
    *record = (byte_span){value.mv_data, value.mv_size};
    uint32_t crc;
    if (!bytes_take(record, &crc, CRC_BYTES) ||
        crc != record_crc(&name, record->bytes, record->size))
        return FAIL(HL_DAMAGED, "%s is damaged: record %c%u fails its checksum; restore a backup",
                    self->path, key.kind, key.index);
    return HL_OK;
}

hl_status catalog_put(catalog *self, catalog_key key, const void *bytes, size_t size)
{
    uint8_t key_bytes[KEY_BYTES];
    MDB_val name = encode_key(key, key_bytes), value = {CRC_BYTES + size, NULL};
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
    return checked(self->path, mdb_del(self->txn, self->records, &name, NULL));
}

hl_status catalog_commit(catalog *self)
{
    if (fault_strikes((fault_event){.kind = FAULT_COMMIT, .descriptor = -1}))
        return FAIL_SYSTEM("cannot commit to %s", self->path);
    const int code = mdb_txn_commit(self->txn);
    self->txn = NULL;
    return checked(self->path, code);
}

void catalog_end(catalog *self)
{
    if (self)
        close_environment(self);
    mem_free(self);
}
