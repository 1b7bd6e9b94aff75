/* The constants of the 8-bit check rule, which check_int8.h explains. */
#ifndef BOXPLUS_DECODE_INT8_TABLES_H
#define BOXPLUS_DECODE_INT8_TABLES_H

#include <stdint.h>

enum {
    INT8_STEPS_PER_NAT = 4,
    /* In steps. Messages stay well under 127, so that a saturated posterior less one message
     * still outweighs any other. */
    INT8_CHANNEL_LIMIT = 40,
    INT8_MESSAGE_LIMIT = 48,
    INT8_SOFT_BIAS = 8, /* keeps the soft minimum from going negative */
    INT8_ROUNDING = 2,  /* half a step, in quarter steps */
};

/* With s steps a nat, entry i of each table is this, rounded: */

/* 16 e^(-i/s) */
static const uint8_t int8_weight[16] = {16, 12, 10, 8, 6, 5, 4, 3, 2, 2, 1, 1, 1, 1, 0, 0};

/* bias - s ln(w/16), for the middle w of the sums of weights from 15 + 4i to 18 + 4i */
static const uint8_t int8_lift[16] = {8, 7, 6, 6, 5, 5, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2};

/* -s ln tanh(e^(-(i - bias)/s)) */
static const uint8_t int8_small[16] = {0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 7};

/* 4 s ln(1 + e^(-i/s)) */
static const uint8_t int8_correction[16] = {11, 9, 8, 6, 5, 4, 3, 3, 2, 2, 1, 1, 1, 1, 0, 0};

#endif
