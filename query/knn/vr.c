/* VR-kNN (Sharifzadeh and Shahabi): the nearest site by the tree, the rest by Voronoi neighbours.
 */
#include "query/knn/knn.h"
#include "query/voronoi/expansion.h"

static void release_walk(void *scratch)
{
    outward_release(scratch);
}

static const scratch_kind walk_kind = {sizeof(outward_walk), release_walk};

static hl_status add_site(void *context, const queued_site *met)
{
    search *owner = context;
    return knn_within_radius(owner, met->site.at)
               ? answer_add_site(owner, &owner->facilities, &met->site)
               : HL_OK;
}

hl_status knn_vr(search *owner)
{
    const uint64_t points = owner->facilities.tree->root.points;
    if (points == 0)
        return HL_OK;
    outward_walk *walk = reader_scratch(owner->reader, &walk_kind);
    if (!walk)
        return HL_NO_MEMORY;
    voronoi_site nearest;
    double kth2;
    outward_reset(walk, owner->facilities.pages);
    TRY(outward_find_site(walk, owner, &owner->facilities, &nearest));
    TRY(outward_nearest(walk, owner->q, nearest.ref,
                        MIN(owner->query->k, points) + owner->skips_site,
                        owner->radius * owner->radius, add_site, owner, &kth2));
    search_counters(owner)->candidates += owner->count;
    return answer_keep_nearest(owner, owner->query->k);
}
