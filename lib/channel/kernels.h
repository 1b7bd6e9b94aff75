/* The sample loops of the channel models. Each gives the same bits at every SIMD level. */
#ifndef BOXPLUS_CHANNEL_KERNELS_H
#define BOXPLUS_CHANNEL_KERNELS_H

#include <boxplus/core.h>

enum { BXP_NOISE_LANES = 16 };

/* Side by side, that many xoshiro128++ generators (Blackman and Vigna). */
typedef struct bxp_noise_state {
    uint32_t words[4][BXP_NOISE_LANES];
} bxp_noise_state;

enum { BXP_SINC_TAPS = 32, BXP_SINC_PHASE_BITS = 7, BXP_SINC_PHASES = 1 << BXP_SINC_PHASE_BITS };

/* An interpolating filter for one fractional delay, and its change up to the next one. Each
 * coefficient stands twice, for the two parts of a sample. */
typedef struct bxp_sinc_phase {
    float taps[2 * BXP_SINC_TAPS], slopes[2 * BXP_SINC_TAPS];
} bxp_sinc_phase;

typedef struct bxp_echo {
    size_t delay; /* samples */
    bxp_cf32 gain;
} bxp_echo;

typedef struct bxp_channel_kernels {
    /* Adds `blocks` x BXP_NOISE_LANES samples of noise to `input`, or to zeros if it is NULL. */
    void (*add_noise)(bxp_noise_state *state, const bxp_cf32 *input, size_t blocks, float deviation,
                      bxp_cf32 *output);
    /* output[i] = the sum of gain x input[i - delay]; the earlier input must be there. */
    void (*add_echoes)(const bxp_echo *echoes, size_t echo_count, const bxp_cf32 *input,
                       size_t count, bxp_cf32 *output);
    /* Output i filters the BXP_SINC_TAPS samples from time + i step on, in units of 2^-32. */
    void (*interpolate)(const bxp_sinc_phase *phases, const bxp_cf32 *input, uint64_t time,
                        uint64_t step, size_t count, bxp_cf32 *output);
    /* Turns each sample by its phase, in units of 2^-32 of a turn. */
    void (*rotate)(const uint32_t *phases, size_t count, bxp_cf32 *samples);
} bxp_channel_kernels;

extern const bxp_channel_kernels bxp_channel_portable, bxp_channel_avx2, bxp_channel_avx512;

const bxp_channel_kernels *bxp_channel_kernels_best(void);

#endif
