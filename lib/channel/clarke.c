#include "channel/clarke.h"

#include <math.h>

enum { RAYS = BXP_CLARKE_RAYS };

void bxp_clarke_draw(bxp_clarke *rays, double doppler, bxp_random *random)
{
    for (int ray = 0; ray < RAYS; ray++) {
        const double arrival = M_PI * (ray + bxp_random_uniform(random)) / RAYS;
        const double shift = 2 * M_PI * doppler * cos(arrival);
        const double phase = 2 * M_PI * bxp_random_uniform(random);
        rays->re[ray] = cos(phase) / sqrt(RAYS), rays->im[ray] = sin(phase) / sqrt(RAYS);
        rays->turn_re[ray] = cos(shift), rays->turn_im[ray] = sin(shift);
    }
}

bxp_cf32 bxp_clarke_next(bxp_clarke *rays)
{
    double sum_re = 0, sum_im = 0;
    for (int ray = 0; ray < RAYS; ray++) {
        const double x = rays->re[ray], y = rays->im[ray];
        sum_re += x, sum_im += y;
        rays->re[ray] = x * rays->turn_re[ray] - y * rays->turn_im[ray];
        rays->im[ray] = x * rays->turn_im[ray] + y * rays->turn_re[ray];
    }
    return (bxp_cf32){(float)sum_re, (float)sum_im};
}
