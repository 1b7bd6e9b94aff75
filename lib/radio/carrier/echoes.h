/* Fits the channel's paths to known samples by least squares.
 *
 * Taps are admitted one at a time, each only if it explains more than noise would. A channel
 * without echoes thus pays for two or three estimated taps, and not for all.
 */
#ifndef BOXPLUS_RADIO_ECHOES_H
#define BOXPLUS_RADIO_ECHOES_H

#include "radio/dsp/dsp.h"

enum {
    BXP_ECHO_REACH = 10, /* samples on each side of the strongest path */
    BXP_ECHO_TAPS = 2 * BXP_ECHO_REACH + 1,
};

typedef struct bxp_echoes {
    float complex taps[BXP_ECHO_TAPS]; /* taps[i] has a delay of i - BXP_ECHO_REACH samples */
    float noise;                       /* the power a sample that they leave unexplained */
} bxp_echoes;

/* `sent` is read for BXP_ECHO_REACH + 1 samples on each side of the `count`. */
void bxp_echoes_fit(const bxp_dsp *dsp, bxp_planar received, bxp_planar sent, size_t count,
                    bxp_echoes *echoes);

#endif
