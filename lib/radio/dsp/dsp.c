#include "radio/dsp/dsp.h"

#include <math.h>

float complex bxp_phasor(double angle)
{
    const float reduced = (float)(angle - 2 * M_PI * rint(angle / (2 * M_PI)));
    return bxp_complex(cosf(reduced), sinf(reduced));
}

double bxp_strongest_turn(const bxp_dsp *dsp, const float complex *values, size_t count,
                          double centre, double spacing, float *power)
{
    float re[BXP_DSP_LANES], im[BXP_DSP_LANES], powers[BXP_DSP_LANES];
    const bxp_planar phasors = {re, im};
    const double lowest = centre - spacing * (BXP_DSP_LANES - 1) / 2;
    for (int h = 0; h < BXP_DSP_LANES; h++)
        bxp_planar_set(phasors, h, bxp_phasor(lowest + spacing * h));
    dsp->periodogram(values, count, phasors, powers);

    int best = 1;
    for (int h = 2; h < BXP_DSP_LANES - 1; h++)
        if (powers[h] > powers[best])
            best = h;

    /* The top of a parabola through the three heights. */
    const float left = powers[best - 1], right = powers[best + 1];
    const float bend = 2 * powers[best] - left - right;
    const float shift = bend > 0 ? fmaxf(-1, fminf(1, (right - left) / (2 * bend))) : 0;
    *power = powers[best] + (right - left) * shift / 4;
    return lowest + spacing * (best + (double)shift);
}
