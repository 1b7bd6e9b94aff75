/* Changes to which bits a code sends, made while it is being built. */
#ifndef BOXPLUS_CODE_RATE_MATCHING_H
#define BOXPLUS_CODE_RATE_MATCHING_H

#include "code/code.h"
#include "core/spec.h"

/* Stops sending the variables from `first` to below `end`. */
void bxp_withhold(bxp_code *code, uint32_t first, uint32_t end);

/* Fixes `count` information bits, from number `first`, at 0 and stops sending them. */
void bxp_shorten(bxp_code *code, uint32_t first, uint32_t count);

/* Sends exactly n bits: the first of those sent now, going round again if they run out. */
bxp_status bxp_send_circularly(bxp_code *code, uint64_t n, bxp_error *error);

/* Sends the bits of a bxp_matrix_add_accumulator() as it makes them. Call it before the others. */
void bxp_send_accumulator_in_order(bxp_code *code, uint32_t first_column, uint32_t count);

/* The settings that every code takes. */
typedef struct bxp_rate_matching {
    uint32_t shorten, puncture, repeat;
    bool spread; /* puncture bits that share few checks, rather than the last ones */
} bxp_rate_matching;

bxp_rate_matching bxp_rate_matching_read(bxp_spec *spec, bool spread_by_default);
bxp_status bxp_rate_matching_apply(const bxp_rate_matching *settings, bxp_code *code,
                                   bxp_error *error);

#endif
