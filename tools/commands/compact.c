#include "tools/cli/failure.h"
#include "tools/cli/interrupt.h"
#include "tools/commands/change.h"
#include "tools/commands/commands.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

static bool directory_bytes(const char *path, uint64_t *bytes)
{
    DIR *listing = opendir(path);
    if (!listing)
        return REFUSE("cannot list %s: %s", path, strerror(errno));
    *bytes = 0;
    struct stat file;
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (fstatat(dirfd(listing), entry->d_name, &file, 0) == 0 && S_ISREG(file.st_mode))
            *bytes += (uint64_t)file.st_size;
    (void)closedir(listing);
    return true;
}

/* Another writer's unfinished pages are no part of the size, so this waits for it. */
static bool settled_bytes(hl_db *db, const char *path, uint64_t *bytes)
{
    hl_txn *txn = NULL;
    if (!succeeded(hl_begin(db, &txn)))
        return false;
    const bool measured = interrupt_check() && directory_bytes(path, bytes);
    hl_abort(txn);
    return measured;
}

static bool format_of(hl_db *db, uint32_t *version)
{
    hl_reader *reader = NULL;
    if (!succeeded(hl_reader_open(db, &(hl_pool_options){.pages = 2}, &reader)))
        return false;
    *version = hl_format_version(reader);
    hl_reader_close(reader);
    return true;
}

/* The first of the commits upgrades, so that is told even if a later one fails. */
static bool compact_and_tell(hl_db *db, const char *path, const hl_load_options *settings)
{
    uint32_t before, after = HL_FORMAT_VERSION;
    if (!format_of(db, &before))
        return false;
    const bool compacted = succeeded(hl_compact(db, settings));
    const failure cause = *last_failure();
    if (before < after && (compacted || format_of(db, &after)) && before < after)
        note("upgraded %s from format %" PRIu32 " to format %" PRIu32
             ", which earlier releases cannot open",
             path, before, after);
    *last_failure() = cause;
    return compacted;
}

static bool run(const arguments *given)
{
    const char *path = given->operands[0];
    const hl_load_options settings = {.memory = argument(given, &memory_options[0])->integer,
                                      .progress = building_progress,
                                      .context = "compacting"};
    hl_db *db = NULL;
    if (!open_for_writing(path, (hl_open_options){0}, &db))
        return false;
    uint64_t before, after;
    const bool compacted = settled_bytes(db, path, &before) &&
                           compact_and_tell(db, path, &settings) && directory_bytes(path, &after);
    hl_close(db);
    if (compacted)
        note("compacted %s from %" PRIu64 " to %" PRIu64 " bytes", path, before, after);
    return compacted;
}

const command compact_command = {
    .name = "compact",
    .summary = "repack a database and shrink its file",
    .operands = {"DB"},
    .description =
        "Rebuilds every layer with full pages and gives the free ones back. It needs room\n"
        "for a second copy meanwhile, and keeps the pages that a running query uses.\n"
        "A database of format 1 is upgraded to format 2, which does not compress text and\n"
        "may be larger.",
    .example = "hinterland compact db --memory 256M",
    .options = {memory_options},
    .run = run,
};
