/* Checks of the page file as a whole. HL_DAMAGED names the first fault. */
#ifndef PAGER_AUDIT_H
#define PAGER_AUDIT_H

#include "pager/pager.h"

/* Checks the length of the file and its header page. */
hl_status audit_file(const pager *pages);

/* Checks that each physical page is in the map or in the free list, exactly once. */
hl_status audit_physical_pages(const snapshot *state);

#endif
