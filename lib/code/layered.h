/* Systematic codes made of layers, each adding parity bits over all the bits before it. LDGM,
 * SCLDGM, layered LDGM, IRA and IRA-LDGM codes are all of this form. */
#ifndef BOXPLUS_CODE_LAYERED_H
#define BOXPLUS_CODE_LAYERED_H

#include "code/code.h"
#include "code/profile.h"

enum { BXP_MAX_LAYERS = 4 };

/* Group 0 is the information, and group g is the parity of layer g - 1. */
typedef struct bxp_layer {
    uint32_t rows;                       /* in blocks; the last layer takes what n leaves */
    bxp_profile degrees[BXP_MAX_LAYERS]; /* edges from a bit of each earlier group */
    bool accumulated;                    /* the checks form an accumulator, as in an IRA code */
    bool punctured;                      /* the parity is not sent */
} bxp_layer;

typedef struct bxp_layered_design {
    uint32_t k, n; /* what does not fill a block is shortened, or dropped from the last layer */
    uint32_t z;    /* 1 for a random graph */
    uint32_t layer_count;
    bxp_layer layers[BXP_MAX_LAYERS];
    bool even_groups; /* spread each group evenly over a layer's checks, rather than their sum */
    uint64_t seed;
} bxp_layered_design;

bxp_code *bxp_layered_code(const bxp_layered_design *design, bxp_error *error);

/* The quasi-cyclic SCLDGM code that `scldgm:` gives when the spec has no profile. */
bxp_code *bxp_tuned_scldgm(uint32_t k, uint32_t n, uint64_t seed, bxp_error *error);

#endif
