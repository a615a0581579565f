/* A depth-first search, nearest branch first. It measures from q, so that a far corner does not
 * swamp the differences between facilities. README.md derives the margins. */
#include "query/zone/probe.h"

#include "geometry/select.h"

#define POWER_SLACK 0x1p-44

static inline double power_of(const probe *self, vec from_q)
{
    return vec_dot(from_q, vec_minus(from_q, vec_times(self->centre, 2)));
}

static inline double sum_of_sizes(vec a)
{
    return fabs(a.x) + fabs(a.y) + fabs(a.z);
}

/* Covers the error in the power of anything within `reach` of q. */
static inline double power_margin(const probe *self, double reach)
{
    const double span = reach + self->radius;
    return POWER_SLACK * span * (self->rivals->on_sphere ? span : reach);
}

static inline double box_power(const probe *self, box bounds, double *reach)
{
    const box from_q = {vec_minus(bounds.lo, self->rivals->q),
                        vec_minus(bounds.hi, self->rivals->q)};
    *reach = sum_of_sizes(from_q.lo) + sum_of_sizes(from_q.hi);
    return power_of(self, box_nearest(from_q, self->centre)) - power_margin(self, *reach);
}

/* Keeps the wanted hits. Those at one location have one power, so they stay or go together. */
static hl_status tighten(probe *self)
{
    probe_hit *hits = self->hits.items;
    TRY(ARRAY_RESERVE(self->powers, self->hits.count));
    for (size_t i = 0; i < self->hits.count; i++)
        self->powers.items[i] = hits[i].power;
    self->bound = select_value(self->powers.items, self->hits.count, self->wanted - 1);
    size_t kept = 0;
    for (size_t i = 0; i < self->hits.count; i++) {
        hits[kept] = hits[i];
        kept += hits[i].power <= self->bound;
    }
    self->hits.count = kept;
    self->room = kept + kept / 2;
    self->cut_short = true;
    return HL_OK;
}

static hl_status tighten_if_full(probe *self)
{
    return self->hits.count > self->room ? tighten(self) : HL_OK;
}

static bool prunes_corner(const probe *self, vec at, double power)
{
    const rival_set *set = self->rivals;
    if (set->on_sphere) {
        const rival candidate = rival_at(set, at, 1);
        return rival_prunes(&candidate, self->corner->local);
    }
    if (fabs(power) > power_margin(self, sum_of_sizes(vec_minus(at, set->q))))
        return power < 0;
    const vec a = set->all.items[self->corner->before].at,
              b = set->all.items[self->corner->after].at;
    return !vec_equal(at, a) && !vec_equal(at, b) &&
           in_circle(set->q, a, b, at) == orientation(set->q, a, b);
}

static hl_status consider(probe *self, probe_hit hit)
{
    if (vec_equal(hit.at, self->rivals->q) ||
        (self->corner && !prunes_corner(self, hit.at, hit.power)))
        return HL_OK;
    return ARRAY_PUSH(self->hits, hit);
}

static inline hl_status offer(probe *self, vec at, uint64_t weight)
{
    const double power = power_of(self, vec_minus(at, self->rivals->q));
    return power <= self->bound ? consider(self, (probe_hit){power, at, weight}) : HL_OK;
}

static inline double kd_power(const probe *self, const kd_node *top)
{
    double reach;
    const double to_box = box_power(self, top->bounds, &reach);
    if (top->capsule == 0 || to_box > self->bound)
        return to_box;
    const capsule *hull = &self->memory->capsules.items[top->capsule - 1];
    const vec q = self->rivals->q;
    const capsule from_q = {vec_minus(hull->a, q), vec_minus(hull->b, q), hull->radius,
                            hull->inverse_length2};
    const double gap = greater(segment_distance(&from_q, self->centre) - hull->radius, 0);
    const double span = reach + self->radius;
    return greater(to_box, gap * gap - self->radius * self->radius - 2 * POWER_SLACK * span * span);
}

static hl_status search_memory(probe *self, const kd_node *top)
{
    const kd_tree *tree = self->memory;
    if (top->second_child == 0) {
        self->looked += top->count;
        self->accessed += top->count;
        for (uint32_t i = top->first; i < top->first + top->count; i++)
            TRY(offer(self, tree->locations[i].at, kd_multiplicity(tree, i)));
        return tighten_if_full(self);
    }
    const kd_node *children[] = {top + 1, &tree->nodes.items[top->second_child]};
    const double powers[] = {kd_power(self, children[0]), kd_power(self, children[1])};
    const bool nearer = powers[1] < powers[0];
    self->looked += 2;
    if (powers[nearer] <= self->bound)
        TRY(search_memory(self, children[nearer]));
    return powers[!nearer] <= self->bound ? search_memory(self, children[!nearer]) : HL_OK;
}

/* A subtree that lies at one location is a hit by its count, and is not read. */
static hl_status list_branches(probe *self, const node *inner)
{
    for (size_t i = 0; i < inner->boxes.count; i++) {
        const box bounds = node_box(inner, i);
        double reach;
        const double power = box_power(self, bounds, &reach);
        if (power > self->bound)
            continue;
        if (vec_equal(bounds.lo, bounds.hi))
            TRY(offer(self, bounds.lo, MAX(inner->counts[i], 1)));
        else
            TRY(ARRAY_PUSH(self->branches, (probe_branch){power, inner->children[i]}));
    }
    return HL_OK;
}

static hl_status search_pages(probe *self, page_id page, unsigned height)
{
    node opened;
    TRY(tree_read(self->pages, page, height, &opened));
    self->looked += opened.boxes.count;
    self->accessed += height == 0 ? opened.boxes.count : 0;
    const size_t first = self->branches.count;
    if (height > 0)
        TRY(list_branches(self, &opened));
    for (size_t i = 0; height == 0 && i < opened.boxes.count; i++)
        TRY(offer(self, node_position(&opened, i), 1));
    TRY(tighten_if_full(self));
    while (self->branches.count > first) {
        probe_branch *all = self->branches.items, *nearest = &all[first];
        for (size_t i = first + 1; i < self->branches.count; i++)
            nearest = all[i].power < nearest->power ? &all[i] : nearest;
        const probe_branch next = *nearest;
        if (next.power > self->bound)
            break;
        *nearest = all[--self->branches.count];
        TRY(search_pages(self, next.page, height - 1));
    }
    self->branches.count = first;
    return HL_OK;
}

static hl_status run(probe *self, size_t wanted)
{
    const tree_root *root = &self->pages->tree->root;
    self->wanted = self->room = wanted;
    self->hits.count = self->branches.count = 0;
    self->cut_short = false;
    if (root->height == 0)
        return HL_OK;
    TRY(self->memory ? search_memory(self, self->memory->nodes.items)
                     : search_pages(self, root->page, root->height - 1));
    return self->hits.count > wanted ? tighten(self) : HL_OK;
}

hl_status probe_site(probe *self, size_t wanted, double within2)
{
    self->corner = NULL;
    self->centre = (vec){0};
    self->radius = 0;
    self->bound = within2;
    return run(self, wanted);
}

hl_status probe_corner(probe *self, const level_corner *corner, size_t wanted)
{
    self->corner = corner;
    self->centre = corner->offset;
    self->radius = sqrt(vec_dot(corner->offset, corner->offset));
    self->bound = power_margin(self, 2 * self->radius);
    return run(self, wanted);
}

void probe_release(probe *self)
{
    mem_free(self->hits.items);
    mem_free(self->powers.items);
    mem_free(self->branches.items);
    *self = (probe){0};
}
