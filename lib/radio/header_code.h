/* The header's protection: a 16-bit check, then a tail-biting convolutional code of constraint
 * length 9 and rate 1/4, interleaved. At 96 bits it is stronger than a
 * sparse-graph code, and it is short enough to specify in a paragraph. */
#ifndef BOXPLUS_RADIO_HEADER_CODE_H
#define BOXPLUS_RADIO_HEADER_CODE_H

#include "radio/dsp/dsp.h"
#include "radio/waveform.h"

enum {
    BXP_HEADER_BITS = 8 * (BXP_HEADER_BYTES + 2),
    BXP_HEADER_SENT_BITS = 390,
    BXP_HEADER_OVERLAP = 32, /* trellis steps that are run before and after the circle */
};

typedef struct bxp_header_decoder {
    _Alignas(BXP_ALIGNMENT) float signs[BXP_DSP_BRANCH_BITS][BXP_DSP_STATES / 2];
    uint32_t choices[(BXP_HEADER_BITS + 2 * BXP_HEADER_OVERLAP) / 32][BXP_DSP_STATES];
    const bxp_dsp *dsp;
} bxp_header_decoder;

/* Gives BXP_HEADER_SENT_BITS bits. */
void bxp_header_encode(const uint8_t *header, uint8_t *sent);

void bxp_header_decoder_init(bxp_header_decoder *decoder, const bxp_dsp *dsp);

/* Takes the LLRs of the bits sent, at any scale, and tells whether the check holds. */
bool bxp_header_decode(bxp_header_decoder *decoder, const float *llrs, uint8_t *header);

#endif
