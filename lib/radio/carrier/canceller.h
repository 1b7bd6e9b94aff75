/* Turbo equalisation: removes the echoes that the decoder's soft symbols account for.
 *
 * With S the folded spectrum over the noise, the linear equaliser gave y = S / (S + 1) a + noise.
 * Given means m of variance v, the MMSE estimate of each symbol from all the others is
 *
 *     z = m + (S + 1) / (v S + 1) (y - S / (S + 1) m) / mu,   mu = mean of S / (v S + 1),
 *
 * and its error has the variance 1 / mu - v (Tuechler, Singer and Koetter, 2002).
 */
#ifndef BOXPLUS_RADIO_CANCELLER_H
#define BOXPLUS_RADIO_CANCELLER_H

#include "radio/carrier/equaliser.h"

typedef struct bxp_canceller {
    /* The caller fills these two. */
    float spectrum[BXP_FOLDED_BINS];
    bxp_planar means; /* of every symbol in the frame, with zeros about it */

    const bxp_dsp *dsp;
    bxp_fft fft;
    bxp_planar taps, residual;
    float complex *filtered;
} bxp_canceller;

/* A failure is marked in `pool`. */
void bxp_canceller_init(bxp_canceller *canceller, const bxp_dsp *dsp, size_t max_cells,
                        bxp_pool *pool);
void bxp_canceller_release(bxp_canceller *canceller);

/* The factor by which means of this variance lower the noise; 1 without echoes. */
float bxp_canceller_benefit(const bxp_canceller *canceller, float variance);

/* Improves a frame's corrected symbols in place. A cell whose `noise` is above `most_noise` is
 * heeded less, so that a fault does not spread. */
void bxp_canceller_run(bxp_canceller *canceller, float variance, const float *noise,
                       float most_noise, size_t cells, float complex *symbols);

#endif
