/* hl_expect: reads the pages of the queries to come while earlier ones run.
 *
 * Each expected query has a scout, which follows the query's way through the pages that are at hand
 * and starts the reads of those that are not. Every few queries half of the scouts go a step
 * farther, while the reads of the other half keep the device busy. Where a query will look is
 * estimated from the density of the facilities around its site. */
#include "database/lookup.h"
#include "database/reader.h"

/* Tuning. The reaches are in radii of the disc that is expected to hold k facilities. */
enum { QUERIES_PER_STEP = 3, ID_BYTES = 128 };
static const double NEAREST_REACH = 1.2, FACILITY_REACH = 2.5, USER_REACH = 1.5;

typedef enum scout_task { FIND_SITE, FIND_SCALE, FIND_LEAVES, FINISHED } scout_task;

typedef struct scout {
    hl_query query;
    char id[ID_BYTES];
    scout_task task;
    vec site;
    double radii[2]; /* in the facilities and in the users; negative once all there is expected */
    size_t reads;
} scout;

typedef struct scouts {
    scout members[HL_EXPECTED_QUERIES];
    uint64_t calls;
} scouts;

static void release_nothing(void *scratch)
{
    (void)scratch;
}

static const scratch_kind scouts_kind = {sizeof(scouts), release_nothing};

static bool is_reverse(const hl_query *query)
{
    return query->kind == HL_RKNN || query->kind == HL_RANN;
}

static hl_status find_site(scout *self, pager *pages)
{
    const hl_layer *layer = self->query.layer;
    hl_site site = self->query.site;
    if (site.kind == HL_SITE_AT) {
        TRY(metric_admit(layer_metric(layer), &site.x, &site.y));
        self->site = metric_position(layer_metric(layer), site.x, site.y);
        return HL_OK;
    }
    if (site.kind == HL_SITE_ID)
        TRY(key_of_id(pages, layer, self->id, &site.key));
    node leaf;
    size_t slot;
    TRY(locate_key(pages, layer, site.key, &leaf, &slot));
    self->site = node_position(&leaf, slot);
    return HL_OK;
}

static double squared_gap(const node *inner, size_t i, vec site)
{
    const box bounds = node_box(inner, i);
    const double x = MAX(MAX(bounds.lo.x - site.x, site.x - bounds.hi.x), 0),
                 y = MAX(MAX(bounds.lo.y - site.y, site.y - bounds.hi.y), 0),
                 z = MAX(MAX(bounds.lo.z - site.z, site.z - bounds.hi.z), 0);
    return x * x + y * y + z * z;
}

/* The largest face stands for the area, on the sphere too. */
static double radius_holding(const subtree *around, double points)
{
    const box bounds = around->bounds;
    const double x = bounds.hi.x - bounds.lo.x, y = bounds.hi.y - bounds.lo.y,
                 z = bounds.hi.z - bounds.lo.z;
    return sqrt(points * MAX(x * y, MAX(x, y) * z) / (M_PI * (double)around->count));
}

/* Goes down to the smallest subtree near the site that has so many facilities. */
static hl_status estimate_radius(const tree_view *view, vec site, double points, double *radius)
{
    subtree around = tree_whole(view->tree);
    double gap = 0;
    while (around.level > 0) {
        node inner;
        TRY(tree_read(view, around.page, around.level, &inner));
        size_t nearest = 0;
        gap = INFINITY;
        for (size_t i = 0; i < inner.boxes.count && gap > 0; i++) {
            const double to_entry = squared_gap(&inner, i, site);
            nearest = to_entry < gap ? i : nearest;
            gap = MIN(gap, to_entry);
        }
        if ((double)inner.counts[nearest] < points)
            break;
        around = node_subtree(&inner, nearest);
    }
    *radius = sqrt(gap) + radius_holding(&around, points);
    return HL_OK;
}

static hl_status find_scale(scout *self, pager *pages)
{
    const hl_query *query = &self->query;
    const tree_view view = {pages, &query->layer->tree, HL_ROLE_FACILITIES};
    const bool bounded = query->kind == HL_RANGE || (query->kind == HL_KNN && query->bounded);
    const double bound =
        bounded ? metric_radius(layer_metric(query->layer), query->radius) : INFINITY;
    const double k = query->kind == HL_RANN ? query->factor * query->factor : (double)query->k;
    double radius = INFINITY;
    if (query->kind != HL_RANGE && view.tree->root.height > 0)
        TRY(estimate_radius(&view, self->site, k + 1, &radius));
    self->radii[0] = MIN(radius * (is_reverse(query) ? FACILITY_REACH : NEAREST_REACH), bound);
    self->radii[1] = is_reverse(query) && query->users ? radius * USER_REACH : -1;
    return HL_OK;
}

typedef struct disc_scan {
    tree_view view;
    vec centre;
    double squared_radius;
    size_t room; /* for more reads */
} disc_scan;

