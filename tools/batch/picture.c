#include "tools/batch/picture.h"

#include "tools/cli/failure.h"

static bool keep_answer(const void *context, void *state, hl_reader *reader, const site *where,
                        const char *label, bool *full)
{
    (void)state;
    scene *subject = *(scene *const *)context;
    *full = true;
    hl_query query = subject->query;
    query.site = site_to_ask(where, label);
    if (subject->zone_only) {
        const hl_zone_query asked = {query.layer, query.site, query.k, subject->has_clip,
                                     subject->clip};
        hl_zone_result zone;
        if (!succeeded(hl_zone(reader, &asked, &zone)))
            return false;
        subject->site = zone.site;
        return true;
    }
    hl_result result;
    if (!succeeded(hl_run(reader, &query, &result)))
        return false;
    subject->site = result.site;
    subject->answer.size = 0;
    buffer_add(&subject->answer, result.rows, result.count * sizeof *result.rows);
    return !subject->answer.failed || REFUSE_MEMORY();
}

batch_task picture_task(scene *const *subject)
{
    return (batch_task){.context = subject, .run = keep_answer};
}
