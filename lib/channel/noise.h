/* Complex Gaussian noise. A seed gives the same samples at every SIMD level, however the stream
 * is cut. The magnitude is drawn from 44 random bits, which reaches 7.8 standard deviations. */
#ifndef BOXPLUS_CHANNEL_NOISE_H
#define BOXPLUS_CHANNEL_NOISE_H

#include <boxplus/core.h>

#include "channel/kernels.h"
#include "core/random.h"

typedef struct bxp_noise {
    const bxp_channel_kernels *kernels;
    bxp_noise_state state;
    bxp_cf32 spare[BXP_NOISE_LANES]; /* of unit variance; the last `spare_count` are unused */
    size_t spare_count;
} bxp_noise;

/* Starts a new stream. Zero the struct before the first call. */
void bxp_noise_init(bxp_noise *noise, bxp_random *random);

/* output = input + noise of this total variance. `input` may be `output`, or NULL for zeros. */
void bxp_noise_add(bxp_noise *noise, const bxp_cf32 *input, size_t count, double variance,
                   bxp_cf32 *output);

#endif