/* Returns whether all the leaves under an inner node that meet the disc are now expected. */
static bool expect_leaves(disc_scan *self, page_id page, unsigned level)
{
    node inner;
    if (tree_read(&self->view, page, level, &inner) != HL_OK) {
        self->room -= self->room > 0;
        return false;
    }
    page_id met[inner.boxes.count];
    size_t count = 0;
    for (size_t i = 0; i < inner.boxes.count; i++)
        if (squared_gap(&inner, i, self->centre) <= self->squared_radius)
            met[count++] = inner.children[i];
    bool all = true;
    for (size_t i = 0; i < count; i++) {
        if (self->room == 0)
            return false;
        if (level > 1)
            all &= expect_leaves(self, met[i], level - 1);
        else
            self->room -= pager_expect_one(self->view.pages, met[i],
                                           (page_purpose){.role = (uint8_t)self->view.role});
    }
    return all;
}

static void find_leaves(scout *self, hl_reader *reader, size_t room)
{
    const hl_query *query = &self->query;
    for (size_t i = 0; i < COUNT_OF(self->radii); i++) {
        if (!(self->radii[i] >= 0))
            continue;
        const rtree *tree = &(i == 0 ? query->layer : query->users)->tree;
        disc_scan scan = {{&reader->pages, tree, i == 0 ? HL_ROLE_FACILITIES : HL_ROLE_USERS},
                          self->site,
                          self->radii[i] * self->radii[i],
                          room};
        reader_phase(reader, !is_reverse(query) ? HL_PHASE_SEARCH
                             : i == 0           ? HL_PHASE_PRUNING
                                                : HL_PHASE_FILTERING);
        if (tree->root.height < 2 || expect_leaves(&scan, tree->root.page, tree->root.height - 1))
            self->radii[i] = -1;
        self->reads += room - scan.room;
        room = scan.room;
    }
    if (!(self->radii[0] >= 0 || self->radii[1] >= 0))
        self->task = FINISHED;
}

/* A scout that meets an error gives up, and leaves it for the query to report. */
static void advance(scout *self, hl_reader *reader, size_t room)
{
    const hl_query *query = &self->query;
    if (self->task != FINISHED &&
        (reader_owns(reader, query->layer) != HL_OK ||
         (is_reverse(query) && query->users && reader_owns(reader, query->users) != HL_OK)))
        self->task = FINISHED;
    while (self->task < FIND_LEAVES) {
        reader_phase(reader, HL_PHASE_LOOKUP);
        const hl_status status =
            (self->task == FIND_SITE ? find_site : find_scale)(self, &reader->pages);
        if (status == HL_STOPPED) {
            self->reads++;
            return;
        }
        self->task = status == HL_OK ? self->task + 1 : FINISHED;
    }
    if (self->task == FIND_LEAVES)
        find_leaves(self, reader, room);
}

/* The earliest query has the first claim on the window. The scouts' requests are not counted. */
static void advance_all(scouts *self, hl_reader *reader, size_t room)
{
    uint64_t requests[HL_PHASE_COUNT];
    for (size_t phase = 0; phase < HL_PHASE_COUNT; phase++)
        requests[phase] = reader->phases[phase].page_requests;
    for (size_t i = 0; i < HL_EXPECTED_QUERIES; i++)
        room -= MIN(room, self->members[i].reads);
    reader->pages.ahead.scouting = true;
    for (size_t i = 0; i < HL_EXPECTED_QUERIES && room > 0; i++) {
        scout *member = &self->members[(self->calls + i) % HL_EXPECTED_QUERIES];
        const size_t before = member->reads, group = i / QUERIES_PER_STEP;
        if (group > 0 && group % 2 == 0)
            continue;
        advance(member, reader, room);
        room -= MIN(room, member->reads - before);
    }
    reader->pages.ahead.scouting = false;
    pager_start_reads(&reader->pages);
    reader_phase(reader, HL_PHASE_OUTPUT);
    for (size_t phase = 0; phase < HL_PHASE_COUNT; phase++)
        reader->phases[phase].page_requests = requests[phase];
}

static void send(scout *self, const hl_query *query)
{
    *self = (scout){.task = FINISHED};
    if (!query || query->kind == HL_BOX)
        return;
    if (query->site.kind == HL_SITE_ID) {
        const size_t length = query->site.id ? strlen(query->site.id) : ID_BYTES;
        if (length >= ID_BYTES)
            return;
        memcpy(self->id, query->site.id, length);
    }
    self->query = *query;
    self->task = FIND_SITE;
}

bool hl_expect(hl_reader *reader, const hl_query *query)
{
    if (query && query->algorithm && strcmp(query->algorithm, "auto") != 0)
        return false;
    const size_t room = pager_overlap(&reader->pages);
    scouts *self = room > 0 ? reader_scratch(reader, &scouts_kind) : NULL;
    if (!self)
        return false;
    send(&self->members[self->calls++ % HL_EXPECTED_QUERIES], query);
    if (self->calls % QUERIES_PER_STEP == 0)
        advance_all(self, reader, room);
    return true;
}
