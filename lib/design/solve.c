#include "design/solve.h"

typedef struct bracket {
    double low, high, at_low, at_high;
} bracket;

typedef double curve(void *context, double x);

/* An end that the walk could not reach stays infinite. */
static bracket find_bracket(curve *function, void *context, bxp_interval interval)
{
    bracket b = {-INFINITY, INFINITY, 0, 0};
    double x = interval.guess, step = interval.step;
    while ((isinf(b.low) || isinf(b.high)) && b.low < interval.most && b.high > interval.least) {
        x = fmax(fmin(x, interval.most), interval.least);
        const double value = function(context, x);
        if (value >= 0)
            b.high = x, b.at_high = value, x -= step;
        else
            b.low = x, b.at_low = value, x += step;
        step *= 2;
    }
    return b;
}

/* False position, with the Illinois rule: an end that stays put twice has its value halved. */
double bxp_find_root(curve *function, void *context, bxp_interval interval)
{
    enum { MOST_STEPS = 100 };
    bracket b = find_bracket(function, context, interval);
    if (isinf(b.low) || isinf(b.high))
        return isinf(b.low) ? b.low : b.high;
    double x = INFINITY;
    for (int step = 0, last_side = 0; step < MOST_STEPS; step++) {
        const double before = x;
        x = b.low + (b.high - b.low) * b.at_low / (b.at_low - b.at_high);
        if (fabs(x - before) < interval.tolerance)
            break;
        const double value = function(context, x);
        const int side = value >= 0 ? 1 : -1;
        const double kept = side == last_side ? 0.5 : 1;
        if (side > 0)
            b.high = x, b.at_high = value, b.at_low *= kept;
        else
            b.low = x, b.at_low = value, b.at_high *= kept;
        last_side = side;
    }
    return x;
}

typedef struct test {
    bool (*holds)(void *context, double x);
    void *context;
} test;

static double sign_of_test(void *context, double x)
{
    const test *t = context;
    return t->holds(t->context, x) ? 1 : -1;
}

double bxp_find_threshold(bool (*holds)(void *context, double x), void *context,
                          bxp_interval interval)
{
    bracket b = find_bracket(sign_of_test, &(test){holds, context}, interval);
    if (isinf(b.low) || isinf(b.high))
        return isinf(b.low) ? b.low : b.high;
    while (b.high - b.low > interval.tolerance) {
        const double middle = (b.low + b.high) / 2;
        *(holds(context, middle) ? &b.high : &b.low) = middle;
    }
    return b.high;
}
