#include "radio/carrier/equaliser.h"

#include <float.h>
#include <liquid/liquid.h>
#include <math.h>
#include <string.h>

enum {
    SIZE = 2 * BXP_FOLDED_BINS,
    LEAST_REACH = 11, /* samples; fewer would let a neighbouring channel in */
    MOST_REACH = BXP_DSP_TAPS / 2 - 1,
    FRACTIONS = 128, /* delays within a sample */
    HALF_INTERPOLATOR = BXP_INTERPOLATOR_TAPS / 2,
};

static const float tail_to_noise = 0.002F; /* the most that cutting each tail adds to the noise */
static const float least_noise = 1e-3F;    /* relative to the signal; it bounds the length */
static const float most_noise = 0.05F;     /* assumed for the sake of a shorter response */

static void design_interpolators(bxp_equaliser *equaliser, float *prototype, size_t length)
{
    liquid_firdes_kaiser((unsigned)length, 0.5F / FRACTIONS, 62, 0, prototype);
    for (int fraction = 0; fraction < FRACTIONS; fraction++)
        for (int t = 0; t < BXP_INTERPOLATOR_TAPS; t++)
            equaliser->interpolators[fraction][t] = prototype[t * FRACTIONS + fraction];
}

/* Transforms `count` values, from the delay `first` on. */
static void transform(const bxp_fft *fft, const float complex *values, int first, int count)
{
    memset(fft->time, 0, SIZE * sizeof *fft->time);
    for (int i = 0; i < count; i++)
        fft->time[(first + i + SIZE) % SIZE] = values[i];
    bxp_fft_forward(fft);
}

void bxp_equaliser_init(bxp_equaliser *equaliser, const bxp_pulse *pulse, bxp_pool *pool)
{
    const size_t length = BXP_INTERPOLATOR_TAPS * FRACTIONS + 1;
    float *prototype = bxp_pool_allocate(pool, length, sizeof *prototype);
    equaliser->dsp = pulse->dsp;
    bxp_fft_init(&equaliser->fft, SIZE, pool);
    equaliser->pulse_spectrum = bxp_pool_allocate(pool, SIZE, sizeof(float));
    equaliser->interpolators = bxp_pool_allocate(pool, FRACTIONS, sizeof *equaliser->interpolators);
    const bxp_planar response = bxp_planar_allocate(pool, SIZE + BXP_DSP_LANES);
    equaliser->taps = bxp_planar_allocate(pool, BXP_DSP_TAPS);
    if (pool->failed)
        return;
    equaliser->response = bxp_planar_from(response, SIZE / 2);
    design_interpolators(equaliser, prototype, length);

    float complex taps[2 * BXP_PULSE_SPAN];
    for (int i = 0; i < 2 * BXP_PULSE_SPAN; i++)
        taps[i] = pulse->taps[i];
    transform(&equaliser->fft, taps, -2 * BXP_PULSE_REACH, 2 * BXP_PULSE_SPAN);
    for (int i = 0; i < SIZE; i++)
        equaliser->pulse_spectrum[i] = crealf(equaliser->fft.frequency[i]);
}

void bxp_equaliser_release(bxp_equaliser *equaliser)
{
    bxp_fft_release(&equaliser->fft);
}

/* How far the response must run in one direction to leave out no more than `allowed` energy. */
static int reach(bxp_planar response, int direction, float allowed)
{
    int distance = MOST_REACH;
    for (; distance > LEAST_REACH; distance--) {
        allowed -= bxp_power(bxp_planar_get(response, direction * distance));
        if (allowed < 0)
            break;
    }
    return distance;
}

/* Fills `response` with W(f) = H(f) / (S(f) + noise), where S is |H|^2 folded at the symbol rate.
 * Gives its energy. */
static float invert(bxp_equaliser *equaliser, const float complex *channel, float noise)
{
    float complex *spectrum = equaliser->fft.frequency;
    for (int i = 0; i < SIZE / 2; i++) {
        const float gain = 1 / (SIZE * (equaliser->folded[i] + noise));
        spectrum[i] = channel[i] * gain;
        spectrum[i + SIZE / 2] = channel[i + SIZE / 2] * gain;
    }
    bxp_fft_backward(&equaliser->fft);

    float energy = 0;
    for (int i = -SIZE / 2; i < SIZE / 2; i++) {
        const float complex value = equaliser->fft.time[(i + SIZE) % SIZE];
        bxp_planar_set(equaliser->response, i, value);
        energy += bxp_power(value);
    }
    return energy;
}

