/* Exact tests of one user against the facilities' tree, for the cases that a filter leaves open. */
#include "query/closer.h"
#include "query/monitor/monitor.h"

hl_status monitor_nearest(hl_monitor *self, double x, double y, uint64_t count,
                          const hl_match **rows)
{
    hl_result nearest;
    TRY(hl_run(
        self->facilities.reader,
        &(hl_query){.kind = HL_KNN, .layer = self->layer, .site = {.x = x, .y = y}, .k = count},
        &nearest));
    *rows = nearest.rows;
    if (nearest.count < count)
        return FAIL(HL_DAMAGED, "layer %s has fewer points than on record; restore a backup",
                    self->layer->name);
    return HL_OK;
}

hl_status monitor_kth_nearest(hl_monitor *self, double x, double y, vec *kth, bool *found)
{
    const uint64_t k = self->facilities.limit;
    *found = k <= self->layer->tree.root.points;
    if (!*found)
        return HL_OK;
    const hl_match *rows;
    TRY(monitor_nearest(self, x, y, k, &rows));
    *kth = metric_position(self->facilities.metric, rows[k - 1].x, rows[k - 1].y);
    return HL_OK;
}

hl_status monitor_verify_all(hl_monitor *self, const moving_user *user)
{
    const search *shared = &self->facilities;
    const vec at = metric_position(shared->metric, user->x, user->y);
    vec kth;
    bool has_kth;
    TRY(monitor_kth_nearest(self, user->x, user->y, &kth, &has_kth));
    for (uint32_t slot = 0; slot < self->queries.count; slot++) {
        const watched_query *query = &self->queries.items[slot];
        if (query->serial != 0 &&
            !(has_kth && metric_prunes(shared->metric, at, kth, shared->factor, query->at)))
            TRY(ARRAY_PUSH(self->found, slot));
    }
    return HL_OK;
}

hl_status monitor_verify(hl_monitor *self, vec user, uint32_t slot)
{
    bool in_answer;
    self->facilities.q = self->queries.items[slot].at;
    TRY(verify_by_range(&self->facilities, user, &in_answer));
    return in_answer ? ARRAY_PUSH(self->found, slot) : HL_OK;
}
