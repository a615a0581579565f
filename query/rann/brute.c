/* RANN by the definition: for every user, look for a facility that is closer by the factor. */
#include "query/all_facilities.h"
#include "query/rann/rann.h"

static bool none_much_closer(const search *self, vec user, const vec *facilities, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (metric_prunes(self->metric, user, facilities[i], self->factor, self->q))
            return false;
    return true;
}

hl_status rann_brute(search *self)
{
    return test_every_user(self, none_much_closer);
}
