#include "tools/lab/sample.h"

#include "base/random.h"
#include "tools/cli/failure.h"
#include "tools/cli/progress.h"

enum { SITES_AT_A_TIME = 1024, PROGRESS_ROWS = 4096 };

typedef struct selection {
    random_source random;
    uint64_t points, seen, wanted;
    site_list *sample;
} selection;

static void add_stored(site_list *sample, const char *id, uint64_t line)
{
    const site added = {.stored = true, .label = sample->labels.size, .line = line};
    buffer_add(&sample->sites, &added, sizeof added);
    buffer_add(&sample->labels, id, strlen(id) + 1);
}

static bool check_memory(const site_list *sample)
{
    return !(sample->sites.failed || sample->labels.failed) || REFUSE_MEMORY();
}

/* Selection sampling: each point is taken with the chance wanted / left. */
static bool select_point(void *context, const hl_point *point, const hl_record *record)
{
    (void)point;
    selection *state = context;
    if (random_bits(&state->random) % (state->points - state->seen++) < state->wanted) {
        add_stored(state->sample, record->id, 0);
        state->wanted--;
    }
    if (state->seen % PROGRESS_ROWS == 0)
        progress_show("sampling", (double)state->seen / (double)state->points, 0);
    return state->wanted > 0 && state->seen < state->points;
}

/* Neighbours in id order are often neighbours in space, which would inflate the hit rate. */
static void shuffle(site_list *sample, random_source *random)
{
    site *sites = (void *)sample->sites.data;
    for (size_t left = site_count(sample); left > 1; left--) {
        site *chosen = &sites[random_bits(random) % left];
        const site last = sites[left - 1];
        sites[left - 1] = *chosen;
        *chosen = last;
    }
}

bool sample_facilities(hl_reader *reader, const hl_layer *layer, uint64_t wanted, uint64_t seed,
                       site_list *sample)
{
    selection state = {{seed}, hl_layer_describe(layer).points, 0, wanted, sample};
    const hl_status status = hl_scan_ids(reader, layer, select_point, &state);
    if ((status != HL_STOPPED && !succeeded(status)) || !check_memory(sample))
        return false;
    shuffle(sample, &state.random);
    return true;
}

bool sample_listed(const char *path, site_list *sample)
{
    site_source source = {0};
    site_list some = {0};
    bool read = sites_open(&source, &(site_options){.ids_path = path}, false);
    while (read && (read = sites_take(&source, SITES_AT_A_TIME, &some)) && site_count(&some) > 0)
        for (size_t i = 0; i < site_count(&some); i++)
            add_stored(sample, site_label(&some, site_at(&some, i)), site_at(&some, i)->line);
    site_list_free(&some);
    sites_close(&source);
    return read && check_memory(sample);
}
