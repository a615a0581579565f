/* The refined model. It estimates a query's search region from the counts in the inner entries,
 * and counts the boxes that the region meets. Unlike the papers' models, it uses the real boxes and
 * the local density and extent of the data. */
#include "query/models/directory.h"
#include "query/models/models.h"

enum { DIRECTIONS = 24 };

/* Empirical tuning constants. A real boundary is ragged, and a node is read if any spike meets
 * its box, so the region is widened by these shares divided by the square root of k. */
#define RAGGED_FACILITIES 0.26
#define RAGGED_USERS 0.34

/* A region that is star-shaped around q. */
typedef struct star {
    vec q;
    vec along[DIRECTIONS];
    double radius[DIRECTIONS];
    double widen;
} star;

static bool meets_disc(const void *region, box bounds)
{
    const disc *self = region;
    return box_mindist2(bounds, self->centre) <= self->radius * self->radius;
}

static vec tip(const star *self, size_t i)
{
    return vec_plus(self->q, vec_times(self->along[i], self->radius[i] * self->widen));
}

/* A facility matters if it is closer than q to some tip. */
static bool meets_tip_discs(const void *region, box bounds)
{
    const star *self = region;
    for (size_t i = 0; i < DIRECTIONS; i++)
        if (meets_disc(&(disc){tip(self, i), self->radius[i] * self->widen}, bounds))
            return true;
    return false;
}

static bool meets_star(const void *region, box bounds)
{
    const star *self = region;
    const vec offset = vec_minus(box_nearest(bounds, self->q), self->q);
    const size_t nearest =
        (size_t)lround((atan2(offset.y, offset.x) / (2 * M_PI) + 1) * DIRECTIONS) % DIRECTIONS;
    bool meets = sqrt(vec_dot(offset, offset)) <= self->radius[nearest] * self->widen;
    for (size_t i = 0; i < DIRECTIONS && !meets; i++)
        meets = box_contains(bounds, tip(self, i));
    return meets;
}

static double lens_area(double angle)
{
    return M_PI - angle - sin(angle);
}

/* Returns the distance at which a ray from inside a box leaves it. */
static double exit_distance(box bounds, vec from, vec along)
{
    const double x = fabs(along.x) < 1e-9
                         ? INFINITY
                         : ((along.x > 0 ? bounds.hi.x : bounds.lo.x) - from.x) / along.x;
    const double y = fabs(along.y) < 1e-9
                         ? INFINITY
                         : ((along.y > 0 ? bounds.hi.y : bounds.lo.y) - from.y) / along.y;
    return lesser(x, y);
}

/* Finds, in each direction, the distance beyond which k facilities prune a partition of this
 * angle, up to the edge of the users' box. Angle 0 gives the influence zone. The facilities that
 * prune a partition lie in the lens shared by the discs at its arc's two ends, of area r^2 (pi -
 * angle - sin angle). The lens is approximated by a disc with the same centre that subtends the
 * same angle at q. */
static hl_status find_star(const search *query, double angle, star *out)
{
    const box users = box_including(tree_whole(query->users.tree).bounds, query->q);
    const double narrowing = cos(angle / 2), share = narrowing * narrowing;
    const double facilities = (double)query->limit * M_PI * share * share / lens_area(angle);
    out->q = query->q;
    for (size_t i = 0; i < DIRECTIONS; i++) {
        const double direction = 2 * M_PI * (double)i / DIRECTIONS;
        const vec along = out->along[i] = (vec){cos(direction), sin(direction), 0};
        TRY(directory_radius(&query->facilities, query->q, vec_times(along, 1 / narrowing),
                             facilities, exit_distance(users, query->q, along) * share,
                             &out->radius[i]));
        out->radius[i] /= share;
    }
    return HL_OK;
}

