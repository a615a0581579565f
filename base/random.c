#include "base/random.h"

#include <math.h>

double random_uniform(random_source *source)
{
    return (double)(random_bits(source) >> 11) * 0x1p-53;
}

/* By the series of 2 atanh((m - 1) / (m + 1)). The last bit of libm's log differs by machine. */
static double portable_log(double value)
{
    int exponent;
    const double mantissa = frexp(value, &exponent);
    const double t = (mantissa - 1) / (mantissa + 1);
    double sum = 0;
    for (int odd = 33; odd > 0; odd -= 2)
        sum = sum * (t * t) + 1.0 / odd;
    return 2 * t * sum + exponent * M_LN2;
}

/* Marsaglia's polar method. */
void random_normal_pair(random_source *source, double *first, double *second)
{
    double u, v, square;
    do {
        u = 2 * random_uniform(source) - 1;
        v = 2 * random_uniform(source) - 1;
        square = u * u + v * v;
    } while (square >= 1 || square == 0);
    const double factor = sqrt(-2 * portable_log(square) / square);
    *first = u * factor;
    *second = v * factor;
}
