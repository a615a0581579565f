#include "geometry/select.h"

enum { BOUND_ROUNDS = 6 };

/* Moves the values below the pivot, or with or_equal those up to it, to the front, without a branch
 * that depends on them. */
static inline size_t partition(double *values, size_t count, double pivot, bool or_equal)
{
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i];
        values[i] = values[front];
        values[front] = value;
        front += or_equal ? !(value > pivot) : value < pivot;
    }
    return front;
}

double select_value(double *values, size_t count, size_t position)
{
    while (count > 1) {
        const double a = values[count / 4], b = values[count / 2],
                     c = values[count - 1 - count / 4];
        const double pivot = greater(lesser(a, b), lesser(greater(a, b), c));
        size_t front = partition(values, count, pivot, false);
        if (position < front) {
            count = front;
            continue;
        }
        if (front == 0) {
            front = partition(values, count, pivot, true);
            if (position < front)
                return pivot;
        }
        values += front;
        count -= front;
        position -= front;
    }
    return values[0];
}

double select_bound(const kernel_set *kernels, const double *values, size_t count, size_t wanted,
                    double guess)
{
    const double aim = 1.25 * (double)wanted + 1;
    double too_low = 0, enough = INFINITY;
    for (int round = 0; round < BOUND_ROUNDS; round++) {
        const size_t within = kernels->count_up_to(values, count, guess);
        if (within < wanted)
            too_low = guess;
        else
            enough = guess;
        if (within >= wanted && (double)within <= 1.4 * aim)
            break;
        /* The count grows about as the squared distance does. */
        guess *= aim / ((double)within + 0.5);
        if (guess <= too_low || guess >= enough)
            guess = (too_low + enough) / 2;
    }
    return enough;
}

double disc_for_density(box bounds, double count, double wanted)
{
    const vec side = vec_minus(bounds.hi, bounds.lo);
    const double longest = greater(side.x, greater(side.y, side.z));
    const double area = greater(side.x * side.y, greater(side.x * side.z, side.y * side.z));
    /* Points along a line have no area to go by. */
    const double along_line = longest * wanted / (2 * count);
    return greater(area * wanted / (M_PI * count),
                   lesser(along_line * along_line, longest * longest / 16 * wanted / count));
}
