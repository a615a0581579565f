#include "tests/support/oracle.h"

#include <gmp.h>
#include <stdlib.h>

#include "geometry/metric.h"
#include "tests/support/expect.h"

/* A coordinate's bits lie between 2^-220 and 2^100, so a squared distance has under 650 of them
 * and nothing is rounded at this precision. */
enum { EXACT_BITS = 1024 };

static mpf_t left, right, term, operand;

static void prepare_numbers(void)
{
    static bool ready;
    if (ready)
        return;
    mpf_set_default_prec(EXACT_BITS);
    mpf_inits(left, right, term, operand, NULL);
    ready = true;
}

static void add_squared_gap(mpf_t sum, double a, double b)
{
    mpf_set_d(term, a);
    mpf_set_d(operand, b);
    mpf_sub(term, term, operand);
    mpf_mul(term, term, term);
    mpf_add(sum, sum, term);
}

static void exact_square(mpf_t square, vec a, vec b)
{
    mpf_set_ui(square, 0);
    add_squared_gap(square, a.x, b.x);
    add_squared_gap(square, a.y, b.y);
    if (a.z != b.z)
        add_squared_gap(square, a.z, b.z);
}

/* Off by a factor of under 1 + 6e-16; it can neither overflow nor underflow. */
static double rounded_square(vec a, vec b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z);
}

/* The sign of factor * |ab| - |cd|. */
static int compare_lengths(double factor, vec a, vec b, vec c, vec d)
{
    double first = rounded_square(a, b) * factor * factor, second = rounded_square(c, d);
    if (first < second * (1 - 1e-14))
        return -1;
    if (second < first * (1 - 1e-14))
        return 1;
    prepare_numbers();
    exact_square(left, a, b);
    exact_square(right, c, d);
    mpf_set_d(operand, factor);
    mpf_mul(left, left, operand);
    mpf_mul(left, left, operand);
    int order = mpf_cmp(left, right);
    return (order > 0) - (order < 0);
}

static int compare(vec from, vec a, vec b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z ? 0 : compare_lengths(1, from, a, from, b);
}

static vec position(hl_metric metric, hl_point p)
{
    return metric == HL_PLANE ? (vec){p.x, p.y, 0} : metric_position(metric, p.x, p.y);
}

int oracle_compare(hl_point from, hl_point a, hl_point b)
{
    return compare(position(HL_PLANE, from), position(HL_PLANE, a), position(HL_PLANE, b));
}

static long double haversine(long double degrees)
{
    long double sine = sinl(degrees * M_PIl / 360);
    return sine * sine;
}

double oracle_distance(hl_metric metric, hl_point a, hl_point b)
{
    if (metric == HL_PLANE)
        return hypot(a.x - b.x, a.y - b.y);
    long double lat = a.y, apart = (long double)a.x - b.x;
    long double cosines = fabsl(cosl(lat * M_PIl / 180) * cosl(b.y * M_PIl / 180));
    /* The second is the way to b's antipode, which keeps the digits that 1 - near would lose. */
    long double near = haversine(lat - b.y) + cosines * haversine(apart);
    long double far = haversine(lat + b.y) + cosines * haversine(apart + 180);
    return (double)(2 * 6371008.8L * atan2l(sqrtl(near), sqrtl(far)));
}

/* By the distance that is reported, or else by the exact one. */
static bool within(const oracle *view, vec at, double radius)
{
    if (metric_distance(view->metric, at, view->site_at) <= radius)
        return true;
    if (view->metric == HL_SPHERE)
        radius = radius >= M_PI * HL_EARTH_RADIUS ? 3 : 2 * sin(radius / (2 * HL_EARTH_RADIUS));
    return compare_lengths(1, view->site_at, at, (vec){0}, (vec){.x = radius}) <= 0;
}

/* asin(|ab| * (1 + nudge) / 2) to 100 bits, by halving the angle until it is its own sine. */
static void half_arc(mpf_t arc, vec a, vec b, double nudge)
{
    exact_square(arc, a, b);
    mpf_set_d(term, nudge);
    mpf_add_ui(term, term, 1);
    mpf_mul(term, term, term);
    mpf_mul(arc, arc, term);
    mpf_div_2exp(arc, arc, 2);
    if (mpf_cmp_ui(arc, 1) > 0)
        mpf_set_ui(arc, 1);
    unsigned halvings = 0;
    for (; mpf_cmp_d(arc, 0x1p-100) > 0; halvings++) {
        mpf_ui_sub(term, 1, arc);
        mpf_sqrt(term, term);
        mpf_ui_sub(arc, 1, term);
        mpf_div_2exp(arc, arc, 1);
    }
    mpf_sqrt(arc, arc);
    mpf_mul_2exp(arc, arc, halvings);
}

