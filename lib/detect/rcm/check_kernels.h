/* check.c with a row in each lane. Every row has the same weights, so the lanes never part. */
#include "core/simd.h"
#include "detect/rcm/check.h"
#include "detect/trellis/subnormals.h"

typedef struct bit_odds {
    vf32 zero, one;
} bit_odds;

SIMD_INLINE bit_odds odds_of(vf32 llr)
{
    const vf32 ratio = vf_exp(vf_clip(llr, BXP_RCM_INPUT_LIMIT)), one = 1 / (1 + ratio);
    return (bit_odds){ratio * one, one};
}

SIMD_INLINE void find_likelihoods(vf32 sample, vf32 precision, unsigned peak, vf32 *likelihoods)
{
    const vf32 nearest = __builtin_convertvector(vf_round(vf_clip(sample, (float)peak)), vf32);
    vf32 sum = vf_splat(-(float)peak);
    for (unsigned i = 0; i <= 2 * peak; i++, sum += 1) {
        const vf32 metric = precision * (sum - nearest) * ((sample - sum) + (sample - nearest));
        likelihoods[i] = vf_exp(vf_max(metric, vf_splat(-BXP_RCM_LLR_LIMIT)));
    }
}

/* Writes the distribution with one more bit in the sum, after the `span` values of this one. */
SIMD_INLINE void step_forward(vf32 *forward, size_t span, size_t size, bit_odds bit)
{
    vf32 *next = forward + span;
    for (size_t sum = 0; sum < size; sum++)
        next[sum] = vf_splat(0);
    for (size_t sum = 0; sum < span; sum++) {
        next[sum + size] = bit.one * forward[sum];
        next[sum] += bit.zero * forward[sum];
    }
}

/* Gives the bit's LLR. */
SIMD_INLINE vf32 step_backward(const vf32 *forward, vf32 *backward, size_t span, size_t size,
                               bit_odds bit)
{
    vf32 if_zero = vf_splat(0), if_one = vf_splat(0);
    for (size_t sum = 0; sum < span; sum++) {
        const vf32 without = backward[sum], with = backward[sum + size];
        if_zero += forward[sum] * without;
        if_one += forward[sum] * with;
        backward[sum] = bit.zero * without + bit.one * with;
    }
    return vf_log(if_zero / if_one);
}

SIMD_INLINE void check_lanes(const bxp_rcm_rows *rows, size_t first, const float *inputs,
                             float *outputs)
{
    const bxp_rcm_weights *weights = rows->weights;
    const size_t degree = weights->degree, left = rows->count - first;
    bit_odds bits[BXP_RCM_MAX_DEGREE];
    vf32 *backward = rows->scratch, *forward = backward + 2 * (size_t)weights->peak + 1;
    size_t span = 1;
    forward[0] = vf_splat(1);
    for (size_t edge = 0; edge < degree; edge++) {
        const vf32 llr = vf_load_first(inputs + edge * rows->stride + first, left);
        bits[edge] = odds_of(edge % 2 ? -llr : llr);
        if (edge + 1 < degree)
            step_forward(forward, span, weights->sizes[edge], bits[edge]);
        forward += span;
        span += weights->sizes[edge];
    }
    find_likelihoods(vf_load_first(rows->samples + first, left),
                     vf_load_first(rows->precisions + first, left), weights->peak, backward);
    for (size_t edge = degree; edge-- > 0;) {
        span -= weights->sizes[edge];
        forward -= span;
        const vf32 llr = step_backward(forward, backward, span, weights->sizes[edge], bits[edge]);
        vf_store_first(outputs + edge * rows->stride + first, edge % 2 ? -llr : llr, left);
    }
}

SIMD_INLINE void check_rows(const bxp_rcm_rows *rows, const float *inputs, float *outputs)
{
    const unsigned mode = bxp_subnormals_flush();
    for (size_t first = 0; first < rows->count; first += VF_LANES)
        check_lanes(rows, first, inputs, outputs);
    bxp_subnormals_restore(mode);
}
