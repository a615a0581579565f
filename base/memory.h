/* All of the library's allocation. A NULL result has set the message for HL_NO_MEMORY. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include "base/error.h"

void *mem_alloc(size_t count, size_t size);
void *mem_zeroed(size_t count, size_t size);
void *mem_copy(const void *bytes, size_t size);
char *mem_copy_text(const char *text);
void mem_free(void *block);

enum { HUGE_PAGE_BYTES = 2 << 20 };

/* For large buffers whose size is known: page-aligned, zero, resident only where touched, and given
 * straight back to the system when released. The whole size counts against a limit on address
 * space, so use mem_extend for a buffer that may never fill. */
void *mem_reserve(size_t size);
void mem_release(void *block, size_t size);

/* Like mem_reserve of HUGE_PAGE_BYTES, aligned so that the system can make it one page. */
void *mem_huge_page(void);

/* For a buffer that grows within a budget. It starts as NULL and may move, but is never copied, so
 * it is never held twice. Returns NULL, and leaves the block as it was, if there is no memory. */
void *mem_extend(void *block, size_t size, size_t new_size);

/* Returns the next capacity of such a buffer, in items: about double, and no more than most. */
size_t mem_next_capacity(size_t capacity, size_t most, size_t item_size);

/* Gives back the memory of a part of such a buffer, whose contents are no longer needed. */
void mem_discard(void *part, size_t size);

/* A growing array. All zero is empty. */
#define ARRAY(type)                                                                                \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

hl_status array_grow(void *items_address, size_t *capacity, size_t wanted, size_t size);

/* Makes room for wanted items in all. Evaluates its arguments more than once. */
#define ARRAY_RESERVE(array, wanted)                                                               \
    ((wanted) <= (array).capacity                                                                  \
         ? HL_OK                                                                                   \
         : array_grow(&(array).items, &(array).capacity, (wanted), sizeof *(array).items))

#define ARRAY_PUSH(array, ...)                                                                     \
    (ARRAY_RESERVE(array, (array).count + 1) == HL_OK                                              \
         ? ((array).items[(array).count++] = (__VA_ARGS__), (hl_status)HL_OK)                      \
         : (hl_status)HL_NO_MEMORY)

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#endif
