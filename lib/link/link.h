/* The inside of a link: link.c builds it and transmits, codes.c sets up its stages, and
 * receiver.c holds the receiver's loop. */
#ifndef BOXPLUS_LINK_LINK_H
#define BOXPLUS_LINK_LINK_H

#include <boxplus/channel.h>
#include <boxplus/link.h>

#include "detect/detector.h"
#include "link/stage.h"

struct bxp_link {
    bxp_link_settings settings; /* with its own copies of what they point to */
    bxp_stage stages[BXP_MAX_SYMBOL_BITS];
    size_t stage_count;
    bxp_code *code; /* the first stage's */
    bxp_modulator *modulator;
    unsigned transmit_antennas, receive_antennas; /* as in the settings, so of each user */
    size_t vectors;
    size_t information_bits, coded_bits; /* of a frame */
    size_t stage_bits;                   /* each stage's share of the coded bits */
    size_t places; /* bits that the vectors carry: the coded ones, then zeros to fill a block */
    /* Arrays in the codes' order run stage by stage, then frame by frame through a whole batch. */
    uint32_t *order; /* where each place is in those, for frame 0; NULL if they agree */
    uint32_t *place; /* each coded bit's place, since gathering is faster than scattering */
    uint64_t fingerprint;
    uint8_t *encoded, *placed_bits;

    size_t batch;
    bxp_detector **detectors;  /* one for each frame of a batch */
    unsigned period;           /* decoder iterations between detector passes; 0 for no feedback */
    unsigned iterations;       /* the most for one stage in one call */
    size_t frames;             /* those last received */
    bxp_frame_result *results; /* since the decoder was last loaded */
    bxp_frame_result *earlier; /* before that */
    bool overruled;            /* the decoder has stopped, but the detector is in doubt */
    float *detected, *decoded; /* LLRs to and from the decoders, in the codes' order */
    bool holds_posteriors;     /* in `decoded`, for the decoders' present state */
    float *placed_priors, *placed_extrinsic; /* one frame, in the modulator's order */
    uint8_t *stage_information;              /* of a batch, where there are several stages */
    bxp_pool pool;
};

/* Where a stage starts in an array in the codes' order. */
static inline size_t bxp_link_stage_start(const bxp_link *link, size_t stage)
{
    return stage * link->batch * link->stage_bits;
}

/* Gives the link a stage for each code in the settings, before it has a modulator. */
bool bxp_link_create_codes(bxp_link *link, bxp_error *error);

/* Checks those codes against the modulator, and sets the frame's sizes. */
bool bxp_link_fit_codes(bxp_link *link, bxp_error *error);

/* Makes the encoders and decoders, and sets the batch. */
bool bxp_link_start_stages(bxp_link *link, bxp_error *error);

/* A channel of the link's sizes. Ergodic fading holds each matrix for a space-time block. */
bxp_channel *bxp_link_create_channel(const bxp_link *link, const char *spec, uint64_t seed,
                                     bxp_error *error);

#endif
