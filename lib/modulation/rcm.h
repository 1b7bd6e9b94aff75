/* Rate compatible modulation, in parallel with a code's parity bits (Granada, Crespo and
 * Garcia-Frias, 2019). A row's symbol is a weighted sum of source bits.
 *
 * A frame is one block: k source bits, which are not sent, and then the parity bits. Its real
 * symbols are the parity bits as +-amplitude and then the rows, two to a complex symbol, all times
 * `scale`. So any first part of a frame is a code of the same kind with a higher rate.
 */
#ifndef BOXPLUS_MODULATION_RCM_H
#define BOXPLUS_MODULATION_RCM_H

#include "modulation/modulator.h"

enum { BXP_RCM_MAX_WEIGHTS = 16, BXP_RCM_MAX_DEGREE = 2 * BXP_RCM_MAX_WEIGHTS };

/* What every row is made of. Edge 2i has the weight +sizes[2i], and edge 2i + 1 its negative. */
typedef struct bxp_rcm_weights {
    size_t degree;
    unsigned sizes[BXP_RCM_MAX_DEGREE]; /* in rising order */
    unsigned peak;                      /* the largest symbol */
} bxp_rcm_weights;

typedef struct bxp_rcm {
    bxp_rcm_weights weights;
    size_t k, parities, rows;
    size_t layer_rows; /* each run of this many rows, from row 0 on, meets no bit twice */
    uint32_t *columns; /* the source bit on each edge, at edge * rows + row */
    float amplitude;   /* of a parity bit, beside the weights */
    float scale;       /* gives the whole frame unit mean energy */
} bxp_rcm;

/* NULL for any other kind of modulator. */
const bxp_rcm *bxp_rcm_of(const bxp_modulator *modulator);

/* Adds a code's k and parities to an RCM spec that lacks them. Any other is given back as it is. */
const char *bxp_rcm_complete_spec(const char *modulation, size_t k, size_t n, bxp_pool *pool);

#endif