/* Whether cutting the response off would cost more than assuming more noise, which shortens it.
 * Only a channel with deep nulls comes to that. */
static bool overruns(const bxp_equaliser *equaliser, float signal, float noise)
{
    float cut = 0, error = 0;
    for (int i = MOST_REACH; i < SIZE / 2; i++)
        cut += bxp_power(bxp_planar_get(equaliser->response, i)) +
               bxp_power(bxp_planar_get(equaliser->response, -i));
    for (int i = 0; i < SIZE / 2; i++)
        error += noise / (equaliser->folded[i] + noise) * (2.0F / SIZE);
    return cut * signal > error;
}

void bxp_equaliser_design(bxp_equaliser *equaliser, const bxp_echoes *echoes)
{
    float complex channel[SIZE];
    float *folded = equaliser->folded, signal = 0;
    transform(&equaliser->fft, echoes->taps, -BXP_ECHO_REACH, BXP_ECHO_TAPS);
    for (int i = 0; i < SIZE; i++)
        channel[i] = equaliser->fft.frequency[i] * equaliser->pulse_spectrum[i];
    for (int i = 0; i < SIZE / 2; i++) {
        folded[i] = (bxp_power(channel[i]) + bxp_power(channel[i + SIZE / 2])) / 2;
        signal += folded[i] * (2.0F / SIZE);
    }
    float noise = fmaxf(echoes->noise, least_noise * signal) + FLT_MIN;
    float energy = invert(equaliser, channel, noise);
    while (noise < most_noise * signal && overruns(equaliser, signal, noise)) {
        noise *= 1.5F;
        energy = invert(equaliser, channel, noise);
    }
    for (int i = 0; i < SIZE / 2; i++)
        folded[i] /= noise;

    const float allowed = tail_to_noise * energy * noise / (signal + noise);
    equaliser->first = -reach(equaliser->response, -1, allowed);
    const int last = reach(equaliser->response, 1, allowed) + 1; /* a delay moves it on */
    equaliser->count = (int)bxp_round_up(last + 1 - equaliser->first, 2);
}

void bxp_equaliser_set_delay(bxp_equaliser *equaliser, double delay)
{
    const long steps = lrint(delay * FRACTIONS), fraction = steps & (FRACTIONS - 1);
    const float *interpolator = equaliser->interpolators[fraction];
    const bxp_planar from =
        bxp_planar_from(equaliser->response, equaliser->first - HALF_INTERPOLATOR);
    const size_t count = bxp_round_up(equaliser->count, BXP_DSP_LANES);
    equaliser->dsp->convolve(from.re, 1, interpolator, BXP_INTERPOLATOR_TAPS, equaliser->taps.re,
                             count);
    equaliser->dsp->convolve(from.im, 1, interpolator, BXP_INTERPOLATOR_TAPS, equaliser->taps.im,
                             count);
    equaliser->offset = (steps - fraction) / FRACTIONS + equaliser->first;
}

void bxp_equaliser_pick(const bxp_equaliser *equaliser, bxp_planar samples, size_t position,
                        size_t count, float complex *symbols)
{
    equaliser->dsp->dots(bxp_planar_from(samples, 2 * (ptrdiff_t)position + equaliser->offset),
                         2 * BXP_DSP_CELL, bxp_round_up(count, 2), equaliser->taps,
                         bxp_round_up(equaliser->count, BXP_DSP_LANES), symbols);
}

void bxp_equaliser_run(const bxp_equaliser *equaliser, bxp_planar samples, size_t first,
                       size_t count, bxp_planar symbols)
{
    equaliser->dsp->filter(bxp_planar_from(samples, 2 * (ptrdiff_t)first + equaliser->offset),
                           equaliser->taps, equaliser->count,
                           bxp_planar_from(symbols, (ptrdiff_t)first), count);
}
