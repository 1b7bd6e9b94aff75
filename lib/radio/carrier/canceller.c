#include "radio/carrier/canceller.h"

#include <float.h>
#include <string.h>

#include "radio/carrier/layout.h"

enum { BINS = BXP_FOLDED_BINS, REACH = 40, TAPS = 2 * REACH }; /* the last two in symbols */

static bxp_planar allocate_padded(bxp_pool *pool, size_t count)
{
    const bxp_planar padded = bxp_planar_allocate(pool, count + TAPS);
    return pool->failed ? padded : bxp_planar_from(padded, REACH);
}

void bxp_canceller_init(bxp_canceller *canceller, const bxp_dsp *dsp, size_t max_cells,
                        bxp_pool *pool)
{
    const size_t count = max_cells * BXP_CELL;
    canceller->dsp = dsp;
    bxp_fft_init(&canceller->fft, BINS, pool);
    canceller->means = allocate_padded(pool, count);
    canceller->residual = allocate_padded(pool, count);
    canceller->taps = bxp_planar_allocate(pool, TAPS);
    canceller->filtered = bxp_pool_allocate(pool, count, sizeof *canceller->filtered);
}

void bxp_canceller_release(bxp_canceller *canceller)
{
    bxp_fft_release(&canceller->fft);
}

static float mu(const bxp_canceller *canceller, float variance)
{
    float sum = 0;
    for (int i = 0; i < BINS; i++)
        sum += canceller->spectrum[i] / (variance * canceller->spectrum[i] + 1);
    return sum / BINS + FLT_EPSILON;
}

float bxp_canceller_benefit(const bxp_canceller *canceller, float variance)
{
    return (1 / mu(canceller, variance) - variance) / (1 / mu(canceller, 1) - 1);
}

/* Fills `filtered` through the real frequency response that the transform's buffer holds. */
static void apply_response(bxp_canceller *canceller, bxp_planar input, size_t count)
{
    bxp_fft_backward(&canceller->fft);
    for (int t = 0; t < TAPS; t++)
        bxp_planar_set(canceller->taps, t,
                       canceller->fft.time[(t - REACH + BINS) % BINS] * (1.0F / BINS));
    memset(input.re + count, 0, REACH * sizeof(float));
    memset(input.im + count, 0, REACH * sizeof(float));
    canceller->dsp->dots(bxp_planar_from(input, -REACH), 1, count, canceller->taps, TAPS,
                         canceller->filtered);
}

void bxp_canceller_run(bxp_canceller *canceller, float variance, const float *noise,
                       float most_noise, size_t cells, float complex *symbols)
{
    const ptrdiff_t count = (ptrdiff_t)cells * BXP_CELL;
    const float *spectrum = canceller->spectrum;
    const float bias = mu(canceller, 1); /* which the tracker has divided out */
    for (int i = 0; i < BINS; i++)
        canceller->fft.frequency[i] = spectrum[i] / (spectrum[i] + 1) / bias;
    apply_response(canceller, canceller->means, count);
    for (ptrdiff_t i = 0; i < count; i++) {
        const float heed = BXP_MIN(most_noise / noise[i / BXP_CELL], 1);
        bxp_planar_set(canceller->residual, i, (symbols[i] - canceller->filtered[i]) * heed);
    }

    const float scale = bias / mu(canceller, variance);
    for (int i = 0; i < BINS; i++)
        canceller->fft.frequency[i] = scale * (spectrum[i] + 1) / (variance * spectrum[i] + 1);
    apply_response(canceller, canceller->residual, count);
    for (ptrdiff_t i = 0; i < count; i++)
        symbols[i] = bxp_planar_get(canceller->means, i) + canceller->filtered[i];
}
