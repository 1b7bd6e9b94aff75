/* LDPC codes from degree distributions. */
#ifndef BOXPLUS_CODE_LDPC_H
#define BOXPLUS_CODE_LDPC_H

#include "code/code.h"
#include "code/profile.h"

typedef enum bxp_ldpc_method { BXP_LDPC_AUTO, BXP_LDPC_PEG, BXP_LDPC_RANDOM } bxp_ldpc_method;

typedef struct bxp_ldpc_design {
    bxp_profile variables, checks; /* checks with no terms are as equal as the rate allows */
    double rate;                   /* 0 to take what the profiles give */
    uint32_t n;                    /* 0 in an ensemble; what does not fill a block is shortened */
    uint32_t z;                    /* 1 for a random graph */
    bxp_ldpc_method method;
    bool no_four_cycles;
    uint64_t seed;
} bxp_ldpc_design;

bxp_code *bxp_ldpc_code(const bxp_ldpc_design *design, bxp_error *error);

#endif
