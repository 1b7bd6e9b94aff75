/* Messages as Gaussians. A check multiplies the moments of tanh(x/2), and a variable adds the mean
 * and the variance. With one moment, the variance is twice the mean. */
#ifndef BOXPLUS_DESIGN_DENSITY_GAUSSIAN_H
#define BOXPLUS_DESIGN_DENSITY_GAUSSIAN_H

#include "design/density/evolution.h"

typedef struct bxp_gaussians {
    bxp_message_model model;
    bool two_moments;
    double channel[3]; /* its mean and variance come first */
} bxp_gaussians;

/* It must not move afterwards. */
void bxp_gaussians_init(bxp_gaussians *gaussians, bool two_moments);

#endif