/* With the facility's chord longer, and the site's shorter, by the share nudge. */
static bool nudged_arc_outdoes(vec user, vec facility, double factor, vec site, double nudge)
{
    double near = sqrt(rounded_square(user, facility)) / 2,
           far = sqrt(rounded_square(user, site)) / 2;
    if (factor * asin(fmin(near * (1 + 1e-14), 1)) < asin(fmin(far * (1 - 1e-14), 1)))
        return true;
    if (factor * asin(fmin(near * (1 - 1e-14), 1)) > asin(fmin(far * (1 + 1e-14), 1)))
        return false;
    prepare_numbers();
    half_arc(left, user, facility, nudge);
    half_arc(right, user, site, -nudge);
    mpf_set_d(operand, factor);
    mpf_mul(left, left, operand);
    return mpf_cmp(left, right) < 0;
}

/* Whether factor * d(user, facility) < d(user, site). */
static bool outdoes(const oracle *view, vec user, vec facility, double factor)
{
    vec site = view->site_at;
    if (compare_lengths(factor, user, facility, user, site) < 0)
        return true;
    if (view->metric == HL_PLANE || factor == 1 || compare(user, facility, site) >= 0)
        return false;
    bool surely = nudged_arc_outdoes(user, facility, factor, site, 0x1p-61);
    if (surely || !nudged_arc_outdoes(user, facility, factor, site, -0x1p-61))
        return surely;
    /* Arcs are promised in extended precision. Within that, all algorithms must side alike. */
    return arc_prunes(user, facility, factor, site);
}

typedef struct placed {
    hl_point point;
    vec at;
} placed;

static int row_order(const void *first, const void *second, void *site)
{
    const placed *a = first, *b = second;
    int order = compare(*(const vec *)site, a->at, b->at);
    return order ? order : (a->point.key > b->point.key) - (a->point.key < b->point.key);
}

oracle oracle_open_on(hl_metric metric, point_set facilities, const point_set *users, hl_point site,
                      bool stored)
{
    point_set source = users ? *users : facilities;
    oracle view = {.metric = metric,
                   .facilities = facilities,
                   .monochromatic = !users,
                   .site = site,
                   .stored = stored,
                   .subjects = {test_array(source.count, sizeof(hl_point)), source.count},
                   .closer = test_array(source.count, sizeof(uint64_t)),
                   .site_at = position(metric, site),
                   .facility_at = test_array(facilities.count, sizeof(vec)),
                   .subject_at = test_array(source.count, sizeof(vec))};
    for (size_t i = 0; i < facilities.count; i++)
        view.facility_at[i] = position(metric, facilities.points[i]);
    placed *rows = test_array(source.count, sizeof *rows);
    for (size_t i = 0; i < source.count; i++)
        rows[i] = (placed){source.points[i], position(metric, source.points[i])};
    qsort_r(rows, source.count, sizeof *rows, row_order, &view.site_at);
    for (size_t i = 0; i < source.count; i++) {
        view.subjects.points[i] = rows[i].point;
        view.subject_at[i] = rows[i].at;
    }
    free(rows);
    return view;
}

oracle oracle_open(point_set facilities, const point_set *users, hl_point site, bool stored)
{
    return oracle_open_on(HL_PLANE, facilities, users, site, stored);
}

void oracle_close(oracle *view)
{
    free(view->subjects.points);
    free(view->closer);
    free(view->nearest);
    free(view->by_x);
    free(view->facility_at);
    free(view->subject_at);
}

static int x_order(const void *first, const void *second, void *places)
{
    const vec *at = places;
    const double a = at[*(const size_t *)first].x, b = at[*(const size_t *)second].x;
    return (a > b) - (a < b);
}

/* Visits the facilities from a place's x outwards, to the left and the right in turn. */
typedef struct sweep {
    const oracle *view;
    vec from;
    size_t next[2]; /* ranks in by_x; a side has ended when its rank is out of range */
    size_t side;
} sweep;

static sweep sweep_from(oracle *view, vec from)
{
    const size_t count = view->facilities.count;
    if (!view->by_x) {
        view->by_x = test_array(count, sizeof *view->by_x);
        for (size_t i = 0; i < count; i++)
            view->by_x[i] = i;
        qsort_r(view->by_x, count, sizeof *view->by_x, x_order, view->facility_at);
    }
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (view->facility_at[view->by_x[middle]].x < from.x)
            low = middle + 1;
        else
            high = middle;
    }
    return (sweep){view, from, {low - 1, low}, 0};
}

