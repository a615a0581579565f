/* kNN by the definition: sort the whole layer. */
#include "query/knn/knn.h"
#include "rstar/walk.h"

static hl_status add_leaf(void *context, const node *leaf)
{
    for (size_t i = 0; i < leaf->boxes.count; i++) {
        const stored_point point = node_point(leaf, i);
        if (knn_within_radius(context, point.at))
            TRY(answer_add(context, &point));
    }
    return HL_OK;
}

hl_status knn_brute(search *self)
{
    TRY(tree_walk(&self->facilities, &(tree_visitor){.leaf = add_leaf, .context = self}));
    return answer_keep_nearest(self, self->query->k);
}
