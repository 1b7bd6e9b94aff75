/* Reads a frame's header, and then learns from all the symbols of its head. */
#ifndef BOXPLUS_RADIO_OFDM_HEAD_H
#define BOXPLUS_RADIO_OFDM_HEAD_H

#include "radio/header_code.h"
#include "radio/ofdm/denoiser.h"
#include "radio/ofdm/input.h"

typedef struct bxp_ofdm_head {
    bxp_header_decoder decoder;
    bxp_ofdm_denoiser denoiser;
    bxp_ofdm_row rows[BXP_OFDM_HEAD][BXP_MAX_ANTENNAS];
    bxp_ofdm_row channels[BXP_MAX_ANTENNAS]; /* from all transmit antennas together */
    float noise[BXP_MAX_ANTENNAS];           /* of a subcarrier */
    bxp_ofdm_spurs spurs[BXP_MAX_ANTENNAS];  /* only those that rival the signal */
    /* Once a header has been read. */
    bxp_ofdm_row sent[BXP_OFDM_HEAD];
    float snr;
} bxp_ofdm_head;

/* A failure is marked in `pool`. */
void bxp_ofdm_head_init(bxp_ofdm_head *head, const bxp_ofdm_input *input, bxp_pool *pool);
void bxp_ofdm_head_release(bxp_ofdm_head *head);

/* Tells whether the header's check holds. If it does, the lock's carrier and DC offsets are
 * improved, and its scales set so that every antenna's subcarriers have noise of about 1. */
bool bxp_ofdm_head_read(bxp_ofdm_head *head, bxp_ofdm_input *input, bxp_ofdm_lock *lock,
                        uint8_t *header);

#endif
