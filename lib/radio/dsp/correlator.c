#include "radio/dsp/correlator.h"

#include <math.h>
#include <string.h>

enum { QUARTER = BXP_DSP_WINDOW / 4 };

void bxp_correlator_init(bxp_correlator *correlator, const bxp_dsp *dsp, bxp_pool *pool)
{
    bxp_correlation *tables = &correlator->tables;
    correlator->dsp = dsp;
    correlator->window = bxp_pool_allocate(pool, BXP_DSP_WINDOW, sizeof *correlator->window);
    tables->spectrum = bxp_planar_allocate(pool, BXP_DSP_WINDOW);
    for (size_t i = 0; i < 2; i++) {
        tables->work[i] = bxp_planar_allocate(pool, BXP_DSP_WINDOW);
        tables->twiddles[i] = bxp_planar_allocate(pool, 3 * QUARTER);
    }
    for (int i = 0; !pool->failed && i < 3 * QUARTER; i++) {
        const int steps = (1 + i / QUARTER) * (i % QUARTER);
        bxp_planar_set(tables->twiddles[0], i, bxp_phasor(-2 * M_PI * steps / BXP_DSP_WINDOW));
        bxp_planar_set(tables->twiddles[1], i, bxp_planar_get(tables->twiddles[0], i - i % 4));
    }
}

void bxp_correlator_learn(bxp_correlator *correlator, const float complex *samples, size_t count)
{
    memset(correlator->window, 0, BXP_DSP_WINDOW * sizeof *correlator->window);
    memcpy(correlator->window, samples, count * sizeof *samples);
    correlator->dsp->correlate_window(&correlator->tables, correlator->window, true);
}
