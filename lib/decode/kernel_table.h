/* The body of each level's table of kernels. */
#ifndef BOXPLUS_DECODE_KERNEL_TABLE_H
#define BOXPLUS_DECODE_KERNEL_TABLE_H

#include "decode/check_float.h"
#include "decode/check_int16.h"
#include "decode/check_int8.h"
#include "decode/conversion_kernels.h"
#include "decode/posterior_kernels.h"

#define DECODE_KERNELS                                                                             \
    {                                                                                              \
        .vector_bytes = VECTOR_BYTES,                                                              \
        .checks = {[BXP_RULE_INT8] = checks_int8,                                                  \
                   [BXP_RULE_INT16] = checks_int16,                                                \
                   [BXP_RULE_SUM_PRODUCT] = checks_sum_product,                                    \
                   [BXP_RULE_MIN_SUM] = checks_min_sum,                                            \
                   [BXP_RULE_AMIN] = checks_amin},                                                 \
        .merge = merge, .odd_parity = odd_parity, .undecided = undecided,                          \
        .fill_slots = fill_slots, .read_slots = read_slots, .copy_lanes = copy_lanes,              \
        .quantise = quantise, .to_llrs = to_llrs, .to_bits = to_bits,                              \
        .add_difference = add_difference,                                                          \
    }

#endif
