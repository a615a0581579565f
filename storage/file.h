/* Files, read and written at explicit offsets. None is ever on descriptors 0 to 2, and a forked
 * child can only read them. */
#ifndef STORAGE_FILE_H
#define STORAGE_FILE_H

#include "base/error.h"
#include "storage/process.h"

/* All zero is closed. */
typedef struct file {
    int descriptor;
    const char *path; /* for messages */
    private_file *entry;
} file;

/* flags are those of open(2). HL_NOT_FOUND: it is missing. HL_UNSUPPORTED: O_DIRECT is refused. */
hl_status file_open(file *out, const char *path, int flags);

/* A file without a name, which therefore goes away however the process ends. */
hl_status file_open_temporary(file *out, const char *directory);

/* Takes over a descriptor that was opened while the standard streams were reserved. */
hl_status file_adopt(file *out, int descriptor, const char *path, int flags);
void file_close(file *self);

/* HL_DAMAGED: the file ends before offset + size. */
hl_status file_read(const file *self, uint64_t offset, void *bytes, size_t size);
hl_status file_write(const file *self, uint64_t offset, const void *bytes, size_t size);
hl_status file_sync(const file *self);
hl_status file_size(const file *self, uint64_t *size);

/* For reading ahead: one attempt, which returns the bytes that it got and reports no error. */
size_t file_read_some(const file *self, uint64_t offset, void *bytes, size_t size);

/* Asks the system to bring a range into its cache. */
void file_expect(const file *self, uint64_t offset, size_t size);

/* Cuts off a tail that nothing refers to, if it can. */
void file_trim(const file *self, uint64_t size);

/* Starts writing a range to the disk, so that the sync to come has less to wait for. */
void file_start_writeback(const file *self, uint64_t offset, size_t size);

/* Makes the names in a directory durable. */
hl_status directory_sync(const char *path);

/* "directory/name", to be freed. */
char *path_join(const char *directory, const char *name);

#endif
