#include "tests/support/oracle.h"

#include <gmp.h>
#include <stdlib.h>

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

static void exact_square(mpf_t square, hl_point a, hl_point b)
{
    mpf_set_ui(square, 0);
    add_squared_gap(square, a.x, b.x);
    add_squared_gap(square, a.y, b.y);
}

/* The sign of |ab| - |cd|. */
static int compare_exactly(hl_point a, hl_point b, hl_point c, hl_point d)
{
    prepare_numbers();
    exact_square(left, a, b);
    exact_square(right, c, d);
    int order = mpf_cmp(left, right);
    return (order > 0) - (order < 0);
}

int oracle_compare(hl_point from, hl_point a, hl_point b)
{
    /* Each sum is off by a factor of under 1 + 5e-16, and can neither overflow nor underflow. */
    double to_a = (a.x - from.x) * (a.x - from.x) + (a.y - from.y) * (a.y - from.y);
    double to_b = (b.x - from.x) * (b.x - from.x) + (b.y - from.y) * (b.y - from.y);
    if (to_a < to_b * (1 - 1e-14))
        return -1;
    if (to_b < to_a * (1 - 1e-14))
        return 1;
    if (a.x == b.x && a.y == b.y)
        return 0;
    return compare_exactly(from, a, from, b);
}

static bool within(hl_point site, hl_point point, double radius)
{
    return compare_exactly(site, point, (hl_point){0}, (hl_point){.x = radius}) <= 0;
}

/* Whether factor * d(user, facility) < d(user, site). */
static bool outdoes(hl_point user, hl_point facility, double factor, hl_point site)
{
    prepare_numbers();
    exact_square(left, user, facility);
    exact_square(right, user, site);
    mpf_set_d(operand, factor);
    mpf_mul(left, left, operand);
    mpf_mul(left, left, operand);
    return mpf_cmp(left, right) < 0;
}

static int row_order(const void *first, const void *second, void *site)
{
    const hl_point *a = first, *b = second;
    int order = oracle_compare(*(const hl_point *)site, *a, *b);
    return order ? order : (a->key > b->key) - (a->key < b->key);
}

oracle oracle_open(point_set facilities, const point_set *users, hl_point site, bool stored)
{
    point_set source = users ? *users : facilities;
    point_set subjects = {test_array(source.count, sizeof(hl_point)), source.count};
    for (size_t i = 0; i < source.count; i++)
        subjects.points[i] = source.points[i];
    qsort_r(subjects.points, subjects.count, sizeof(hl_point), row_order, &site);
    return (oracle){.facilities = facilities,
                    .monochromatic = !users,
                    .site = site,
                    .stored = stored,
                    .subjects = subjects,
                    .closer = test_array(source.count, sizeof(uint64_t))};
}

void oracle_close(oracle *view)
{
    free(view->subjects.points);
    free(view->closer);
    free(view->nearest);
}

static void count_closer(oracle *view, uint64_t limit)
{
    for (size_t i = 0; i < view->subjects.count; i++) {
        hl_point subject = view->subjects.points[i];
        uint64_t closer = 0;
        for (size_t j = 0; j < view->facilities.count && closer < limit; j++) {
            hl_point facility = view->facilities.points[j];
            if (!(view->monochromatic && facility.key == subject.key))
                closer += oracle_compare(subject, facility, view->site) < 0;
        }
        view->closer[i] = closer;
    }
    view->counted = limit;
}

static void find_nearest(oracle *view)
{
    const hl_point *facilities = view->facilities.points;
    view->nearest = test_array(view->subjects.count, sizeof *view->nearest);
    for (size_t i = 0; i < view->subjects.count; i++)
        for (size_t j = 1; j < view->facilities.count; j++)
            if (oracle_compare(view->subjects.points[i], facilities[j],
                               facilities[view->nearest[i]]) < 0)
                view->nearest[i] = j;
}

/* Whether a subject is in the answer, given the rows before it. */
static bool belongs(const oracle *view, const hl_query *query, size_t subject, point_set before)
{
    hl_point p = view->subjects.points[subject];
    bool is_site = view->monochromatic && view->stored && p.key == view->site.key;
    switch (query->kind) {
    case HL_KNN:
        if (is_site || (query->bounded && !within(view->site, p, query->radius)))
            return false;
        return before.count < query->k ||
               (query->ties && oracle_compare(view->site, p, before.points[query->k - 1]) == 0);
    case HL_RANGE:
        return within(view->site, p, query->radius);
    case HL_BOX:
        return query->box.x0 <= p.x && p.x <= query->box.x1 && query->box.y0 <= p.y &&
               p.y <= query->box.y1;
    case HL_RKNN:
        return !is_site && view->closer[subject] < query->k;
    case HL_RANN:
        return view->facilities.count == 0 ||
               !outdoes(p, view->facilities.points[view->nearest[subject]], query->factor,
                        view->site);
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
