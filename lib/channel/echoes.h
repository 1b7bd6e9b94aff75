/* A multipath filter on a stream, from a list of taps such as "1,0,0.3-0.2j". */
#ifndef BOXPLUS_CHANNEL_ECHOES_H
#define BOXPLUS_CHANNEL_ECHOES_H

#include "channel/kernels.h"

enum { BXP_MAX_TAPS = 4096, BXP_ECHO_BLOCK = 4096 };

/* All zeros is a channel without echoes. */
typedef struct bxp_echoes {
    const bxp_channel_kernels *kernels;
    size_t count;
    bxp_echo paths[BXP_MAX_TAPS]; /* the taps that are not 0, earliest first */
    bxp_cf32 input[BXP_MAX_TAPS + BXP_ECHO_BLOCK];
} bxp_echoes;

/* Scales the taps to keep the power of a signal that is flat over its symbol rate. */
bxp_status bxp_echoes_init(bxp_echoes *echoes, const char *taps, double samples_per_symbol,
                           bxp_error *error);

void bxp_echoes_apply(bxp_echoes *echoes, const bxp_cf32 *input, size_t count, bxp_cf32 *output);

#endif
