/* Measures the drift of the sample clock across one frame, from the payload's pilots or, where it
 * has none, from its envelope. */
#ifndef BOXPLUS_RADIO_TIMING_H
#define BOXPLUS_RADIO_TIMING_H

#include "radio/carrier/equaliser.h"

#define BXP_MOST_DRIFT 2e-3 /* samples a symbol: 1000 ppm */

/* Symbol k is centred on sample 2 k + delay + drift k. */
typedef struct bxp_timing {
    double delay, drift;
    /* What the payload alone says of the drift, without the pull towards 0, and the inverse of its
     * variance. */
    double unbiased_drift, drift_weight;
} bxp_timing;

typedef struct bxp_timing_input {
    bxp_planar samples;
    const float complex *known;
    size_t cells;
    double turn; /* what is left of the carrier offset, in radians a cell */
    float snr;   /* of the header */
} bxp_timing_input;

/* The equaliser was designed on the frame's preamble and header. */
bxp_timing bxp_timing_measure(bxp_equaliser *equaliser, const bxp_timing_input *input);

/* The same without pilots, and so without `known` or `turn`. It overwrites `scratch`, which has
 * room for the frame's symbols. */
bxp_timing bxp_timing_measure_blind(bxp_equaliser *equaliser, const bxp_timing_input *input,
                                    bxp_planar scratch);

static inline double bxp_timing_delay(const bxp_timing *timing, double position)
{
    return timing->delay + timing->drift * position;
}

#endif