static hl_status measure_star(const search *query, const star *region, double *area, double *users)
{
    *area = *users = 0;
    for (size_t i = 0; i < DIRECTIONS; i++) {
        /* The users' density is taken half-way out, in a disc that stays inside the region. */
        const double half = region->radius[i] / 2;
        double count;
        TRY(directory_count(&query->users,
                            (disc){vec_plus(region->q, vec_times(region->along[i], half)), half},
                            &count));
        *area += M_PI * region->radius[i] * region->radius[i] / DIRECTIONS;
        *users += 4 * count / DIRECTIONS;
    }
    return HL_OK;
}

static hl_status predict_reads(const search *query, star *region, double facilities,
                               hl_figures *out)
{
    region->widen = 1 + RAGGED_FACILITIES / sqrt(facilities);
    TRY(directory_nodes(&query->facilities, meets_tip_discs, region,
                        &out->phase_reads[HL_PHASE_PRUNING]));
    region->widen = 1 + RAGGED_USERS / sqrt(facilities);
    out->phase_reads[HL_PHASE_FILTERING] = out->phase_reads[HL_PHASE_VERIFICATION] = 0;
    if (!query->monochromatic)
        TRY(directory_nodes(&query->users, meets_star, region,
                            &out->phase_reads[HL_PHASE_FILTERING]));
    return HL_OK;
}

static hl_status predict_reverse(const search *query, model_family family, hl_figures *out)
{
    const double limit = (double)query->limit;
    star region;
    TRY(find_star(query, 0, &region));
    TRY(measure_star(query, &region, &out->zone_area, &out->results));
    out->results = greater(out->results - query->monochromatic, 0);
    if (family == MODEL_ZONE)
        return predict_reads(query, &region, limit, out);
    if (family != MODEL_SLICE)
        return HL_OK;
    const double angle = model_partition_angle(query);
    double area;
    TRY(find_star(query, angle, &region));
    TRY(measure_star(query, &region, &area, &out->candidates));
    out->verified = out->candidates = greater(out->candidates - query->skips_site, 0);
    out->bounding_arc = sqrt(area / M_PI);
    out->sig_list = limit * (2 * angle + M_PI) / lens_area(angle);
    return predict_reads(query, &region, limit, out);
}

static hl_status predict_search(const search *query, model_family family, hl_figures *out)
{
    const subtree all = tree_whole(query->facilities.tree);
    disc searched = {query->q, query->radius};
    if (family == MODEL_KNN) {
        const double longest = lesser(query->radius, sqrt(box_maxdist2(all.bounds, query->q)));
        TRY(directory_radius(&query->facilities, query->q, (vec){0}, (double)query->query->k,
                             longest, &searched.radius));
    }
    TRY(directory_count(&query->facilities, searched, &out->results));
    return directory_nodes(&query->facilities, meets_disc, &searched,
                           &out->phase_reads[HL_PHASE_SEARCH]);
}

hl_status model_refined(const search *query, model_family family, hl_figures *out)
{
    if (family == MODEL_NONE)
        return HL_OK;
    const bool reverse = family != MODEL_RANGE && family != MODEL_KNN;
    TRY(reverse ? predict_reverse(query, family, out) : predict_search(query, family, out));
    double *reads = out->phase_reads, *first = &reads[reverse ? HL_PHASE_PRUNING : HL_PHASE_SEARCH];
    if (isnan(*first))
        return HL_OK;
    /* A lookup goes down the tables to the site's leaf, which the search then finds in the pool. */
    const hl_layer *layer = query->query->layer;
    const hl_site_kind site = query->query->site.kind;
    reads[HL_PHASE_LOOKUP] = site == HL_SITE_AT ? 0 : layer->ids.height + 1;
    if (site == HL_SITE_ID && layer->text_ids)
        reads[HL_PHASE_LOOKUP] += layer->names.height + layer->records.height + 1;
    *first -= site != HL_SITE_AT;
    out->page_reads = reads[HL_PHASE_LOOKUP] + *first + (reverse ? reads[HL_PHASE_FILTERING] : 0);
    return HL_OK;
}
