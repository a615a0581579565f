#include "query/join/facilities.h"

#include "base/radix.h"
#include "rstar/walk.h"

static hl_status open_index(facility_index *self, size_t count, unsigned dims)
{
    TRY(kd_tree_open(&self->tree, count, dims));
    self->listed = mem_reserve((count + 1) * sizeof *self->listed);
    return self->listed ? HL_OK : HL_NO_MEMORY;
}

void facilities_close(facility_index *self)
{
    mem_release(self->listed, (self->tree.point_count + 1) * sizeof *self->listed);
    kd_tree_close(&self->tree);
    *self = (facility_index){0};
}

static inline void add_facility(facility_index *self, stored_point point)
{
    const uint32_t number = (uint32_t)self->count++;
    self->tree.locations[number] = (numbered_point){point.at, number, 0};
    self->listed[number] =
        (listed_facility){word_of_integer(point.key), number, 0, point.x, point.y};
}

typedef struct leaf_reader {
    facility_index *index;
    uint32_t *first_number;
    job_progress *progress;
} leaf_reader;

static hl_status read_leaf(void *context, const node *leaf)
{
    const leaf_reader *self = context;
    facility_index *index = self->index;
    if (leaf->boxes.count > index->tree.point_count - index->count)
        return PAGE_DAMAGED(leaf->page, "its tree has more points than the catalog says");
    if (self->first_number)
        self->first_number[leaf->page] = (uint32_t)index->count;
    for (size_t i = 0; i < leaf->boxes.count; i++)
        add_facility(index, node_point(leaf, i));
    return progress_add(self->progress, leaf->boxes.count);
}

hl_status facilities_read(facility_index *self, const tree_view *layer, uint32_t *first_number,
                          job_progress *progress)
{
    const tree_root *root = &layer->tree->root;
    if (root->points / layer->tree->layout.leaf_capacity >= layer->pages->state->map.count)
        return PAGE_DAMAGED(root->page, "its tree cannot have as many points as the catalog says");
    TRY(open_index(self, root->points, layer->tree->layout.dims));
    leaf_reader reader = {self, .progress = progress};
    reader.first_number = first_number;
    TRY(tree_walk(layer, &(tree_visitor){.leaf = read_leaf, .context = &reader}));
    return self->count == root->points
               ? HL_OK
               : PAGE_DAMAGED(root->page, "its tree has fewer points than the catalog says");
}

hl_status admit_array_point(hl_metric metric, const double *xy, size_t position, const char *what,
                            hl_point *point)
{
    *point = (hl_point){(int64_t)position, xy[2 * position], xy[2 * position + 1]};
    const hl_status status = metric_admit(metric, &point->x, &point->y);
    return status == HL_OK ? HL_OK : FAIL(status, "%s %zu: %s", what, position, hl_last_error());
}

hl_status facilities_copy(facility_index *self, hl_metric metric, const double *xy, size_t count,
                          job_progress *progress)
{
    TRY(open_index(self, count, metric == HL_SPHERE ? 3 : 2));
    for (size_t i = 0; i < count; i++) {
        hl_point point;
        TRY(admit_array_point(metric, xy, i, "facility", &point));
        add_facility(self, (stored_point){metric_position(metric, point.x, point.y), point.x,
                                          point.y, point.key});
        TRY(progress_add(progress, 1));
    }
    return HL_OK;
}
