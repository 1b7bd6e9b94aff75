/* A multipath filter on a stream. */
#ifndef BOXPLUS_CHANNEL_ECHOES_H
#define BOXPLUS_CHANNEL_ECHOES_H

#include "channel/kernels.h"

enum { BXP_MAX_TAPS = 4096, BXP_ECHO_BLOCK = 4096 };

/* Zero it to begin, and fill in the paths. */
typedef struct bxp_echoes {
    size_t count;
    bxp_echo paths[BXP_MAX_TAPS]; /* the taps that are not 0, earliest first */
    bxp_cf32 input[BXP_MAX_TAPS + BXP_ECHO_BLOCK];
} bxp_echoes;

/* The power gain for a signal that is flat over 1 / `oversampling` of the sample rate. */
double bxp_echoes_power(const bxp_echoes *echoes, double oversampling);

/* Filters every `stride`th sample of the input; `count` is at most BXP_ECHO_BLOCK. */
void bxp_echoes_apply(bxp_echoes *echoes, const bxp_channel_kernels *kernels, const bxp_cf32 *input,
                      size_t stride, size_t count, bxp_cf32 *output);

#endif
