/* Pages that are read before they are requested. They wait here, outside the pool and unverified.
 *
 * Neighbours in the file form a run, which is one read. Direct reads start at once, through a
 * queue. Without a queue, a run is read when the first of its pages is taken. */
#ifndef PAGER_WINDOW_H
#define PAGER_WINDOW_H

#include "pager/page_map.h"
#include "storage/read_queue.h"

typedef struct read_window read_window;

/* Why a page is in the window. */
typedef struct page_purpose {
    uint8_t role;
    bool passing; /* a scan wants it once */
    bool guessed;
} page_purpose;

/* NULL if memory is short. Each page that is read adds to the *counters of its window_add, and
 * to *unused until window_take gives it out. */
read_window *window_open(const file *source, uint32_t page_size, hl_counters *const *counters,
                         uint64_t *unused);

/* Waits for the reads in flight. Harmless for NULL. */
void window_close(read_window *self);

/* How many pages a caller may add ahead of those it takes, if none is to be pushed out. */
size_t window_reach(const read_window *self);

/* Whether reads go on while the caller works. */
bool window_overlaps(const read_window *self);

bool window_has(const read_window *self, page_id number);

/* Adds a page that is not in the window. Its read may wait for window_start. */
void window_add(read_window *self, page_id number, uint32_t physical, page_purpose purpose);
void window_start(read_window *self);

/* Copies a page out and forgets it. False if it is not here, or its read failed. */
bool window_take(read_window *self, page_id number, page_header *page);

/* All zero for a page that is not here. */
page_purpose window_purpose(const read_window *self, page_id number);

#endif
