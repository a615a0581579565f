/* Reading ahead: which pages go into a reader's window. The only error is a lack of memory for
 * that. If a read goes wrong, the page is read again when it is requested. */
#ifndef PAGER_AHEAD_H
#define PAGER_AHEAD_H

#include "pager/window.h"

enum { LEAST_POOL_TO_READ_AHEAD = 256, AHEAD_STREAMS = 8, PASSING_FRAMES = 64 };

typedef struct pager pager;

/* What the present call lets its reader do. */
typedef enum ahead_rule {
    AHEAD_GUESSING, /* read what is expected, and what follows a stretch of misses */
    AHEAD_SCANNING, /* the same, and the guessed pages pass through the pool */
    AHEAD_EXPECTED, /* read only what is expected */
    AHEAD_NOTHING
} ahead_rule;

/* Misses at ascending page numbers. */
typedef struct miss_stream {
    page_id last, guessed_to;
    uint32_t length;
} miss_stream;

typedef struct passing_frame {
    uint32_t at;
    page_id page;
} passing_frame;

typedef struct read_ahead {
    bool on_demand; /* the user's choice, which clones inherit */
    ahead_rule rule;
    /* A request for a page that is neither in the pool nor in the window then only expects it, and
     * gives HL_STOPPED. */
    bool scouting;
    read_window *window; /* NULL until it is needed */
    uint64_t unused;
    miss_stream streams[AHEAD_STREAMS]; /* the latest first */
    passing_frame passing[PASSING_FRAMES];
    size_t next_passing;
} read_ahead;

bool pager_reads_ahead(const pager *self);

/* How many pages may be expected ahead of the requests. 0 if reads would not go on meanwhile. */
size_t pager_overlap(pager *self);

/* Says that these pages will be requested soon, in about this order. Lowers *count to those, from
 * the first, that it has dealt with. Passing pages are wanted once, and take turns in a few frames.
 */
hl_status pager_expect(pager *self, const page_id *pages, size_t *count, hl_role role,
                       bool passing);

/* The same for one page, whose read may wait for pager_start_reads. Returns whether it needs one.
 */
bool pager_expect_one(pager *self, page_id number, page_purpose purpose);
void pager_start_reads(pager *self);

/* Forgets all that was read ahead, and gives back its memory. */
void pager_drop_ahead(pager *self);

/* For pager.c: notes a miss, and reads on if it continues a stream. */
hl_status pager_guess(pager *self, page_id number, hl_role role);

#endif
