/* State that the library shares with the whole host process: the standard streams, threads and
 * fork(). */
#ifndef STORAGE_PROCESS_H
#define STORAGE_PROCESS_H

#include <stdbool.h>
#include <stdint.h>

/* One mutex for a few instructions' work on shared state. A forked child never finds it taken. */
void process_lock(void);
void process_unlock(void);

/* Bracket every call that opens a file. In between, those of descriptors 0 to 2 that the host has
 * closed are occupied, since a file that took one would receive what the host prints.
 * False, with errno set, if they cannot be; the release is then not called. */
bool standard_streams_reserve(void);
void standard_streams_release(void);

/* Returns a number that no other thread has or had, and that differs from the parent's after
 * fork(). */
uint64_t thread_number(void);

/* An open file that a forked child must not share with its parent. The child gets the same file
 * opened anew for reading, so it neither keeps the parent's locks alive nor writes under it. */
typedef struct private_file {
    struct private_file *next, **link;
    int descriptor;
    uint64_t device, inode;
    bool direct;    /* O_DIRECT */
    bool inherited; /* this process is such a child */
    char path[];
} private_file;

/* Fills in the device and the inode. */
void private_file_add(private_file *self);
void private_file_remove(private_file *self);

/* Whether one of descriptors 0 to 2 is this file. That can still happen if another of the host's
 * threads had one of them open for just the moment of the reservation. */
bool standard_stream_is(const private_file *opened);

/* False once its path leads to another file, or to none. */
bool private_file_is_in_place(const private_file *self);

#endif
