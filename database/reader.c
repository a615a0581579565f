#include "database/reader.h"

#include <time.h>

#include "database/db.h"

static hl_status open_reader(store *files, const hl_reader *beside, const hl_pool_options *options,
                             hl_reader **reader)
{
    *reader = NULL;
    hl_reader *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    hl_status status = pager_open(&self->pages, files, beside ? &beside->pages : NULL, options);
    if (status == HL_OK && beside)
        self->layers = layer_set_share(beside->layers);
    else if (status == HL_OK)
        status = layer_set_decode(self->pages.state, &self->layers);
    if (status != HL_OK) {
        hl_reader_close(self);
        return status;
    }
    self->phase = HL_PHASE_OUTPUT;
    self->pages.counters = &self->phases[HL_PHASE_OUTPUT];
    *reader = self;
    return HL_OK;
}

hl_status hl_reader_open(hl_db *db, const hl_pool_options *options, hl_reader **reader)
{
    return open_reader(&db->files, NULL, options, reader);
}

hl_status hl_reader_clone(const hl_reader *reader, const hl_pool_options *options,
                          hl_reader **clone)
{
    return open_reader(reader->pages.store, reader, options, clone);
}

static hl_status join_team(const hl_reader *reader, const hl_pool_options *whole, size_t count,
                           hl_reader **team, size_t position)
{
    hl_pool_options part = *whole;
    part.pages = pager_pool_share(&reader->pages, whole, count);
    TRY(hl_reader_clone(reader, &part, &team[position]));
    if (position == 0)
        return pager_open_common(&team[0]->pages, whole, count);
    if (team[0]->pages.common.pool)
        common_pool_join(&team[position]->pages.common, team[0]->pages.common.pool);
    return HL_OK;
}

hl_status hl_reader_team(const hl_reader *reader, const hl_pool_options *options, size_t count,
                         hl_reader **team)
{
    const hl_pool_options whole = options ? *options : (hl_pool_options){0};
    hl_status status = HL_OK;
    size_t opened = 0;
    for (size_t i = 0; i < count; i++)
        team[i] = NULL;
    while (status == HL_OK && opened < count)
        status = join_team(reader, &whole, count, team, opened++);
    while (status != HL_OK && opened > 0) {
        hl_reader_close(team[--opened]);
        team[opened] = NULL;
    }
    return status;
}

static hl_status adopt_layers(void *context, const snapshot *next)
{
    return layer_set_decode(next, context);
}

hl_status hl_reader_refresh(hl_reader *reader)
{
    layer_set *next = NULL;
    const hl_status status = pager_refresh(&reader->pages, adopt_layers, &next);
    if (status != HL_OK) {
        layer_set_release(next);
        return status;
    }
    layer_set_release(reader->layers);
    reader->layers = next;
    return HL_OK;
}

void hl_reader_set_progress(hl_reader *reader, hl_progress progress, void *context)
{
    reader->progress = progress;
    reader->progress_context = context;
}

hl_status reader_clone_for_thread(const hl_reader *self, hl_reader **clone)
{
    hl_pool_options options = self->pages.options;
    options.trace = NULL;
    TRY(hl_reader_clone(self, &options, clone));
    (*clone)->pages.ahead.on_demand |= self->pages.options.trace != NULL;
    return HL_OK;
}

void hl_reader_set_read_ahead(hl_reader *reader, bool allowed)
{
    pager_drop_ahead(&reader->pages);
    reader->pages.ahead.on_demand = !allowed;
}

void hl_reader_empty_pool(hl_reader *reader)
{
    hl_reader_set_read_ahead(reader, false);
    common_pool_leave(&reader->pages.common);
    pool_empty(&reader->pages.pool);
}

void hl_reader_close(hl_reader *reader)
{
    if (!reader)
        return;
    for (size_t i = 0; i < reader->scratch.count; i++) {
        const scratch_slot slot = reader->scratch.items[i];
        slot.kind->release(slot.memory);
        mem_free(slot.memory);
    }
    mem_free(reader->scratch.items);
    layer_set_release(reader->layers);
    pager_close(&reader->pages);
    mem_free(reader);
}

uint32_t hl_format_version(const hl_reader *reader)
{
    return reader->pages.state->format_version;
}

size_t hl_layer_count(const hl_reader *reader)
{
    return reader->layers->layers.count;
}

const hl_layer *hl_layer_at(const hl_reader *reader, size_t position)
{
    return position < hl_layer_count(reader) ? &reader->layers->layers.items[position] : NULL;
}

hl_status hl_layer_find(const hl_reader *reader, const char *name, const hl_layer **layer)
{
    hl_layer *found;
    const hl_status status = layer_set_find(reader->layers, name, &found);
    *layer = found;
    return status;
}

hl_status reader_owns(const hl_reader *self, const hl_layer *layer)
{
    const uintptr_t offset = (uintptr_t)layer - (uintptr_t)self->layers->layers.items;
    if (offset >= hl_layer_count(self) * sizeof *layer)
        return FAIL(HL_INVALID, "the layer is missing, or is not of this reader's snapshot");
    return HL_OK;
}

void *reader_scratch(hl_reader *self, const scratch_kind *kind)
{
    for (size_t i = 0; i < self->scratch.count; i++)
        if (self->scratch.items[i].kind == kind)
            return self->scratch.items[i].memory;
    if (ARRAY_RESERVE(self->scratch, self->scratch.count + 1) != HL_OK)
        return NULL;
    void *memory = mem_zeroed(1, kind->size);
    if (memory)
        self->scratch.items[self->scratch.count++] = (scratch_slot){kind, memory};
    return memory;
}

void reader_phase(hl_reader *self, hl_phase phase)
{
    if (phase == self->phase)
        return;
    struct timespec clock;
    (void)clock_gettime(CLOCK_MONOTONIC, &clock);
    const int64_t now = (int64_t)clock.tv_sec * 1000000000 + clock.tv_nsec;
    if (self->phase != HL_PHASE_OUTPUT)
        self->phases[self->phase].seconds += (double)(now - self->phase_started) * 1e-9;
    self->phase = phase;
    self->phase_started = now;
    self->pages.counters = &self->phases[phase];
}
