#include "detect/trellis/intake.h"

#include <math.h>

#include "detect/demap.h"

void bxp_trellis_intake_init(bxp_trellis_intake *intake, size_t antennas, size_t max_vectors,
                             bxp_pool *pool)
{
    intake->antennas = antennas;
    intake->samples = bxp_pool_allocate(pool, max_vectors, sizeof *intake->samples);
    intake->precisions = bxp_pool_allocate(pool, max_vectors, sizeof *intake->precisions);
}

static double power(bxp_cf32 z)
{
    return (double)z.re * z.re + (double)z.im * z.im;
}

static float precision_of(double gain, double n0)
{
    if (!(n0 >= 0 && gain > 0 && gain < INFINITY))
        return 0;
    return gain < n0 * BXP_WEIGHT_LIMIT ? (float)(gain / n0) : BXP_WEIGHT_LIMIT;
}

/* h^H y / |h|^2; gives |h|^2. */
static double combine(const bxp_cf32 *samples, const bxp_cf32 *gains, size_t antennas, bxp_cf32 *z)
{
    double re = 0, im = 0, gain = 0;
    for (size_t i = 0; i < antennas; i++) {
        re += (double)gains[i].re * samples[i].re + (double)gains[i].im * samples[i].im;
        im += (double)gains[i].re * samples[i].im - (double)gains[i].im * samples[i].re;
        gain += power(gains[i]);
    }
    const double inverse = gain > 0 ? 1 / gain : 0;
    *z = (bxp_cf32){(float)(re * inverse), (float)(im * inverse)};
    return gain;
}

bxp_trellis_frame bxp_trellis_take_in(const bxp_trellis_intake *intake, const bxp_observation *seen)
{
    static const bxp_cf32 one = {1, 0};
    const bxp_cf32 *gains = seen->channel ? seen->channel : &one;
    const size_t span = seen->channel && seen->channel_span ? seen->channel_span : seen->vectors;
    const size_t antennas = intake->antennas;
    bxp_trellis_frame frame = {.steps = seen->vectors, .samples = seen->samples, .turn = one};
    if (antennas == 1 && span >= seen->vectors && !seen->n0_each) {
        frame.precision = precision_of(combine(&one, gains, 1, &frame.turn), seen->n0);
        return frame;
    }
    for (size_t i = 0, used = 0; i < seen->vectors; i++) {
        const double gain =
            combine(seen->samples + i * antennas, gains, antennas, intake->samples + i);
        intake->precisions[i] = precision_of(gain, seen->n0_each ? seen->n0_each[i] : seen->n0);
        if (++used == span)
            gains += antennas, used = 0;
    }
    frame.samples = intake->samples;
    frame.precisions = intake->precisions;
    return frame;
}

/* With signal power S and noise power N, M2 = S + N and M4 = S^2 + 4 S N + 2 N^2. Where the
 * moments are too noisy to tell, it assumes an SNR of -6 dB; and never more than 30 dB. */
void bxp_trellis_estimate_level(bxp_trellis_frame *frame)
{
    double second = 0, fourth = 0, count = 0;
    for (size_t i = 0; i < frame->steps; i++) {
        const double energy = power(frame->samples[i]);
        if (energy < INFINITY)
            second += energy, fourth += energy * energy, count++;
    }
    frame->precisions = NULL;
    frame->precision = 0;
    if (second == 0)
        return;
    const double kurtosis = fourth * count / (second * second);
    const double share = fmin(sqrt(fmax(2 - kurtosis, 0.2 * 0.2)), 0.999);
    frame->turn = (bxp_cf32){(float)sqrt(count / (second * share)), 0};
    frame->precision = (float)(share / (1 - share));
}
