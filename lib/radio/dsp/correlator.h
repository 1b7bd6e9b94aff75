/* Circular correlation of a window of BXP_DSP_WINDOW samples with a fixed template. */
#ifndef BOXPLUS_RADIO_CORRELATOR_H
#define BOXPLUS_RADIO_CORRELATOR_H

#include "radio/dsp/dsp.h"

typedef struct bxp_correlator {
    const bxp_dsp *dsp;
    bxp_correlation tables;
    float complex *window;
} bxp_correlator;

/* A failure is marked in `pool`. */
void bxp_correlator_init(bxp_correlator *correlator, const bxp_dsp *dsp, bxp_pool *pool);

/* Takes the template, of `count` samples. */
void bxp_correlator_learn(bxp_correlator *correlator, const float complex *samples, size_t count);

/* window[n] becomes BXP_DSP_WINDOW times the sum of window[n + t] conj(template[t]). */
static inline void bxp_correlator_run(bxp_correlator *correlator)
{
    correlator->dsp->correlate_window(&correlator->tables, correlator->window, false);
}

#endif
