#include "radio/carrier/squaring.h"

#include <math.h>

enum {
    COUNT = BXP_TRAINING_SYMBOLS,
    NEIGHBOURS = 5, /* on each side */
    SPACING = BXP_HEADER_PILOT_SPACING,
};

void bxp_follow_steady_phase(const bxp_dsp *dsp, const float complex *signs, float *values)
{
    float complex squares[BXP_TRAINING_CELLS] = {0};
    for (int i = 0; i < COUNT; i++)
        squares[i / BXP_CELL] += bxp_times(signs[i], signs[i]);
    float power;
    const double turn = bxp_strongest_turn(dsp, squares, BXP_TRAINING_CELLS, 0, 0.06, &power);

    const float complex step = bxp_phasor(turn / (2 * BXP_CELL));
    float complex steady[COUNT], phasor = 1, phase = 0;
    for (int i = 0; i < COUNT; i++, phasor = bxp_times(phasor, step)) {
        steady[i] = bxp_times_conjugate(signs[i], phasor);
        if (i < BXP_PREAMBLE_SYMBOLS || bxp_is_header_pilot(i))
            phase += steady[i];
    }
    for (int i = 0; i < COUNT; i++)
        values[i] = crealf(bxp_times_conjugate(steady[i], phase));
}

/* Squares leave the sign open. The pilots on both sides vote on it, so a slip between two of them
 * weakens the values there and spoils no others. */
static void settle_signs(float *values)
{
    float votes[COUNT / SPACING];
    for (int pilot = 0; pilot < COUNT / SPACING; pilot++)
        votes[pilot] = copysignf(1, values[pilot * SPACING + SPACING / 2]);
    for (int i = SPACING / 2; i < COUNT; i++) {
        const int before = (i - SPACING / 2) / SPACING;
        const int after = BXP_MIN(before + 1, COUNT / SPACING - 1);
        const float share = (float)((i - SPACING / 2) % SPACING) / SPACING;
        values[i] *= (1 - share) * votes[before] + share * votes[after];
    }
}

float bxp_follow_wandering_phase(const float complex *signs, float *values)
{
    float complex phasor = 1;
    float strength = 0;
    for (int i = 0; i < COUNT; i++) {
        float complex sum = 0;
        for (int j = BXP_MAX(i - NEIGHBOURS, 0); j <= i + NEIGHBOURS && j < COUNT; j++)
            sum += bxp_times(signs[j], signs[j]);
        /* Of the two square roots, the one nearer the last. */
        const float size = sqrtf(bxp_power(sum));
        const float complex root = bxp_times_conjugate(sum, phasor) + size * phasor;
        if (bxp_power(root) > 0)
            phasor = root * (1 / sqrtf(bxp_power(root)));
        values[i] = crealf(bxp_times_conjugate(signs[i], phasor));
        strength += size / COUNT;
    }
    settle_signs(values);
    return strength;
}
