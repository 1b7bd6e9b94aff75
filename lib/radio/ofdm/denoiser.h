/* Cleans a channel estimate in the delay domain. A response over 192 subcarriers has only the few
 * degrees of freedom of its paths, so most of the noise can be told from it. */
#ifndef BOXPLUS_RADIO_OFDM_DENOISER_H
#define BOXPLUS_RADIO_OFDM_DENOISER_H

#include "radio/dsp/fft.h"
#include "radio/ofdm/spurs.h"

enum {
    BXP_OFDM_TAP_MARGIN = 8, /* on each side of the prefix, for paths between two samples */
    BXP_OFDM_TAPS = BXP_OFDM_PREFIX + 2 * BXP_OFDM_TAP_MARGIN + 1,
};

typedef struct bxp_ofdm_denoiser {
    const bxp_ofdm_layout *layout;
    bxp_fft fft;
    /* Of two taps' responses, by their distance. It is real, since the band is symmetric. */
    double overlaps[BXP_OFDM_TAPS];
    double factor[BXP_OFDM_TAPS][BXP_OFDM_TAPS + 3]; /* rows end in a whole vector */
    double complex weighted_factor[BXP_OFDM_TAPS][BXP_OFDM_TAPS];
} bxp_ofdm_denoiser;

/* A failure is marked in `pool`. */
void bxp_ofdm_denoiser_init(bxp_ofdm_denoiser *denoiser, const bxp_ofdm_layout *layout,
                            bxp_pool *pool);
void bxp_ofdm_denoiser_release(bxp_ofdm_denoiser *denoiser);

/* Replaces a response by its MMSE estimate, under a delay profile that it measures. It reads the
 * data slots, which have noise of this variance, and writes them all. Gives the variance left.
 * The response is weighted by `spurs`, before and after. */
float bxp_ofdm_denoise(bxp_ofdm_denoiser *denoiser, const bxp_ofdm_spurs *spurs, float noise,
                       float complex *response);

#endif
