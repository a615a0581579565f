/* What a pager holds. pager.h has its invariants. */
#ifndef PAGER_STATE_H
#define PAGER_STATE_H

#include "pager/common_pool.h"
#include "pager/page_writer.h"
#include "pager/pool.h"
#include "pager/store.h"
#include "pager/window.h"

enum { LEAST_POOL_TO_READ_AHEAD = 256, AHEAD_STREAMS = 8, PASSING_FRAMES = 64 };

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

typedef struct pager {
    store *store;
    file pages;
    snapshot *state;
    uint32_t page_size;
    pool pool;
    pool_member common; /* if the reader is in a common pool, pages are read into that */
    hl_pool_options options;
    hl_counters *counters; /* where requests are counted now; at first, own_counters */
    hl_counters own_counters;
    page_writer *writer; /* NULL for a reader */
    read_ahead ahead;
} pager;

/* Returns the page's frame, or 0 if the page is not in the pool or requests are being traced. */
static inline uint32_t pager_ready_frame(const pager *self, page_id number)
{
    return number < self->pool.page_limit && !self->options.trace ? self->pool.frame_of[number] : 0;
}

#endif
