/* The root-raised-cosine pulse. */
#ifndef BOXPLUS_RADIO_PULSE_H
#define BOXPLUS_RADIO_PULSE_H

#include <boxplus/core.h>

#include "radio/dsp/dsp.h"

enum {
    BXP_PULSE_REACH = 8, /* symbols on each side of the centre */
    BXP_PULSE_SPAN = 2 * BXP_PULSE_REACH + 1,
};

typedef struct bxp_pulse {
    const bxp_dsp *dsp;
    unsigned samples_per_symbol;
    float *taps;                     /* symmetric about BXP_PULSE_REACH * samples_per_symbol */
    float (*phases)[BXP_PULSE_SPAN]; /* the same, as one filter for each sample of a symbol */
} bxp_pulse;

/* Symbols of unit energy give samples whose RMS is `amplitude`. A failure is marked in `pool`. */
void bxp_pulse_init(bxp_pulse *pulse, const bxp_dsp *dsp, unsigned samples_per_symbol,
                    float amplitude, bxp_pool *pool);

/* The samples of `count` symbol periods, the first at the centre of symbols[0]. It reads
 * BXP_PULSE_REACH symbols before them, and twice as many after. */
void bxp_pulse_shape(const bxp_pulse *pulse, const float complex *symbols, size_t count,
                     float complex *samples);

#endif
