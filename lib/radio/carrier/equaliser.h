/* The matched filter, a fractionally spaced MMSE equaliser and the timing interpolator, as one
 * filter from two samples a symbol to one. Without echoes it is the matched filter alone. */
#ifndef BOXPLUS_RADIO_EQUALISER_H
#define BOXPLUS_RADIO_EQUALISER_H

#include "radio/carrier/echoes.h"
#include "radio/carrier/pulse.h"
#include "radio/dsp/fft.h"

enum {
    BXP_EQUALISER_READS = 192, /* the most samples read on either side of a symbol's own */
    BXP_INTERPOLATOR_TAPS = 10,
    BXP_FOLDED_BINS = 128,
};

typedef struct bxp_equaliser {
    const bxp_dsp *dsp;
    bxp_fft fft;
    float *pulse_spectrum;
    float (*interpolators)[BXP_INTERPOLATOR_TAPS];
    float folded[BXP_FOLDED_BINS]; /* the channel's spectrum at the symbol rate, over the noise */
    bxp_planar response;           /* indexed from its centre */
    int first, count;              /* the part of it that matters */
    bxp_planar taps;               /* that part, delayed */
    ptrdiff_t offset;              /* from a symbol's nominal sample to that of the first tap */
} bxp_equaliser;

/* `pulse` has two samples a symbol. A failure is marked in `pool`. */
void bxp_equaliser_init(bxp_equaliser *equaliser, const bxp_pulse *pulse, bxp_pool *pool);
void bxp_equaliser_release(bxp_equaliser *equaliser);

void bxp_equaliser_design(bxp_equaliser *equaliser, const bxp_echoes *echoes);

/* From now on, takes symbol k to be centred on sample 2 k + delay. */
void bxp_equaliser_set_delay(bxp_equaliser *equaliser, double delay);

/* The symbol at `position` and those at each further cell; an odd `count` is rounded up. */
void bxp_equaliser_pick(const bxp_equaliser *equaliser, bxp_planar samples, size_t position,
                        size_t count, float complex *symbols);

/* Fills symbols[first] on, with whole cells and at most BXP_DSP_BLOCK symbols. */
void bxp_equaliser_run(const bxp_equaliser *equaliser, bxp_planar samples, size_t first,
                       size_t count, bxp_planar symbols);

#endif
