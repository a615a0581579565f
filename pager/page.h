/* What every page starts with. docs/file-format.md describes the rest. */
#ifndef PAGER_PAGE_H
#define PAGER_PAGE_H

#include "base/bytes.h"

/* A logical page number. It stays the same when the page is rewritten elsewhere in the file. */
typedef uint32_t page_id;

enum { NO_PAGE = 0 };

typedef enum page_kind {
    PAGE_FILE_HEADER = 1,
    PAGE_NODE = 2,
    PAGE_BTREE = 3,
    PAGE_RECORDS = 4,
    PAGE_SITES = 5,
    PAGE_BLOCK_INDEX = 6
} page_kind;

typedef struct page_header {
    uint32_t crc; /* of the rest of the page */
    uint32_t number;
    uint8_t kind;
    uint8_t level;  /* in a tree; leaves are 0 */
    uint16_t count; /* of entries, or of bytes */
    uint32_t next;  /* in a chain */
} page_header;

_Static_assert(sizeof(page_header) == 16, "the header is part of the file format");

static inline uint32_t page_crc(const page_header *page, uint32_t page_size)
{
    return bytes_crc(0, &page->number, page_size - sizeof page->crc);
}

/* The layout for which a page's contents have been validated. In a damaged file, layers of two
 * kinds may refer to one page, and a page that is valid for one need not be valid for the other. */
typedef enum page_form {
    FORM_UNKNOWN,
    FORM_SITES,
    FORM_PLANE_NODE,
    FORM_LINKED_NODE,
    FORM_SPHERE_NODE
} page_form;

/* Gives HL_DAMAGED for contents that are not safe to use. */
typedef hl_status (*page_vetter)(const void *context, const page_header *page, page_id number);

/* Called for each page of a structure by the walks that free or check it. */
typedef hl_status (*page_visitor)(void *context, page_id page);

#endif
