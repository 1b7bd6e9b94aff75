/* The signal and noise powers along a payload without pilots, from its envelope alone.
 *
 * With signal power S and noise power N, the power |y|^2 of a symbol has the mean S + N and the
 * variance K S^2 + 2 S N + N^2, where K is that of the constellation's energy: 0 for PSK. Steps in
 * power cut the frame into stretches. Where a stretch's variance fits the noise that the header
 * had, any change is fading. Elsewhere the receiver's gain has stepped or there is interference,
 * and the stretch's own two moments give S and N.
 */
#ifndef BOXPLUS_RADIO_ENVELOPE_H
#define BOXPLUS_RADIO_ENVELOPE_H

#include "radio/carrier/layout.h"

typedef struct bxp_envelope {
    const bxp_dsp *dsp;
    float *powers, *memory, *levels; /* of each cell */
    float *energies;                 /* of each symbol */
} bxp_envelope;

typedef struct bxp_envelope_input {
    bxp_planar symbols; /* the whole frame, equalised */
    bxp_planar sent;    /* its preamble and header */
    size_t cells;
    float energy_variance; /* K */
} bxp_envelope_input;

/* A failure is marked in `pool`. */
void bxp_envelope_init(bxp_envelope *envelope, const bxp_dsp *dsp, size_t max_cells,
                       bxp_pool *pool);

/* Fills `payload` with the symbols after the header, scaled to unit signal power, and `noise` with
 * their variances. Gives the mean Es/N0. */
float bxp_envelope_level(bxp_envelope *envelope, const bxp_envelope_input *input,
                         float complex *payload, float *noise);

#endif
