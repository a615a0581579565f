#include "geometry/expansion.h"

#include <float.h>

_Static_assert(FLT_EVAL_METHOD == 0, "each operation must round to a double");

static void expansion_add(expansion *sum, double value)
{
    if (value == 0)
        return;
    int kept = 0;
    for (int i = 0; i < sum->count; i++) {
        const difference step = exact_difference(value, -sum->terms[i]);
        value = step.high;
        if (step.low != 0)
            sum->terms[kept++] = step.low;
    }
    /* Only a NaN from a damaged page could fill the terms. */
    if (value != 0 && kept < MAX_TERMS)
        sum->terms[kept++] = value;
    sum->count = kept;
}

void expansion_add_product(expansion *sum, double a, double b)
{
    if (a == 0 || b == 0)
        return;
    const difference product = exact_product(a, b);
    expansion_add(sum, product.low);
    expansion_add(sum, product.high);
}

void expansion_add_differences(expansion *sum, double sign, difference a, difference b)
{
    expansion_add_product(sum, sign * a.low, b.low);
    expansion_add_product(sum, sign * a.low, b.high);
    expansion_add_product(sum, sign * a.high, b.low);
    expansion_add_product(sum, sign * a.high, b.high);
}

void expansion_add_expansions(expansion *sum, double sign, const expansion *a, const expansion *b)
{
    for (int i = 0; i < a->count; i++)
        for (int j = 0; j < b->count; j++)
            expansion_add_product(sum, sign * a->terms[i], b->terms[j]);
}

int expansion_sign(const expansion *sum)
{
    if (sum->count == 0)
        return 0;
    return sum->terms[sum->count - 1] > 0 ? 1 : -1;
}

double expansion_estimate(const expansion *sum)
{
    /* Add the largest terms first: if they cancel, they do so exactly. */
    double value = 0;
    for (int i = sum->count; i-- > 0;)
        value += sum->terms[i];
    return value;
}
