#include "channel/noise.h"

#include <math.h>

#include "core/cpu.h"
#include "core/memory.h"

const bxp_channel_kernels *bxp_channel_kernels_best(void)
{
    return BXP_SIMD_PICK(bxp_simd_best(), &bxp_channel_portable, &bxp_channel_avx2,
                         &bxp_channel_avx512);
}

void bxp_noise_init(bxp_noise *noise, bxp_random *random)
{
    if (!noise->kernels)
        noise->kernels = bxp_channel_kernels_best();
    noise->spare_count = 0;
    for (size_t word = 0; word < BXP_COUNT_OF(noise->state.words); word++)
        for (size_t lane = 0; lane < BXP_NOISE_LANES; lane++)
            noise->state.words[word][lane] = (uint32_t)bxp_random_next(random);
}

static size_t add_spare(bxp_noise *noise, const bxp_cf32 *input, size_t first, size_t end,
                        float deviation, bxp_cf32 *output)
{
    for (; first < end && noise->spare_count; first++) {
        const bxp_cf32 unit = noise->spare[BXP_NOISE_LANES - noise->spare_count--];
        const bxp_cf32 clean = input ? input[first] : (bxp_cf32){0, 0};
        output[first] = (bxp_cf32){clean.re + unit.re * deviation, clean.im + unit.im * deviation};
    }
    return first;
}

void bxp_noise_add(bxp_noise *noise, const bxp_cf32 *input, size_t count, double variance,
                   bxp_cf32 *output)
{
    const float deviation = (float)sqrt(variance);
    size_t done = add_spare(noise, input, 0, count, deviation, output);
    const size_t blocks = (count - done) / BXP_NOISE_LANES;
    noise->kernels->add_noise(&noise->state, input ? input + done : NULL, blocks, deviation,
                              output + done);
    done += blocks * BXP_NOISE_LANES;
    if (done == count)
        return;
    noise->kernels->add_noise(&noise->state, NULL, 1, 1, noise->spare);
    noise->spare_count = BXP_NOISE_LANES;
    add_spare(noise, input, done, count, deviation, output);
}
