/* The papers' models, as published. They assume that both layers are uniform in a unit square.
 * Lengths and areas are scaled to the facilities' box. */
#include "query/models/models.h"

/* Eq. 5.1 of the influence-zone paper, and with_root Eq. 9 of SLICE, which counts the root again.
 * The papers' f^l, the points under a node of level l, comes from the real fan-outs of leaves and
 * of inner nodes. */
static double range_cost(const rtree *tree, double radius, bool with_root)
{
    const tree_root *root = &tree->root;
    const double points = (double)root->points, inner_nodes = (double)(root->nodes - root->leaves);
    const double inner_fan_out =
        inner_nodes > 1 ? (double)(root->nodes - 1) / inner_nodes : (double)root->leaves;
    double cost = 1, under = points / (double)root->leaves;
    for (unsigned level = 1; level < root->height + with_root; level++) {
        const double expanded = radius + sqrt(under / (2 * points));
        cost += M_PI * expanded * expanded * points / under;
        under *= inner_fan_out;
    }
    return cost;
}

static void set_reads(const search *query, double radius, bool with_root, hl_figures *out)
{
    out->phase_reads[HL_PHASE_PRUNING] = range_cost(query->facilities.tree, 2 * radius, with_root);
    out->phase_reads[HL_PHASE_FILTERING] =
        query->monochromatic ? 0 : range_cost(query->users.tree, radius, with_root);
    out->phase_reads[HL_PHASE_VERIFICATION] = 0;
    out->page_reads = out->phase_reads[HL_PHASE_PRUNING] + out->phase_reads[HL_PHASE_FILTERING];
}

const char *model_published(const search *query, model_family family, hl_figures *out)
{
    static const char *const zones = "Cheema et al. 2010", *const slice = "Yang et al. 2014",
                             *const conic = "Ye 2020";
    const hl_box extent = tree_extent(query->facilities.tree);
    const double area = (extent.x1 - extent.x0) * (extent.y1 - extent.y0);
    const double facilities = (double)query->facilities.tree->root.points;
    const double users_each = (double)query->users.tree->root.points / facilities;
    const double k = lesser((double)query->query->k, facilities), limit = k + query->monochromatic;
    if (family == MODEL_NONE || (family == MODEL_RANGE && !(area > 0)))
        return NULL;
    if (family == MODEL_RANGE || family == MODEL_KNN) {
        const double radius =
            family == MODEL_RANGE ? query->radius / sqrt(area) : sqrt(k / (M_PI * facilities));
        out->page_reads = out->phase_reads[HL_PHASE_SEARCH] =
            range_cost(query->facilities.tree, radius, false);
        return zones;
    }
    out->results = k * users_each;
    out->zone_area = limit / facilities * area;
    if (family == MODEL_SIX) {
        out->candidates = out->verified = 6 * k * users_each;
        return slice;
    }
    if (family == MODEL_VR || family == MODEL_CONIC) {
        out->candidates = 6 * k * users_each;
        out->verified =
            family == MODEL_VR ? out->candidates : 7.1 * sqrt(k * users_each);     /* Eq. 39 */
        out->points_accessed = query->monochromatic ? 6 * k + 8.7 * sqrt(k) : NAN; /* Eq. 41 */
        return conic;
    }
    if (family == MODEL_SLICE) {
        const double angle = model_partition_angle(query);
        const double arc =
            sqrt(2 * limit / (M_PI * facilities)) / cos((angle + M_PI / 4) / 2); /* Eq. 4 */
        out->bounding_arc = arc * sqrt(area);
        out->sig_list = arc * arc * (2 * angle + M_PI) * facilities;                  /* Eq. 6 */
        out->candidates = out->verified = M_PI * arc * arc * facilities * users_each; /* Eq. 8 */
        set_reads(query, arc, true, out);
        return slice;
    }
    if (family == MODEL_ZONE) {
        /* Section 5.3 has |U| in the radius of the containment phase; it is the zone's, so |F|
         * belongs there. */
        out->candidates = out->results;
        set_reads(query, sqrt(limit / (M_PI * facilities)), false, out);
    }
    return zones;
}
