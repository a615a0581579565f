/* Reads in flight, through io_uring. One thread at a time may use a queue. */
#ifndef STORAGE_READ_QUEUE_H
#define STORAGE_READ_QUEUE_H

#include "storage/file.h"

enum { READ_QUEUE_DEPTH = 128 };

typedef struct read_queue read_queue;

typedef struct finished_read {
    uint32_t tag;
    size_t bytes; /* fewer than were asked for if the read failed or the file ended */
} finished_read;

/* NULL if the system lacks or forbids io_uring, HINTERLAND_IO_URING is 0, or memory is short. */
read_queue *read_queue_open(void);

/* Every read must have been collected, unless the queue is inherited. Harmless for NULL. */
void read_queue_close(read_queue *self);

/* Whether this process is a forked child of the one that opened it. It can then only close it. */
bool read_queue_is_inherited(const read_queue *self);

/* The reads that were added and not yet collected. At most READ_QUEUE_DEPTH. */
unsigned read_queue_length(const read_queue *self);

/* The bytes belong to the kernel until the read is collected. */
void read_queue_add(read_queue *self, const file *source, uint64_t offset, void *bytes, size_t size,
                    uint32_t tag);

/* Starts the reads that were added. */
void read_queue_start(read_queue *self);

/* Waits for any one read. The queue must not be empty. */
finished_read read_queue_collect(read_queue *self);

#endif
