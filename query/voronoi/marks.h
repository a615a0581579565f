/* What one query has noted about the sites that it met, by their addresses. It holds no record. */
#ifndef QUERY_VORONOI_MARKS_H
#define QUERY_VORONOI_MARKS_H

#include "vortree/sites.h"

typedef struct site_mark {
    site_ref ref;
    uint32_t walk;      /* the last one that queued the site */
    uint32_t candidate; /* its position among the candidates, from 1; 0: it is none */
} site_mark;

/* All zero is empty. */
typedef struct site_marks {
    site_mark *slots;
    size_t count, capacity;
    uint32_t walks;
} site_marks;

void marks_clear(site_marks *self);

/* The site's mark, valid until the next call; walk and candidate are 0 if it is new. */
hl_status marks_get(site_marks *self, site_ref ref, site_mark **mark);

/* NULL if there is none. */
const site_mark *marks_find(const site_marks *self, site_ref ref);

#endif
