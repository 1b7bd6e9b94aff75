/* The order in which a frame's coded bits fill the modulator's places. Two radios must agree on
 * it, so no order may ever change. */
#ifndef BOXPLUS_LINK_INTERLEAVER_H
#define BOXPLUS_LINK_INTERLEAVER_H

#include "code/code.h"
#include "modulation/modulator.h"

typedef enum bxp_interleaver {
    BXP_INTERLEAVER_NONE,
    BXP_INTERLEAVER_RANDOM,
    BXP_INTERLEAVER_SYSTEMATIC,
    BXP_INTERLEAVER_DEGREE,
} bxp_interleaver;

/* The interleaver called `name`, or for NULL the one that suits the code and the modulator. */
bxp_status bxp_interleaver_choose(const char *name, const bxp_code *code,
                                  const bxp_modulator *modulator, bxp_interleaver *interleaver,
                                  bxp_error *error);

/* Fills `order` with the coded bit that goes in each place but the padding. The codewords of
 * several levels or users count one after another, and `random` shuffles each in its own way. */
bxp_status bxp_interleaver_order(bxp_interleaver interleaver, const bxp_code *code,
                                 const bxp_modulator *modulator, uint32_t *order, bxp_error *error);

#endif