/* False once every facility left is, in x alone, farther away than rival is. */
static bool sweep_next(sweep *self, vec rival, size_t *facility)
{
    const oracle *view = self->view;
    for (int tries = 0; tries < 2; tries++) {
        self->side = !self->side;
        size_t *rank = &self->next[self->side];
        if (*rank >= view->facilities.count)
            continue;
        *facility = view->by_x[*rank];
        const vec abreast = {view->facility_at[*facility].x, self->from.y, self->from.z};
        if (compare(self->from, abreast, rival) > 0) {
            *rank = SIZE_MAX;
            continue;
        }
        *rank = self->side ? *rank + 1 : *rank - 1;
        return true;
    }
    return false;
}

static void count_closer(oracle *view, uint64_t limit)
{
    for (size_t i = 0; i < view->subjects.count; i++) {
        sweep around = sweep_from(view, view->subject_at[i]);
        const int64_t key = view->subjects.points[i].key;
        uint64_t closer = 0;
        for (size_t j; closer < limit && sweep_next(&around, view->site_at, &j);)
            if (!(view->monochromatic && view->facilities.points[j].key == key))
                closer += compare(around.from, view->facility_at[j], view->site_at) < 0;
        view->closer[i] = closer;
    }
    view->counted = limit;
}

static void find_nearest(oracle *view)
{
    const vec *facilities = view->facility_at;
    view->nearest = test_array(view->subjects.count, sizeof *view->nearest);
    for (size_t i = 0; i < view->subjects.count && view->facilities.count > 0; i++) {
        sweep around = sweep_from(view, view->subject_at[i]);
        size_t best = i > 0 ? view->nearest[i - 1] : 0;
        for (size_t j; sweep_next(&around, facilities[best], &j);)
            if (compare(around.from, facilities[j], facilities[best]) < 0)
                best = j;
        view->nearest[i] = best;
    }
}

/* How far east of from a longitude is, from 0 up to but not including 360. */
static void degrees_east(mpf_t angle, double from, double longitude)
{
    mpf_set_d(angle, longitude);
    mpf_set_d(operand, from);
    mpf_sub(angle, angle, operand);
    while (mpf_sgn(angle) < 0)
        mpf_add_ui(angle, angle, 360);
    while (mpf_cmp_ui(angle, 360) >= 0)
        mpf_sub_ui(angle, angle, 360);
}

static bool in_box(hl_metric metric, hl_box area, hl_point p)
{
    if (p.y < area.y0 || p.y > area.y1)
        return false;
    if (area.x0 <= p.x && p.x <= area.x1)
        return true;
    if (metric == HL_PLANE)
        return false;
    prepare_numbers();
    mpf_set_d(left, area.x0);
    mpf_add_ui(left, left, 360);
    if (fabs(p.y) == 90 || mpf_cmp_d(left, area.x1) <= 0)
        return true;
    degrees_east(left, area.x0, p.x);
    degrees_east(right, area.x0, area.x1);
    return mpf_cmp(left, right) <= 0;
}

/* Whether a subject is in the answer, given the rows before it. */
static bool belongs(const oracle *view, const hl_query *query, size_t subject, point_set before)
{
    hl_point p = view->subjects.points[subject];
    vec at = view->subject_at[subject];
    bool is_site = view->monochromatic && view->stored && p.key == view->site.key;
    switch (query->kind) {
    case HL_KNN:
        if (is_site || (query->bounded && !within(view, at, query->radius)))
            return false;
        return before.count < query->k ||
               (query->ties && compare(view->site_at, at,
                                       position(view->metric, before.points[query->k - 1])) == 0);
    case HL_RANGE:
        return within(view, at, query->radius);
    case HL_BOX:
        return in_box(view->metric, query->box, p);
    case HL_RKNN:
        return !is_site && view->closer[subject] < query->k;
    case HL_RANN:
        return view->facilities.count == 0 ||
               !outdoes(view, at, view->facility_at[view->nearest[subject]], query->factor);
    }
    test_fail(__FILE__, __LINE__, "oracle", "no definition of query kind %d", query->kind);
}

point_set oracle_answer(oracle *view, const hl_query *query)
{
    /* No count can reach a k above the number of facilities. */
    if (query->kind == HL_RKNN && query->k > view->counted && query->k <= view->facilities.count)
        count_closer(view, query->k);
    if (query->kind == HL_RANN && !view->nearest)
        find_nearest(view);
    point_set rows = {test_array(view->subjects.count, sizeof(hl_point)), 0};
    for (size_t i = 0; i < view->subjects.count; i++)
        if (belongs(view, query, i, rows))
            rows.points[rows.count++] = view->subjects.points[i];
    return rows;
}
