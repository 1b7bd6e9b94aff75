/* A queue of samples that is read at a slightly different rate, through a windowed sinc. Its
 * error is under -75 dB up to 0.41 of the sample rate, and it adds no delay. */
#ifndef BOXPLUS_CHANNEL_RESAMPLER_H
#define BOXPLUS_CHANNEL_RESAMPLER_H

#include "channel/kernels.h"
#include "core/memory.h"

typedef struct bxp_resampler {
    const bxp_channel_kernels *kernels;
    bxp_sinc_phase *phases; /* NULL when the rates are equal */
    bxp_cf32 *samples;
    size_t end;          /* of the samples written */
    uint64_t time, step; /* of the next output in `samples`, in units of 2^-32 */
} bxp_resampler;

/* Output i is the input at time i (1 + ppm / 1e6). At most `capacity` samples may be waiting. */
void bxp_resampler_init(bxp_resampler *resampler, double ppm, size_t capacity, bxp_pool *pool);

/* The samples that are waiting, from the time of the next output on. */
size_t bxp_resampler_waiting(const bxp_resampler *resampler);
const bxp_cf32 *bxp_resampler_peek(const bxp_resampler *resampler);
void bxp_resampler_skip(bxp_resampler *resampler, size_t count);

/* Lengthens the queue, and gives the place that the caller must fill. */
bxp_cf32 *bxp_resampler_append(bxp_resampler *resampler, size_t count);

/* Gives up to `capacity` samples. With `drain` it does not wait for the input that its filter
 * looks ahead to, but takes it as zeros. */
size_t bxp_resampler_read(bxp_resampler *resampler, bool drain, bxp_cf32 *output, size_t capacity);

#endif
