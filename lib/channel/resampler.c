#include "channel/resampler.h"

#include <math.h>
#include <string.h>

enum { BEHIND = BXP_SINC_TAPS / 2 - 1, AHEAD = BXP_SINC_TAPS / 2 };

static const uint64_t one_sample = UINT64_C(1) << 32;
static const double kaiser_beta = 8.6;

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

static double windowed_sinc(double time)
{
    const double edge = time / AHEAD;
    const double window = bessel_i0(kaiser_beta * sqrt(1 - edge * edge)) / bessel_i0(kaiser_beta);
    return time == 0 ? 1 : window * sin(M_PI * time) / (M_PI * time);
}

static void design(bxp_sinc_phase *phases)
{
    for (int phase = 0; phase < BXP_SINC_PHASES; phase++) {
        for (int tap = 0; tap < BXP_SINC_TAPS; tap++) {
            const double time = BEHIND - tap + (double)phase / BXP_SINC_PHASES;
            const double here = windowed_sinc(time);
            const double next = windowed_sinc(time + 1.0 / BXP_SINC_PHASES);
            phases[phase].taps[2 * tap] = phases[phase].taps[2 * tap + 1] = (float)here;
            phases[phase].slopes[2 * tap] = phases[phase].slopes[2 * tap + 1] =
                (float)(next - here);
        }
    }
}

void bxp_resampler_init(bxp_resampler *resampler, double ppm, size_t capacity, bxp_pool *pool)
{
    *resampler = (bxp_resampler){
        .kernels = bxp_channel_kernels_best(),
        .samples = bxp_pool_allocate(pool, 2 * (capacity + BXP_SINC_TAPS), sizeof(bxp_cf32)),
        .end = BEHIND,
        .time = BEHIND * one_sample,
        .step = (uint64_t)llround((1 + ppm * 1e-6) * (double)one_sample),
    };
    if (resampler->step != one_sample)
        resampler->phases = bxp_pool_allocate(pool, BXP_SINC_PHASES, sizeof(bxp_sinc_phase));
    if (resampler->phases)
        design(resampler->phases);
}

size_t bxp_resampler_waiting(const bxp_resampler *resampler)
{
    return resampler->end - BXP_MIN(resampler->time / one_sample, resampler->end);
}

const bxp_cf32 *bxp_resampler_peek(const bxp_resampler *resampler)
{
    return resampler->samples + resampler->time / one_sample;
}

void bxp_resampler_skip(bxp_resampler *resampler, size_t count)
{
    resampler->time += count * one_sample;
}

bxp_cf32 *bxp_resampler_append(bxp_resampler *resampler, size_t count)
{
    /* Moving only once half is spent costs a constant for each sample. */
    const size_t spent = resampler->time / one_sample - BEHIND;
    if (2 * spent >= resampler->end) {
        resampler->end -= spent;
        resampler->time -= spent * one_sample;
        memmove(resampler->samples, resampler->samples + spent, resampler->end * sizeof(bxp_cf32));
    }
    resampler->end += count;
    return resampler->samples + resampler->end - count;
}

size_t bxp_resampler_read(bxp_resampler *resampler, bool drain, bxp_cf32 *output, size_t capacity)
{
    const size_t unusable = drain || !resampler->phases ? 0 : BXP_MIN(AHEAD, resampler->end);
    const uint64_t limit = (resampler->end - unusable) * one_sample, time = resampler->time;
    if (time >= limit)
        return 0;
    const size_t count = BXP_MIN((limit - time - 1) / resampler->step + 1, capacity);
    if (resampler->phases) {
        memset(resampler->samples + resampler->end, 0, AHEAD * sizeof(bxp_cf32));
        resampler->kernels->interpolate(resampler->phases, resampler->samples,
                                        time - BEHIND * one_sample, resampler->step, count, output);
    } else {
        memcpy(output, bxp_resampler_peek(resampler), count * sizeof *output);
    }
    resampler->time += count * resampler->step;
    return count;
}
