/* Distance browsing (Hjaltason and Samet): one queue of subtrees and points, nearest first.
 *
 * The order is that of rounded squared distances. Where it matters to an answer, a caller allows
 * for that with SURELY_ABOVE or an exact predicate. */
#ifndef RSTAR_BROWSE_H
#define RSTAR_BROWSE_H

#include "rstar/node.h"

typedef struct browse_item {
    double distance2; /* to the nearest point of its box */
    bool is_point;
    union {
        stored_point point;
        subtree node;
    };
} browse_item;

typedef struct browse_handle {
    double distance2;
    size_t item;
} browse_handle;

/* All zero is ready to start. Its memory is kept from one search to the next. */
typedef struct browser {
    const tree_view *view;
    vec origin;
    ARRAY(browse_item) items;
    ARRAY(browse_handle) heap;
} browser;

/* Whether entry i of a node, a point or a child, goes into the queue. It must not request pages. */
typedef bool (*browse_filter)(void *context, const node *parent, size_t i, double distance2);

/* Queues the root, without reading it. */
hl_status browse_start(browser *self, const tree_view *view, vec origin);
void browse_release(browser *self);

/* Takes the nearest item out. False when there is none. */
bool browse_pop(browser *self, browse_item *item);

/* Reads a subtree's node and queues its entries. filter may be NULL. */
hl_status browse_expand(browser *self, const subtree *parent, browse_filter filter, void *context);

/* Finds the next nearest point, and expands every subtree that is nearer. */
hl_status browse_next_point(browser *self, browse_item *item, bool *found);

#endif
