/* From LLRs to the mean and variance of symbols, through each bit's bias E[1-2b] = tanh(L/2). */
#include "modulation/constellation.h"

#include "core/memory.h"
#include "core/simd.h"

enum { CHUNK = 64 }; /* symbols */

static void find_biases(const float *llrs, size_t count, float *biases)
{
    for (size_t i = 0; i < count; i += VF_LANES) {
        const vf32 odds = vf_exp(vf_clip(vf_load_first(llrs + i, count - i), 40));
        vf_store(biases + i, (odds - 1) / (odds + 1));
    }
}

/* The nested form of the amplitude, x <- (1-2b)(2^depth - x), holds for its moments too. */
static float expect_axis(const bxp_constellation *constellation, const float *biases, float *energy)
{
    float mean = 0, square = 0, step = constellation->spacing;
    for (size_t level = constellation->axis_bits; level-- > 0; step *= 2) {
        square += step * (step - 2 * mean);
        mean = biases[2 * level] * (step - mean);
    }
    *energy += square;
    return mean;
}

static bxp_cf32 expect_on_circle(const bxp_constellation *constellation, const float *biases)
{
    const unsigned bits = constellation->bits;
    bxp_cf32 mean = {0, 0};
    for (unsigned label = 0; label < 1U << bits; label++) {
        float probability = 1;
        for (unsigned bit = 0; bit < bits; bit++)
            probability *= 0.5F + (label >> (bits - 1 - bit) & 1 ? -0.5F : 0.5F) * biases[bit];
        mean.re += probability * constellation->points[label].re;
        mean.im += probability * constellation->points[label].im;
    }
    return mean;
}

static bxp_cf32 expect_symbol(const bxp_constellation *constellation, const float *biases,
                              float *energy)
{
    *energy = constellation->axis_bits ? 0 : 1;
    if (!constellation->axis_bits)
        return expect_on_circle(constellation, biases);
    const float re = expect_axis(constellation, biases, energy);
    return (bxp_cf32){re, expect_axis(constellation, biases + 1, energy)};
}

void bxp_constellation_expect(const bxp_constellation *constellation, const float *llrs,
                              size_t count, bxp_cf32 *means, float *variances)
{
    const size_t bits = constellation->bits;
    float biases[CHUNK * BXP_MAX_SYMBOL_BITS] = {0};
    for (size_t i = 0; i < count; i++) {
        if (i % CHUNK == 0)
            find_biases(llrs + i * bits, BXP_MIN(count - i, CHUNK) * bits, biases);
        float energy;
        const bxp_cf32 mean = expect_symbol(constellation, biases + i % CHUNK * bits, &energy);
        means[i] = mean;
        if (variances)
            variances[i] = BXP_MAX(energy - mean.re * mean.re - mean.im * mean.im, 0);
    }
}
