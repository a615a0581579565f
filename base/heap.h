/* A binary heap in the caller's array. DEFINE_HEAP(name, type, precedes) defines these inline
 * functions, where precedes(a, b) takes two items by value and says whether a must come out
 * strictly before b. The top is items[0]. None of them allocates.
 *
 *   void name_push(type *items, size_t *count, type item)
 *       The array must have room for one more.
 *   type name_pop(type *items, size_t *count)
 *       Removes and returns the top. The heap must not be empty.
 *   void name_sift_down(type *items, size_t count, size_t hole, type item)
 *       Overwrites items[hole], whose two subtrees must be heaps, and makes a heap of that subtree.
 *       With a hole of 0 it replaces the top.
 *   void name_build(type *items, size_t count)
 *       Makes a heap of any array, in linear time.
 *
 * An item never passes an equal one, and the left child wins a tie. The order in which a search
 * reads pages, and so its counters, depends on that. */
#ifndef BASE_HEAP_H
#define BASE_HEAP_H

#include <stddef.h>

#include "base/assert.h"

/* The pop has its own loop, which needs no test for a missing right child: that slot still holds
 * the item being placed, and choosing it ends the loop. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be put in parentheses */
#define DEFINE_HEAP(name, type, precedes)                                                          \
    __attribute__((unused)) static inline void name##_push(type *items, size_t *count, type item)  \
    {                                                                                              \
        size_t hole = (*count)++;                                                                  \
        for (; hole > 0 && precedes(item, items[(hole - 1) / 2]); hole = (hole - 1) / 2)           \
            items[hole] = items[(hole - 1) / 2];                                                   \
        items[hole] = item;                                                                        \
    }                                                                                              \
                                                                                                   \
    __attribute__((unused)) static inline type name##_pop(type *items, size_t *count)              \
    {                                                                                              \
        ASSERT(*count > 0);                                                                        \
        const size_t last = --*count;                                                              \
        const type top = items[0], item = items[last];                                             \
        size_t hole = 0;                                                                           \
        for (size_t child; (child = 2 * hole + 1) < last; hole = child) {                          \
            child += precedes(items[child + 1], items[child]);                                     \
            if (!precedes(items[child], item))                                                     \
                break;                                                                             \
            items[hole] = items[child];                                                            \
        }                                                                                          \
        items[hole] = item;                                                                        \
        return top;                                                                                \
    }                                                                                              \
                                                                                                   \
    __attribute__((unused)) static inline void name##_sift_down(type *items, size_t count,         \
                                                                size_t hole, type item)            \
    {                                                                                              \
        ASSERT(hole < count);                                                                      \
        for (size_t child; (child = 2 * hole + 1) < count; hole = child) {                         \
            child += child + 1 < count && precedes(items[child + 1], items[child]);                \
            if (!precedes(items[child], item))                                                     \
                break;                                                                             \
            items[hole] = items[child];                                                            \
        }                                                                                          \
        items[hole] = item;                                                                        \
    }                                                                                              \
                                                                                                   \
    __attribute__((unused)) static inline void name##_build(type *items, size_t count)             \
    {                                                                                              \
        for (size_t i = count / 2; i-- > 0;)                                                       \
            name##_sift_down(items, count, i, items[i]);                                           \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
