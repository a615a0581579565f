#include "tests/faults/disk.h"

#include <errno.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

_Thread_local int (*disk_watcher)(fault_event *event);

static bool watched(int descriptor)
{
    struct stat info;
    return disk_watcher && fstat(descriptor, &info) == 0 &&
           (S_ISREG(info.st_mode) || S_ISDIR(info.st_mode));
}

static bool refused(fault_event *event)
{
    if (!watched(event->descriptor))
        return false;
    int (*const watcher)(fault_event *) = disk_watcher;
    disk_watcher = NULL;
    const int cause = watcher(event);
    disk_watcher = watcher;
    if (cause != 0)
        errno = cause;
    return cause != 0;
}

/* The C library's parameters have reserved names. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite(int descriptor, const void *bytes, size_t size, off_t offset)
{
    fault_event event = {FAULT_WRITE, descriptor, (uint64_t)offset, bytes, size};
    return refused(&event) ? -1 : syscall(SYS_pwrite64, descriptor, bytes, event.size, offset);
}

ssize_t writev(int descriptor, const struct iovec *parts, int count)
{
    if (!watched(descriptor))
        return syscall(SYS_writev, descriptor, parts, count);
    ssize_t total = 0;
    for (int i = 0; i < count; i++) {
        const ssize_t put =
            pwrite(descriptor, parts[i].iov_base, parts[i].iov_len, lseek(descriptor, 0, SEEK_CUR));
        if (put < 0)
            return -1;
        lseek(descriptor, put, SEEK_CUR);
        total += put;
        if ((size_t)put < parts[i].iov_len)
            break;
    }
    return total;
}

int fsync(int descriptor)
{
    fault_event event = {.kind = FAULT_SYNC, .descriptor = descriptor};
    return refused(&event) ? -1 : (int)syscall(SYS_fsync, descriptor);
}

int fdatasync(int descriptor)
{
    return fsync(descriptor);
}

int ftruncate(int descriptor, off_t size)
{
    fault_event event = {
        .kind = FAULT_TRUNCATE, .descriptor = descriptor, .offset = (uint64_t)size};
    return refused(&event) ? -1 : (int)syscall(SYS_ftruncate, descriptor, size);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
