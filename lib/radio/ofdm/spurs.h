/* Finds the subcarriers that a tone or other narrow interference disturbs.
 *
 * Each slot gets a weight, at most 1, that brings its noise down to that of the rest. Later stages
 * then see white noise, and a channel with a notch in it, which only the denoiser need know of.
 */
#ifndef BOXPLUS_RADIO_OFDM_SPURS_H
#define BOXPLUS_RADIO_OFDM_SPURS_H

#include "radio/ofdm/layout.h"

/* Of one antenna. */
typedef struct bxp_ofdm_spurs {
    bool found; /* if not, the weights mean nothing */
    float weights[BXP_OFDM_SLOTS];
} bxp_ofdm_spurs;

/* `scatter` has each used slot's variance over the symbols of a head. Noise under `least` is taken
 * as white, whatever its shape. */
void bxp_ofdm_spurs_find(bxp_ofdm_spurs *spurs, const bxp_ofdm_layout *layout, const float *scatter,
                         float least);

static inline void bxp_ofdm_spurs_weigh(const bxp_ofdm_spurs *spurs, float complex *row)
{
    for (size_t slot = 0; spurs->found && slot < BXP_OFDM_SLOTS; slot++)
        row[slot] *= spurs->weights[slot];
}

#endif
