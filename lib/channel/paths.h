/* The paths from every transmit antenna to every receive antenna, as impairments.h sets them. */
#ifndef BOXPLUS_CHANNEL_PATHS_H
#define BOXPLUS_CHANNEL_PATHS_H

#include <boxplus/impairments.h>

#include "channel/echoes.h"
#include "core/antennas.h"
#include "core/memory.h"

typedef struct bxp_paths {
    const bxp_channel_kernels *kernels;
    unsigned senders, receivers;
    bxp_cf32 matrix[BXP_MAX_ANTENNAS * BXP_MAX_ANTENNAS]; /* row by row, as is the next */
    bxp_echoes *pairs;
    double gains_db[BXP_MAX_ANTENNAS]; /* of each receiver, for its noise too: left to the caller */
    bxp_cf32 part[BXP_ECHO_BLOCK];
} bxp_paths;

/* First this, which settles the antennas and the matrix. */
bxp_status bxp_paths_init(bxp_paths *paths, const bxp_impairments_settings *settings,
                          bxp_error *error);

/* Then this. On average a receive antenna gets the power that one transmit antenna sends, of a
 * signal that is flat over 1 / `oversampling` of the sample rate. */
bxp_status bxp_paths_trace(bxp_paths *paths, const bxp_impairments_settings *settings,
                           double oversampling, bxp_pool *pool, bxp_error *error);

/* What one antenna receives of interleaved input. Each must be given all of the input. */
void bxp_paths_apply(bxp_paths *paths, unsigned receiver, const bxp_cf32 *input, size_t count,
                     bxp_cf32 *output);

#endif
