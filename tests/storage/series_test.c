#include "storage/series.h"

#include "tests/support/database.h"
#include "tests/support/expect.h"

enum { COUNT = 20000 };

/* Returns values that descend through zero in equal steps, except at position broken. */
static uint64_t value_at(uint64_t position, uint64_t broken)
{
    return 100 - 3 * position + (position == broken);
}

Test(series, spools_only_from_the_first_uneven_step)
{
    const uint64_t breaks[] = {0, 1, 2, 777, COUNT - 1, COUNT};
    for (size_t i = 0; i < COUNT_OF(breaks); i++) {
        series numbers;
        series_open(&numbers, test_folder(), 1001);
        for (uint64_t at = 0; at < COUNT; at++)
            require_ok(series_append(&numbers, value_at(at, breaks[i])));
        const uint64_t regular = breaks[i] < 2 ? 2 : breaks[i];
        require(spool_size(&numbers.rest) == (COUNT - regular) * sizeof(uint64_t), "break %zu", i);
        for (uint64_t stride = 1; stride < COUNT; stride *= 7919) {
            for (uint64_t step = 0; step < COUNT; step++) {
                uint64_t value;
                require_ok(series_read(&numbers, step * stride % COUNT, &value));
                require(value == value_at(step * stride % COUNT, breaks[i]), "break %zu", i);
            }
        }
        series_close(&numbers);
    }
}
