/* The one place where tests watch allocations and file changes, and make them fail. */
#ifndef BASE_FAULTS_H
#define BASE_FAULTS_H

#include <stddef.h>
#include <stdint.h>

typedef enum fault_kind {
    FAULT_ALLOCATE,
    FAULT_WRITE,
    FAULT_SYNC,
    FAULT_TRUNCATE,
    FAULT_COMMIT /* the catalog is about to commit */
} fault_kind;

typedef struct fault_event {
    fault_kind kind;
    int descriptor; /* -1 where there is no file */
    uint64_t offset;
    const void *bytes;
    size_t size;
} fault_event;

/* If set, called before each such step. It returns 0, or the errno that the step fails with. */
extern int (*fault_hook)(const fault_event *event);

/* True, with errno set, if the step is to fail. */
int fault_strikes(fault_event event);

/* If set, called for each block of memory taken (1) or freed (-1), with its size if mapped. */
extern void (*memory_hook)(int blocks, size_t mapped_bytes);

#endif
