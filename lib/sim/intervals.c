/* Confidence intervals of error rates. */
#include <boxplus/sim.h>

#include <math.h>

#include "core/memory.h"

static const double tail = 0.025;

static double log_gamma(double x)
{
    int sign;
    return lgamma_r(x, &sign);
}

/* The regularised incomplete beta function, from its continued fraction (DLMF 8.17.22) by Lentz's
 * method. It converges quickly below the mean, and symmetry gives the rest. */
static double beta_below(double a, double b, double x)
{
    if (x > (a + 1) / (a + b + 2))
        return 1 - beta_below(b, a, BXP_MIN(1 - x, (b + 1) / (b + a + 2)));
    double fraction = 1, c = 1, d = 0;
    for (int i = 1; i < 1000000 && fabs(c * d - 1) > 1e-12; i++) {
        const int m = i / 2;
        const double numerator = i % 2 ? -(a + m) * (a + b + m) : m * (b - m);
        const double term = numerator * x / ((a + i - 1) * (a + i));
        d = 1 / (1 + term * d);
        c = 1 + term / c;
        fraction *= c * d;
    }
    const double log_front =
        a * log(x) + b * log1p(-x) + log_gamma(a + b) - log_gamma(a) - log_gamma(b);
    return exp(log_front) / (a * fraction);
}

/* Bisects the logarithm, since the rates of interest are small. */
static double beta_quantile(double a, double b, double probability)
{
    double low = -80, high = 0;
    for (int i = 0; i < 50; i++) {
        const double middle = (low + high) / 2;
        if (beta_below(a, b, exp(middle)) < probability)
            low = middle;
        else
            high = middle;
    }
    return exp(high);
}

/* Clopper-Pearson; `trials` need not be whole. */
static bxp_estimate estimate(double rate, double trials)
{
    if (!(trials > 0))
        return (bxp_estimate){NAN, 0, 1};
    const double errors = rate * trials;
    return (bxp_estimate){rate, rate > 0 ? beta_quantile(errors, trials - errors + 1, tail) : 0,
                          rate < 1 ? beta_quantile(errors + 1, trials - errors, 1 - tail) : 1};
}

bxp_estimate bxp_sim_fer(const bxp_sim_counts *counts)
{
    const double frames = (double)counts->frames;
    return estimate((double)counts->frame_errors / BXP_MAX(frames, 1), frames);
}

/* Korn and Graubard's interval for clustered samples: the bits count for as many independent ones
 * as would give the variance seen between frames. Where none is seen, a frame counts for one. */
bxp_estimate bxp_sim_ber(const bxp_sim_counts *counts)
{
    const double frames = (double)counts->frames, bits = (double)counts->bits;
    const double errors = (double)counts->bit_errors, rate = errors / BXP_MAX(bits, 1);
    const double spread = frames * counts->squared_bit_errors - errors * errors;
    if (frames < 2 || !(spread > 0))
        return estimate(rate, frames);
    const double variance = spread / (frames - 1) / (bits * bits);
    return estimate(rate, BXP_MIN(rate * (1 - rate) / variance, bits));
}
