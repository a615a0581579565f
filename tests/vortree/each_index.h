/* A test whose body runs once for each kind of index, which it gets as `options`. */
#ifndef TESTS_VORTREE_EACH_INDEX_H
#define TESTS_VORTREE_EACH_INDEX_H

#include "tests/support/expect.h"

#define TestEachIndex(suite, name)                                                                 \
    static void name(const hl_load_options *options);                                              \
    Test(suite, name)                                                                              \
    {                                                                                              \
        name(NULL);                                                                                \
    }                                                                                              \
    Test(suite, name##_on_a_vortree)                                                               \
    {                                                                                              \
        name(&(hl_load_options){.index = HL_VORTREE});                                             \
    }                                                                                              \
    static void name(const hl_load_options *options)

#endif
