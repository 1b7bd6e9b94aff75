/* A frame of space-time blocks as the symbols meet it: each block becomes one tall vector with its
 * equivalent channel, in the form of mimo.h. Pilots are left out. */
#ifndef BOXPLUS_DETECT_SPACE_TIME_EQUIVALENT_H
#define BOXPLUS_DETECT_SPACE_TIME_EQUIVALENT_H

#include <boxplus/detector.h>

#include "modulation/space_time.h"

typedef struct bxp_equivalent {
    const bxp_modulator *modulator;
    const bxp_dispersion *code;
    size_t receive_antennas, rows, columns;
    bxp_observation blocks;  /* the result */
    bool steady;             /* within each block, the matrix and the noise stay the same */
    bxp_observation symbols; /* the result of combining */
    bxp_cf32 *samples, *matrices, *combined, *gains;
    float *noises, *symbol_noises;
} bxp_equivalent;

void bxp_equivalent_init(bxp_equivalent *self, const bxp_modulator *modulator,
                         size_t receive_antennas, size_t max_blocks, bxp_pool *pool);

/* Fills `blocks` and `steady` from the first `count` blocks of a frame. */
void bxp_equivalent_build(bxp_equivalent *self, const bxp_observation *frame, size_t count);

/* Then, for an orthogonal code on a steady channel, fills `symbols` with a scalar channel for each
 * symbol. That loses nothing. */
void bxp_equivalent_combine(bxp_equivalent *self);

#endif
