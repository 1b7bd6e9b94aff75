/* Rayleigh fading after Clarke: equal rays of random phase, one from each slice of the half circle
 * of arrival angles. Over draws the autocorrelation is exactly J0(2 pi doppler n), and the gain is
 * close to Gaussian, with unit mean power. */
#ifndef BOXPLUS_CHANNEL_CLARKE_H
#define BOXPLUS_CHANNEL_CLARKE_H

#include <boxplus/core.h>

#include "core/random.h"

enum { BXP_CLARKE_RAYS = 64 };

typedef struct bxp_clarke {
    double re[BXP_CLARKE_RAYS], im[BXP_CLARKE_RAYS];
    double turn_re[BXP_CLARKE_RAYS], turn_im[BXP_CLARKE_RAYS];
} bxp_clarke;

/* `doppler` is the greatest shift, in cycles from one gain to the next. */
void bxp_clarke_draw(bxp_clarke *rays, double doppler, bxp_random *random);

bxp_cf32 bxp_clarke_next(bxp_clarke *rays);

#endif
