#include "storage/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/faults.h"
#include "base/memory.h"

static hl_status direct_refused(const char *path)
{
    return FAIL(HL_UNSUPPORTED,
                "%s: this file system refuses direct I/O (O_DIRECT) at this page size; "
                "leave out the `direct` option",
                path);
}

hl_status file_adopt(file *out, int descriptor, const char *path, int flags)
{
    if (descriptor <= STDERR_FILENO) {
        const int low = descriptor; /* another thread let go of it after the reservation */
        descriptor = fcntl(low, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        const hl_status status = descriptor >= 0 ? HL_OK : FAIL_SYSTEM("cannot open %s", path);
        (void)close(low);
        TRY(status);
    }
    const size_t size = strlen(path) + 1;
    private_file *entry = mem_zeroed(1, sizeof *entry + size);
    if (!entry) {
        (void)close(descriptor);
        return HL_NO_MEMORY;
    }
    entry->descriptor = descriptor;
    entry->direct = (flags & O_DIRECT) != 0;
    memcpy(entry->path, path, size);
    private_file_add(entry);
    *out = (file){descriptor, entry->path, entry};
    return HL_OK;
}

hl_status file_open(file *out, const char *path, int flags)
{
    *out = (file){0};
    int descriptor = -1;
    if (standard_streams_reserve()) {
        descriptor = open(path, flags | O_CLOEXEC, 0666);
        standard_streams_release();
    }
    if (descriptor >= 0)
        return file_adopt(out, descriptor, path, flags);
    if (errno == EINVAL && (flags & O_DIRECT))
        return direct_refused(path);
    const bool missing = errno == ENOENT;
    error_set_system("cannot open %s", path);
    return missing ? HL_NOT_FOUND : HL_IO;
}

hl_status file_open_temporary(file *out, const char *directory)
{
    *out = (file){0};
    char *path = path_join(directory, "temporary-XXXXXX");
    if (!path)
        return HL_NO_MEMORY;
    int descriptor = -1;
    if (standard_streams_reserve()) {
        descriptor = open(directory, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
        if (descriptor < 0) {
            descriptor = mkostemp(path, O_CLOEXEC);
            if (descriptor >= 0)
                (void)unlink(path);
        }
        standard_streams_release();
    }
    const hl_status status = descriptor >= 0
                                 ? file_adopt(out, descriptor, path, 0)
                                 : FAIL_SYSTEM("cannot make a temporary file in %s", directory);
    mem_free(path);
    return status;
}

/* Closing alone would leave the locks to a child that was forked just now and still has the file.
 */
static void unlock(const file *self)
{
    struct flock all = {.l_type = F_UNLCK, .l_whence = SEEK_SET};
    (void)fcntl(self->descriptor, F_OFD_SETLK, &all);
    (void)flock(self->descriptor, LOCK_UN);
}

void file_close(file *self)
{
    if (self->entry) {
        unlock(self);
        private_file_remove(self->entry);
        (void)close(self->descriptor);
    }
    mem_free(self->entry);
    *self = (file){0};
}

hl_status file_read(const file *self, uint64_t offset, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t got =
            pread(self->descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || (errno == EINVAL && done > 0))
            return FAIL(HL_DAMAGED, "%s is cut short", self->path);
        else if (errno == EINVAL)
            return direct_refused(self->path);
        else if (errno != EINTR)
            return FAIL_SYSTEM("cannot read %s", self->path);
    }
    return HL_OK;
}

size_t file_read_some(const file *self, uint64_t offset, void *bytes, size_t size)
{
    const ssize_t got = pread(self->descriptor, bytes, size, (off_t)offset);
    return got > 0 ? (size_t)got : 0;
}

void file_expect(const file *self, uint64_t offset, size_t size)
{
    if (!self->entry->direct)
        (void)posix_fadvise(self->descriptor, (off_t)offset, (off_t)size, POSIX_FADV_WILLNEED);
}

hl_status file_write(const file *self, uint64_t offset, const void *bytes, size_t size)
{
    if (fault_strikes((fault_event){FAULT_WRITE, self->descriptor, offset, bytes, size}))
        return FAIL_SYSTEM("cannot write %s", self->path);
    for (size_t done = 0; done < size;) {
        const ssize_t put = pwrite(self->descriptor, (const char *)bytes + done, size - done,
                                   (off_t)(offset + done));
        if (put >= 0)
            done += (size_t)put;
        else if (errno != EINTR)
            return FAIL_SYSTEM("cannot write %s", self->path);
    }
    return HL_OK;
}

hl_status file_sync(const file *self)
{
    if (fault_strikes((fault_event){.kind = FAULT_SYNC, .descriptor = self->descriptor}) ||
        fsync(self->descriptor) != 0)
        return FAIL_SYSTEM("cannot sync %s", self->path);
    return HL_OK;
}

hl_status file_size(const file *self, uint64_t *size)
{
    struct stat status;
    if (fstat(self->descriptor, &status) != 0)
        return FAIL_SYSTEM("cannot examine %s", self->path);
    *size = (uint64_t)status.st_size;
    return HL_OK;
}

void file_trim(const file *self, uint64_t size)
{
    const fault_event event = {
        .kind = FAULT_TRUNCATE, .descriptor = self->descriptor, .offset = size};
    if (lseek(self->descriptor, 0, SEEK_END) <= (off_t)size || fault_strikes(event))
        return;
    while (ftruncate(self->descriptor, (off_t)size) != 0 && errno == EINTR)
        continue;
}

void file_start_writeback(const file *self, uint64_t offset, size_t size)
{
    (void)sync_file_range(self->descriptor, (off_t)offset, (off_t)size, SYNC_FILE_RANGE_WRITE);
}

hl_status directory_sync(const char *path)
{
    file directory;
    TRY(file_open(&directory, path, O_RDONLY | O_DIRECTORY));
    const hl_status status = file_sync(&directory);
    file_close(&directory);
    return status;
}

char *path_join(const char *directory, const char *name)
{
    const size_t size = strlen(directory) + strlen(name) + 2;
    char *path = mem_alloc(size, 1);
    if (path)
        (void)snprintf(path, size, "%s/%s", directory, name);
    return path;
}
