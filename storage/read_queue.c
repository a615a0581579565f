#include "storage/read_queue.h"

#include <errno.h>
#include <linux/io_uring.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "base/assert.h"
#include "base/memory.h"

struct read_queue {
    file ring;
    struct io_uring_params layout;
    uint8_t *rings;
    struct io_uring_sqe *requests;
    unsigned length;
    unsigned unstarted; /* the last ones added, which the kernel has not taken */
};

static size_t rings_size(const read_queue *self)
{
    const struct io_uring_params *layout = &self->layout;
    return MAX(layout->sq_off.array + layout->sq_entries * sizeof(uint32_t),
               layout->cq_off.cqes + layout->cq_entries * sizeof(struct io_uring_cqe));
}

static size_t requests_size(const read_queue *self)
{
    return self->layout.sq_entries * sizeof *self->requests;
}

static _Atomic uint32_t *ring_word(const read_queue *self, uint32_t offset)
{
    return (void *)(self->rings + offset);
}

static void *map_part(const read_queue *self, size_t size, off_t part)
{
    void *mapped = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE,
                        self->ring.descriptor, part);
    return mapped == MAP_FAILED ? NULL : mapped;
}

static bool set_up(read_queue *self)
{
    /* The second came with IORING_OP_READ, in Linux 5.6. */
    const uint32_t needed = IORING_FEAT_SINGLE_MMAP | IORING_FEAT_RW_CUR_POS;
    if (!standard_streams_reserve())
        return false;
    const int descriptor = (int)syscall(SYS_io_uring_setup, READ_QUEUE_DEPTH, &self->layout);
    standard_streams_release();
    /* It has no path, so a forked child gets a placeholder for it. */
    if (descriptor < 0 || file_adopt(&self->ring, descriptor, "", 0) != HL_OK ||
        (self->layout.features & needed) != needed)
        return false;
    self->rings = map_part(self, rings_size(self), IORING_OFF_SQ_RING);
    self->requests = map_part(self, requests_size(self), IORING_OFF_SQES);
    if (!self->rings || !self->requests)
        return false;
    for (uint32_t i = 0; i < self->layout.sq_entries; i++)
        atomic_init(ring_word(self, self->layout.sq_off.array) + i, i);
    return true;
}

read_queue *read_queue_open(void)
{
    const char *setting = getenv("HINTERLAND_IO_URING");
    read_queue *self = setting && strcmp(setting, "0") == 0 ? NULL : mem_zeroed(1, sizeof *self);
    if (!self || set_up(self))
        return self;
    read_queue_close(self);
    return NULL;
}

void read_queue_close(read_queue *self)
{
    if (!self)
        return;
    ASSERT(self->length == 0 || read_queue_is_inherited(self));
    if (self->rings)
        (void)munmap(self->rings, rings_size(self));
    if (self->requests)
        (void)munmap(self->requests, requests_size(self));
    file_close(&self->ring);
    mem_free(self);
}

bool read_queue_is_inherited(const read_queue *self)
{
    return self->ring.entry->inherited;
}

unsigned read_queue_length(const read_queue *self)
{
    return self->length;
}

static struct io_uring_sqe *request_at(const read_queue *self, uint32_t position)
{
    return &self->requests[position & (self->layout.sq_entries - 1)];
}

void read_queue_add(read_queue *self, const file *source, uint64_t offset, void *bytes, size_t size,
                    uint32_t tag)
{
    ASSERT(self->length < READ_QUEUE_DEPTH);
    _Atomic uint32_t *tail = ring_word(self, self->layout.sq_off.tail);
    const uint32_t position = atomic_load_explicit(tail, memory_order_relaxed);
    *request_at(self, position) = (struct io_uring_sqe){.opcode = IORING_OP_READ,
                                                        .fd = source->descriptor,
                                                        .off = offset,
                                                        .addr = (uintptr_t)bytes,
                                                        .len = (uint32_t)size,
                                                        .user_data = tag};
    atomic_store_explicit(tail, position + 1, memory_order_release);
    self->length++;
    self->unstarted++;
}

static long enter(const read_queue *self, unsigned to_start, unsigned to_await)
{
    return syscall(SYS_io_uring_enter, self->ring.descriptor, to_start, to_await,
                   to_await ? IORING_ENTER_GETEVENTS : 0, NULL, (size_t)0);
}

void read_queue_start(read_queue *self)
{
    while (self->unstarted > 0) {
        const long started = enter(self, self->unstarted, 0);
        if (started > 0)
            self->unstarted -= (unsigned)started;
        else if (started == 0 || errno != EINTR)
            return;
    }
}

/* A read that the kernel will not take is withdrawn, and counts as failed. */
static finished_read withdraw_last(read_queue *self)
{
    const uint32_t position = atomic_fetch_sub(ring_word(self, self->layout.sq_off.tail), 1) - 1;
    self->unstarted--;
    return (finished_read){(uint32_t)request_at(self, position)->user_data, 0};
}

finished_read read_queue_collect(read_queue *self)
{
    ASSERT(self->length > 0);
    read_queue_start(self);
    self->length--;
    if (self->unstarted > 0)
        return withdraw_last(self);
    _Atomic uint32_t *head = ring_word(self, self->layout.cq_off.head);
    const uint32_t position = atomic_load_explicit(head, memory_order_relaxed);
    /* If the kernel refuses to wait, the read still ends, and its buffer must outlast it. */
    while (atomic_load_explicit(ring_word(self, self->layout.cq_off.tail), memory_order_acquire) ==
           position)
        if (enter(self, 0, 1) < 0 && errno != EINTR)
            (void)nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
    const struct io_uring_cqe *results = (const void *)(self->rings + self->layout.cq_off.cqes);
    const struct io_uring_cqe result = results[position & (self->layout.cq_entries - 1)];
    atomic_store_explicit(head, position + 1, memory_order_release);
    return (finished_read){(uint32_t)result.user_data, (size_t)MAX(result.res, 0)};
}
