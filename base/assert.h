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

/* Under AddressSanitizer, any access to poisoned bytes is reported. Elsewhere these do nothing. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define POISONING
#endif
#endif
#if defined(POISONING) || defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#define CAN_POISON 1
#define POISON(bytes, size) __asan_poison_memory_region(bytes, size)
#define UNPOISON(bytes, size) __asan_unpoison_memory_region(bytes, size)
#else
#define CAN_POISON 0
#define POISON(bytes, size) ((void)(bytes), (void)(size))
#define UNPOISON(bytes, size) ((void)(bytes), (void)(size))
#endif

#endif
