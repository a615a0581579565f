/* Checks of the page file as a whole. HL_DAMAGED names the first fault. */
#ifndef PAGER_AUDIT_H
#define PAGER_AUDIT_H

#include "pager/pager.h"

/* The header page is as it was written. */
hl_status audit_file(const pager *pages);

/* Each physical page is in the map or in the free list, exactly once. */
hl_status audit_physical_pages(const snapshot *state);

#endif
