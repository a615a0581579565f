#include "geometry/metric.h"

#include "geometry/expansion.h"

#define SMALLEST_COORDINATE 1e-50

/* Distinct positions are farther apart than the first, and none are as far as the second. */
#define SMALLEST_RADIUS 1e-100
#define LARGEST_RADIUS 1e31

static double flushed(double value)
{
    return fabs(value) < SMALLEST_COORDINATE ? 0 : value;
}

hl_status metric_admit(hl_metric metric, double *x, double *y)
{
    if (!(fabs(*x) <= HL_MAX_COORDINATE && fabs(*y) <= HL_MAX_COORDINATE))
        return FAIL(HL_INVALID, "(%g, %g) is out of range: coordinates are finite and at most %g",
                    *x, *y, HL_MAX_COORDINATE);
    if (metric == HL_SPHERE && fabs(*y) > 90)
        return FAIL(HL_INVALID, "latitude %.15g is beyond 90 degrees; %s", *y,
                    fabs(*x) <= 90 ? "are longitude and latitude swapped?"
                                   : "projected coordinates need the plane metric");
    if (metric == HL_SPHERE && fabs(*x) > 360)
        return FAIL(HL_INVALID,
                    "longitude %.15g is beyond 360 degrees; projected coordinates need the plane "
                    "metric",
                    *x);
    *x = flushed(*x);
    *y = flushed(*y);
    return HL_OK;
}

/* Reduces the angle in degrees, which is exact, so a pole or the antimeridian has one vector. */
static void sine_and_cosine(double degrees, double *sine, double *cosine)
{
    const double quarters = floor(degrees / 90 + 0.5);
    const double radians = (degrees - 90 * quarters) * (M_PI / 180);
    const double s = sin(radians), c = cos(radians);
    const double turns[] = {s, c, -s, -c};
    const unsigned quarter = (unsigned)((int)quarters + 8);
    *sine = turns[quarter % 4];
    *cosine = turns[(quarter + 1) % 4];
}

vec metric_position(hl_metric metric, double x, double y)
{
    if (metric == HL_PLANE)
        return (vec){x, y, 0};
    double sin_lon, cos_lon, sin_lat, cos_lat;
    sine_and_cosine(x, &sin_lon, &cos_lon);
    sine_and_cosine(y, &sin_lat, &cos_lat);
    return (vec){flushed(cos_lat * cos_lon), flushed(cos_lat * sin_lon), flushed(sin_lat)};
}

double metric_distance(hl_metric metric, vec a, vec b)
{
    const double straight = sqrt(distance2(a, b));
    if (metric == HL_PLANE)
        return straight;
    if (straight < 1)
        return 2 * HL_EARTH_RADIUS * asin(straight / 2);
    const vec sum = vec_plus(a, b);
    return 2 * HL_EARTH_RADIUS * atan2(straight, sqrt(vec_dot(sum, sum)));
}

static long double half_arc(vec a, vec b)
{
    const long double ends[2][3] = {{a.x, a.y, a.z}, {b.x, b.y, b.z}};
    long double chord2 = 0;
    for (int axis = 0; axis < 3; axis++)
        chord2 += (ends[0][axis] - ends[1][axis]) * (ends[0][axis] - ends[1][axis]);
    /* This depends on the chord alone, so the nearest facility by chord is the nearest by arc. */
    return asinl(fminl(sqrtl(chord2) / 2, 1));
}

bool arc_prunes(vec user, vec facility, double factor, vec q)
{
    if (distance2(user, facility) >
        metric_rival_maxdist2(HL_SPHERE, distance2(user, q), factor) * SURELY_ABOVE)
        return false;
    return compare_distances(user, facility, q) < 0 &&
           factor * half_arc(user, facility) < half_arc(user, q);
}

double metric_radius(hl_metric metric, double radius)
{
    if (metric == HL_SPHERE)
        radius = radius >= M_PI * HL_EARTH_RADIUS ? LARGEST_RADIUS
                                                  : 2 * sin(radius / (2 * HL_EARTH_RADIUS));
    return radius < SMALLEST_RADIUS ? 0 : lesser(radius, LARGEST_RADIUS);
}

bool metric_edge_within(hl_metric metric, vec from, vec at, double radius)
{
    return metric_distance(metric, at, from) <= radius ||
           compare_to_radius(from, at, metric_radius(metric, radius)) <= 0;
}

int metric_wraps(hl_metric metric, double west, double east)
{
    if (metric == HL_PLANE || west <= east)
        return 0;
    const difference ahead = exact_difference(west, east);
    return ahead.high > 360 || (ahead.high == 360 && ahead.low > 0) ? 2 : 1;
}

void metric_tangents(hl_metric metric, vec at, vec *east, vec *north)
{
    const double from_axis = metric == HL_SPHERE ? sqrt(at.x * at.x + at.y * at.y) : 0;
    *east = from_axis > 0 ? (vec){-at.y / from_axis, at.x / from_axis, 0} : (vec){1, 0, 0};
    *north = metric == HL_SPHERE ? vec_cross(at, *east) : (vec){0, 1, 0};
}
