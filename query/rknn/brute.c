/* RkNN by the definition: for every user, count the facilities that are closer. */
#include "query/all_facilities.h"
#include "query/rknn/rknn.h"

static bool has_few_closer(const search *self, vec user, const vec *facilities, size_t count)
{
    uint64_t closer = 0;
    for (size_t i = 0; i < count && closer < self->limit; i++)
        closer += compare_distances(user, facilities[i], self->q) < 0;
    return closer < self->limit;
}

hl_status rknn_brute(search *self)
{
    return test_every_user(self, has_few_closer);
}
