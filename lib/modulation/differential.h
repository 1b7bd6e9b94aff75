/* Differential encoding: each symbol's phase is that of the one before, turned by the angle whose
 * Gray label its bits give. 16-QAM turns by quadrants with a label's first two bits, and picks a
 * point within the quadrant with the other two. A frame starts with symbol 0, the constellation's
 * point for label 0, as its reference. */
#ifndef BOXPLUS_MODULATION_DIFFERENTIAL_H
#define BOXPLUS_MODULATION_DIFFERENTIAL_H

#include "modulation/modulator.h"

enum { BXP_MAX_DIFFERENTIAL_SYMBOLS = 16 };

/* The modulator's state. Symbol (rotation << inner_bits) + i is inner point i, turned. */
typedef struct bxp_differential {
    unsigned bits, rotations, inner_bits;
    bxp_cf32 points[BXP_MAX_DIFFERENTIAL_SYMBOLS];
    uint8_t follows[BXP_MAX_DIFFERENTIAL_SYMBOLS][BXP_MAX_DIFFERENTIAL_SYMBOLS]; /* symbol, label */
} bxp_differential;

/* NULL for a modulator of another kind. */
static inline const bxp_differential *bxp_differential_of(const bxp_modulator *modulator)
{
    return modulator->kind == &bxp_differential_modulator ? modulator->state : NULL;
}

#endif
