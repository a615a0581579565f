#include "storage/locks.h"

#include <errno.h>
#include <fcntl.h>

#define FIRST_FLAG_BYTE ((off_t)1 << 58)
#define WRITER_BYTE ((off_t)1 << 59)

static off_t byte_of(read_lock_kind kind, uint64_t generation)
{
    return (off_t)(((uint64_t)kind + 1) << 60 | generation);
}

static int set_lock(const file *pages, int command, short type, off_t byte)
{
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    int result;
    do
        result = fcntl(pages->descriptor, command, &lock);
    while (result != 0 && errno == EINTR);
    return result;
}

static bool is_locked_by_another(const file *pages, off_t byte)
{
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    return fcntl(pages->descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

static bool try_lock_writer(const file *pages)
{
    return set_lock(pages, F_OFD_SETLK, F_WRLCK, WRITER_BYTE) == 0;
}

hl_status lock_writer(const file *pages, void (*on_wait)(void *context), void *context)
{
    if (try_lock_writer(pages))
        return HL_OK;
    if (errno == EAGAIN || errno == EACCES) {
        if (on_wait)
            on_wait(context);
        if (set_lock(pages, F_OFD_SETLKW, F_WRLCK, WRITER_BYTE) == 0)
            return HL_OK;
    }
    return FAIL_SYSTEM("cannot lock %s", pages->path);
}

bool flag_raise(const file *pages, handle_flag flag)
{
    return set_lock(pages, F_OFD_SETLK, F_RDLCK, FIRST_FLAG_BYTE + flag) == 0;
}

bool flag_is_raised_by_another(const file *pages, handle_flag flag)
{
    return is_locked_by_another(pages, FIRST_FLAG_BYTE + flag);
}

bool try_lock_for_removal(const file *pages)
{
    return set_lock(pages, F_OFD_SETLK, F_WRLCK, FIRST_FLAG_BYTE + HANDLE_OPEN) == 0 &&
           try_lock_writer(pages);
}

hl_status read_lock_take(const file *pages, read_lock_kind kind, uint64_t generation)
{
    if (set_lock(pages, F_OFD_SETLK, F_RDLCK, byte_of(kind, generation)) != 0)
        return FAIL_SYSTEM("cannot lock %s", pages->path);
    return HL_OK;
}

void read_lock_drop(const file *pages, read_lock_kind kind, uint64_t generation)
{
    (void)set_lock(pages, F_OFD_SETLK, F_UNLCK, byte_of(kind, generation));
}

bool read_lock_is_taken_by_another(const file *pages, read_lock_kind kind, uint64_t generation)
{
    return is_locked_by_another(pages, byte_of(kind, generation));
}

hl_status read_lock_oldest(const file *pages, read_lock_kind kind, uint64_t newest,
                           uint64_t *oldest)
{
    const off_t first = byte_of(kind, 0);
    /* The kernel names any one lock in the range, so the range shrinks until there is none. */
    for (*oldest = newest; *oldest > 0;) {
        struct flock lock = {
            .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = first, .l_len = (off_t)*oldest};
        if (fcntl(pages->descriptor, F_OFD_GETLK, &lock) != 0)
            return FAIL_SYSTEM("cannot list the readers of %s", pages->path);
        if (lock.l_type == F_UNLCK)
            break;
        *oldest = lock.l_start > first ? (uint64_t)(lock.l_start - first) : 0;
    }
    return HL_OK;
}
