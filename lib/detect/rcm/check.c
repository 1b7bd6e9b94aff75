/* The reference check node, one row at a time. An edge of negative weight takes the complement of
 * its bit, so that every weight is positive and the sums run from 0 to twice the peak. */
#include "detect/rcm/check.h"

#include <math.h>

#include "core/cpu.h"
#include "detect/trellis/subnormals.h"

static size_t sum_count(const bxp_rcm_weights *weights)
{
    return 2 * (size_t)weights->peak + 1;
}

size_t bxp_rcm_scratch_bytes(const bxp_rcm_weights *weights)
{
    return (weights->degree + 1) * sum_count(weights) * BXP_ALIGNMENT;
}

bxp_rcm_check *bxp_rcm_check_fast(void)
{
    return BXP_SIMD_PICK(bxp_simd_best(), bxp_rcm_check_portable, bxp_rcm_check_avx2,
                         bxp_rcm_check_avx512);
}

static void find_likelihoods(float sample, float precision, unsigned peak, float *likelihoods)
{
    const float nearest = rintf(fminf(fmaxf(sample, -(float)peak), (float)peak));
    for (unsigned i = 0; i <= 2 * peak; i++) {
        const float sum = (float)i - (float)peak;
        const float metric = precision * (sum - nearest) * ((sample - sum) + (sample - nearest));
        likelihoods[i] = expf(BXP_MAX(metric, -BXP_RCM_LLR_LIMIT));
    }
}

static void check_row(const bxp_rcm_rows *rows, size_t row, const float *inputs, float *outputs)
{
    const bxp_rcm_weights *weights = rows->weights;
    float zero[BXP_RCM_MAX_DEGREE], one[BXP_RCM_MAX_DEGREE];
    float *backward = rows->scratch, *forward = backward + sum_count(weights);
    size_t span = 1; /* of the sums that `forward` holds */
    forward[0] = 1;
    for (size_t edge = 0; edge < weights->degree; edge++) {
        const float llr = (edge % 2 ? -1.0F : 1.0F) * inputs[edge * rows->stride + row];
        const float odds = expf(BXP_MAX(BXP_MIN(llr, BXP_RCM_INPUT_LIMIT), -BXP_RCM_INPUT_LIMIT));
        one[edge] = 1 / (1 + odds);
        zero[edge] = odds * one[edge];
        const size_t size = weights->sizes[edge];
        float *next = forward + span;
        for (size_t sum = 0; sum < span + size; sum++)
            next[sum] = (sum < span ? zero[edge] * forward[sum] : 0) +
                        (sum >= size ? one[edge] * forward[sum - size] : 0);
        forward = next;
        span += size;
    }
    find_likelihoods(rows->samples[row], rows->precisions[row], weights->peak, backward);
    for (size_t edge = weights->degree; edge-- > 0;) {
        const size_t size = weights->sizes[edge];
        span -= size;
        forward -= span;
        float if_zero = 0, if_one = 0;
        for (size_t sum = 0; sum < span; sum++) {
            if_zero += forward[sum] * backward[sum];
            if_one += forward[sum] * backward[sum + size];
            backward[sum] = zero[edge] * backward[sum] + one[edge] * backward[sum + size];
        }
        outputs[edge * rows->stride + row] = (edge % 2 ? -1.0F : 1.0F) * logf(if_zero / if_one);
    }
}

void bxp_rcm_check_reference(const bxp_rcm_rows *rows, const float *inputs, float *outputs)
{
    const unsigned mode = bxp_subnormals_flush();
    for (size_t row = 0; row < rows->count; row++)
        check_row(rows, row, inputs, outputs);
    bxp_subnormals_restore(mode);
}
