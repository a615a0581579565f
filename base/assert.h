/* Invariants. Test builds define CHECK_INVARIANTS and stop where one fails; other builds do not
 * evaluate them. They state what the code guarantees, never what a file or a caller supplies. */
#ifndef BASE_ASSERT_H
#define BASE_ASSERT_H

#ifdef CHECK_INVARIANTS
#undef NDEBUG
#include <assert.h>
#define ASSERT(condition) assert(condition)
#else
#define ASSERT(condition) ((void)sizeof(!(condition)))
#endif

#endif
