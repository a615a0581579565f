#include "database/ordered_points.h"

typedef struct leaf_sorter {
    ordered_points *points;
    job_progress *progress;
} leaf_sorter;

static hl_status sort_leaf(void *context, const node *leaf)
{
    const leaf_sorter *self = context;
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        TRY(sorter_add(self->points->by_key,
                       (const uint64_t[]){word_of_integer(point.key), word_of_double(point.x),
                                          word_of_double(point.y)}));
    }
    self->points->count += leaf->boxes.count;
    return progress_add(self->progress, leaf->boxes.count);
}

hl_status ordered_points_open(ordered_points *self, const tree_view *view, workspace space,
                              job_progress *progress)
{
    *self = (ordered_points){0};
    TRY(sorter_open(space, 3, &self->by_key));
    return tree_walk(view,
                     &(tree_visitor){.leaf = sort_leaf, .context = &(leaf_sorter){self, progress}});
}

hl_status ordered_points_next(ordered_points *self, hl_point *point)
{
    const uint64_t *words;
    TRY(sorter_next(self->by_key, &words));
    *point =
        (hl_point){integer_of_word(words[0]), double_of_word(words[1]), double_of_word(words[2])};
    return HL_OK;
}

void ordered_points_close(ordered_points *self)
{
    sorter_close(self->by_key);
}
