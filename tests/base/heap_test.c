#include "base/heap.h"
#include "base/random.h"
#include "tests/support/expect.h"

typedef struct keyed {
    unsigned key, serial;
} keyed;

static bool has_lower_key(keyed a, keyed b)
{
    return a.key < b.key;
}

DEFINE_HEAP(keyed_heap, keyed, has_lower_key)

enum { MOST = 70, KEYS = 12 };

static void require_sorted_pops(keyed *items, size_t count)
{
    bool popped[MOST] = {false};
    for (unsigned previous = 0; count > 0;) {
        const keyed top = keyed_heap_pop(items, &count);
        require(top.key >= previous && !popped[top.serial], "item %u", top.serial);
        popped[top.serial] = true;
        previous = top.key;
    }
}

Test(heap, gives_each_item_once_and_in_order_however_it_was_made)
{
    random_source random = {1};
    for (unsigned size = 0; size <= MOST; size++) {
        keyed pushed[MOST], built[MOST];
        size_t count = 0;
        for (unsigned i = 0; i < size; i++) {
            built[i] = (keyed){(unsigned)(random_bits(&random) % KEYS), i};
            keyed_heap_push(pushed, &count, built[i]);
        }
        cr_assert_eq(count, size);
        require_sorted_pops(pushed, size);
        keyed_heap_build(built, size);
        for (unsigned i = 0; i < size / 2; i++)
            keyed_heap_sift_down(built, size, 0, (keyed){i % KEYS, built[0].serial});
        require_sorted_pops(built, size);
    }
}

Test(heap, breaks_ties_in_a_fixed_way)
{
    const unsigned keys[][6] = {{0, 1, 1, 2, 2, 2}, {7, 7, 7, 7, 7, 7}};
    const unsigned expected[][6] = {{0, 1, 2, 3, 4, 5}, {0, 5, 4, 3, 2, 1}};
    for (size_t row = 0; row < COUNT_OF(keys); row++) {
        keyed items[6];
        size_t count = 0;
        for (unsigned i = 0; i < 6; i++)
            keyed_heap_push(items, &count, (keyed){keys[row][i], i});
        for (size_t i = 0; i < 6; i++)
            require(keyed_heap_pop(items, &count).serial == expected[row][i], "pop %zu", i);
    }
}
