/* Roots and thresholds in one variable, and decibels. */
#ifndef BOXPLUS_DESIGN_SOLVE_H
#define BOXPLUS_DESIGN_SOLVE_H

#include <math.h>
#include <stdbool.h>

/* A search starts at `guess` and walks in doubling steps, within [least, most], to a bracket. */
typedef struct bxp_interval {
    double guess, step, least, most, tolerance;
} bxp_interval;

/* Where a smooth rising function is 0. Gives -INFINITY if it is positive even at `least`, and
 * INFINITY if it is negative even at `most`. */
double bxp_find_root(double (*function)(void *context, double x), void *context,
                     bxp_interval interval);

/* The least x at which a test holds, to the tolerance and on the side where it does. Gives
 * -INFINITY if it holds even at `least`, and INFINITY if it fails even at `most`. */
double bxp_find_threshold(bool (*holds)(void *context, double x), void *context,
                          bxp_interval interval);

static inline double bxp_from_db(double db)
{
    return pow(10, db / 10);
}

static inline double bxp_to_db(double ratio)
{
    return 10 * log10(ratio);
}

#endif
