/* An OFDM payload as the decoder sees it: vectors in their order, each with its channel matrix,
 * scaled so that every antenna has the same noise. */
#ifndef BOXPLUS_RADIO_OFDM_FRAME_H
#define BOXPLUS_RADIO_OFDM_FRAME_H

#include "radio/ofdm/estimator.h"

typedef struct bxp_ofdm_frame {
    bxp_received_frame base;
    bxp_pool pool;
    bxp_ofdm_grid grid;
    bxp_ofdm_estimator estimator;
    float complex *slot_matrices;                  /* one for each data slot */
    float complex *samples, *matrices, *equalised; /* for each vector */
    float *noise;
} bxp_ofdm_frame;

/* It must not outlive `input`. */
bxp_received_frame *bxp_ofdm_frame_create(const bxp_ofdm_input *input,
                                          const bxp_waveform_settings *settings, bxp_error *error);

/* Makes the frame from its grid, which has just been read. */
void bxp_ofdm_frame_complete(bxp_ofdm_frame *frame, const bxp_payload_shape *shape);

/* Es/N0 at a receive antenna, averaged over them. */
float bxp_ofdm_frame_snr(const bxp_ofdm_frame *frame);

#endif
