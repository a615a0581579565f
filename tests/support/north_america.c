#include "tests/support/north_america.h"

#include "bench/harness/harness.h"
#include "tests/support/expect.h"

static point_set read_points(const char *name, size_t count)
{
    point_set set = {0};
    const hl_status status = dataset_read(name, &set.points, &set.count);
    if (status == HL_NOT_FOUND)
        cr_skip_test("%s", hl_last_error());
    require(status == HL_OK, "%s", hl_last_error());
    require(set.count == count, "%s has %zu points, not %zu", name, set.count, count);
    return set;
}

point_set north_america_facilities(void)
{
    return read_points(NA_FACILITIES, 87902);
}

point_set north_america_users(void)
{
    return read_points(NA_USERS, 87901);
}
