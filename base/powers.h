/* Exact powers for converting between binary and decimal. */
#ifndef BASE_POWERS_H
#define BASE_POWERS_H

#include <stdint.h>

__extension__ typedef unsigned __int128 uint128;

enum { MAX_POWER_OF_FIVE = 27 }; /* the last below 2^63 */

#define POWERS_OF_FIVE(X)                                                                          \
    X(1ULL), X(5ULL), X(25ULL), X(125ULL), X(625ULL), X(3125ULL), X(15625ULL), X(78125ULL),        \
        X(390625ULL), X(1953125ULL), X(9765625ULL), X(48828125ULL), X(244140625ULL),               \
        X(1220703125ULL), X(6103515625ULL), X(30517578125ULL), X(152587890625ULL),                 \
        X(762939453125ULL), X(3814697265625ULL), X(19073486328125ULL), X(95367431640625ULL),       \
        X(476837158203125ULL), X(2384185791015625ULL), X(11920928955078125ULL),                    \
        X(59604644775390625ULL), X(298023223876953125ULL), X(1490116119384765625ULL),              \
        X(7450580596923828125ULL)

#define AS_IT_IS(power) (power)
#define RECIPROCAL(power) (uint64_t)(((uint128)1 << 126) / ((power) << __builtin_clzll(power)))

static inline uint64_t power_of_five(int exponent)
{
    static const uint64_t powers[MAX_POWER_OF_FIVE + 1] = {POWERS_OF_FIVE(AS_IT_IS)};
    return powers[exponent];
}

/* 2^126 over the power shifted to fill 64 bits, rounded down. */
static inline uint64_t reciprocal_of_five(int exponent)
{
    static const uint64_t reciprocals[MAX_POWER_OF_FIVE + 1] = {POWERS_OF_FIVE(RECIPROCAL)};
    return reciprocals[exponent];
}

#endif
