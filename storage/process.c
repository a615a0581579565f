#include "storage/process.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STANDARD_STREAMS = 3 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static private_file *private_files;
static bool occupied[STANDARD_STREAMS];
static unsigned reservations;
static _Thread_local uint64_t this_thread;

/* Reading and writing it fail with EBADF, just as on a closed descriptor. */
static int open_placeholder(void)
{
    return open("/", O_PATH | O_CLOEXEC);
}

/* The host may have put a stream of its own over a placeholder meanwhile. */
static void close_placeholders(void)
{
    for (int stream = 0; stream < STANDARD_STREAMS; stream++) {
        if (occupied[stream] && (fcntl(stream, F_GETFL) & O_PATH))
            (void)close(stream);
        occupied[stream] = false;
    }
}

static bool is_same_file(const private_file *self, const struct stat *other)
{
    return self->inode == other->st_ino && self->device == other->st_dev;
}

static bool is_open_on(const private_file *self, int descriptor)
{
    struct stat opened;
    return fstat(descriptor, &opened) == 0 && is_same_file(self, &opened);
}

bool private_file_is_in_place(const private_file *self)
{
    struct stat named;
    return stat(self->path, &named) == 0 && is_same_file(self, &named);
}

bool standard_stream_is(const private_file *opened)
{
    return is_open_on(opened, 0) || is_open_on(opened, 1) || is_open_on(opened, 2);
}

/* Runs in a forked child, so it makes system calls only. A file that has no name any more becomes a
 * placeholder. */
static void reopen(private_file *self)
{
    self->inherited = true;
    /* A daemon closes all descriptors, and may have used the number again before it forks. */
    if (!is_open_on(self, self->descriptor))
        return;
    const bool in_place = private_file_is_in_place(self);
    (void)close(self->descriptor);
    int fresh =
        in_place ? open(self->path, O_RDONLY | O_CLOEXEC | (self->direct ? O_DIRECT : 0)) : -1;
    if (fresh < 0)
        fresh = open_placeholder();
    if (fresh >= 0 && fresh != self->descriptor) {
        (void)dup3(fresh, self->descriptor, O_CLOEXEC);
        (void)close(fresh);
    }
}

static void start_child(void)
{
    const int cause = errno;
    for (private_file *each = private_files; each; each = each->next)
        reopen(each);
    close_placeholders();
    reservations = 0;
    this_thread = 0;
    process_unlock();
    errno = cause;
}

static void take_mutex(void)
{
    (void)pthread_mutex_lock(&mutex);
}

static void watch_forks(void)
{
    (void)pthread_atfork(take_mutex, process_unlock, start_child);
}

void process_lock(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, watch_forks);
    take_mutex();
}

void process_unlock(void)
{
    (void)pthread_mutex_unlock(&mutex);
}

/* A new descriptor takes the lowest free number, so placeholders fill the gaps in order. */
static bool occupy_closed_streams(void)
{
    for (int stream = 0; stream < STANDARD_STREAMS; stream++) {
        if (fcntl(stream, F_GETFD) >= 0)
            continue;
        const int placeholder = open_placeholder();
        if (placeholder < 0)
            return false;
        if (placeholder < STANDARD_STREAMS)
            occupied[placeholder] = true;
        else
            (void)close(placeholder);
    }
    return true;
}

bool standard_streams_reserve(void)
{
    process_lock();
    reservations++;
    const bool reserved = occupy_closed_streams();
    process_unlock();
    if (!reserved)
        standard_streams_release();
    return reserved;
}

void standard_streams_release(void)
{
    const int cause = errno;
    process_lock();
    if (--reservations == 0)
        close_placeholders();
    process_unlock();
    errno = cause;
}

uint64_t thread_number(void)
{
    static atomic_uint_fast64_t last;
    if (this_thread == 0)
        this_thread = atomic_fetch_add(&last, 1) + 1;
    return this_thread;
}

void private_file_add(private_file *self)
{
    struct stat opened = {0};
    (void)fstat(self->descriptor, &opened);
    self->device = opened.st_dev;
    self->inode = opened.st_ino;
    process_lock();
    self->next = private_files;
    self->link = &private_files;
    if (self->next)
        self->next->link = &self->next;
    private_files = self;
    process_unlock();
}

void private_file_remove(private_file *self)
{
    process_lock();
    *self->link = self->next;
    if (self->next)
        self->next->link = self->link;
    process_unlock();
}
