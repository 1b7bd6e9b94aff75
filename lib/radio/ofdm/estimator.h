/* Each subcarrier's channel matrix: from the training, and then from the decoder's soft symbols. */
#ifndef BOXPLUS_RADIO_OFDM_ESTIMATOR_H
#define BOXPLUS_RADIO_OFDM_ESTIMATOR_H

#include "radio/ofdm/grid.h"

enum { BXP_OFDM_MAX_PAIRS = BXP_MAX_ANTENNAS * BXP_MAX_ANTENNAS };

/* Rows run receive antenna by receive antenna, then by transmit antenna. */
typedef struct bxp_ofdm_estimator {
    bxp_payload_shape shape;
    bxp_ofdm_row *trained;          /* the training's least-squares responses */
    bxp_ofdm_row *responses;        /* the best so far */
    bxp_ofdm_row *steps;            /* toward better ones */
    float errors[BXP_MAX_ANTENNAS]; /* the variance that their errors add to a sample */
} bxp_ofdm_estimator;

/* A failure is marked in `pool`. */
void bxp_ofdm_estimator_init(bxp_ofdm_estimator *estimator, unsigned receive_antennas,
                             bxp_pool *pool);

void bxp_ofdm_estimator_train(bxp_ofdm_estimator *estimator, bxp_ofdm_grid *grid,
                              const bxp_payload_shape *shape);

/* The decoder's belief in `count` vectors of the payload from `first` on. */
typedef struct bxp_ofdm_belief {
    size_t first, count;
    const float complex *means;
    const float *variances;
} bxp_ofdm_belief;

/* One step of expectation-maximisation, for the responses and for the grid's phases. */
void bxp_ofdm_estimator_refine(bxp_ofdm_estimator *estimator, bxp_ofdm_grid *grid,
                               const bxp_ofdm_belief *belief);

#endif
