/* The inside of a link: link.c builds it and transmits, receiver.c holds the receiver's loop. */
#ifndef BOXPLUS_LINK_LINK_H
#define BOXPLUS_LINK_LINK_H

#include <boxplus/link.h>

#include "code/code.h"
#include "detect/detector.h"

struct bxp_link {
    bxp_link_settings settings; /* with its own copies of what they point to */
    bxp_code *code;
    bxp_modulator *modulator;
    unsigned receive_antennas;
    size_t vectors;
    size_t places;   /* bits that the vectors carry: n, and then zeros to fill the last block */
    uint32_t *order; /* the coded bit in each place; NULL when that is all of them, in turn */
    uint32_t *place; /* its inverse, since gathering is faster than scattering */
    uint64_t fingerprint;

    bxp_encoder *encoder;
    uint8_t *coded_bits, *placed_bits;

    bxp_decoder *decoder;
    size_t batch;
    bxp_detector **detectors; /* one for each frame of a batch */
    unsigned period;          /* decoder iterations between detector passes; 0 for no feedback */
    unsigned iterations;      /* the most for one call */
    size_t frames;            /* those last received */
    bxp_frame_result *results;
    float *detected, *decoded; /* LLRs to and from the decoder: batch x n, in the code's order */
    bool holds_posteriors;     /* in `decoded`, for the decoder's present state */
    float *placed_priors, *placed_extrinsic; /* one frame, in the modulator's order */
    bxp_pool pool;
};

/* bxp_link_create() on a code that exists already, in place of the one in the settings. */
bxp_link *bxp_link_create_on(const bxp_code *code, const bxp_link_settings *settings,
                             bxp_error *error);

/* The code that the settings name. */
bxp_code *bxp_link_create_code(const bxp_link_settings *settings, bxp_error *error);

#endif
