/* Between the caller's floats and bits and the decoder's elements. */
#ifndef BOXPLUS_DECODE_CONVERSION_KERNELS_H
#define BOXPLUS_DECODE_CONVERSION_KERNELS_H

#include "decode/integer_vectors.h"
#include "decode/kernels.h"

SIMD_INLINE vi32 to_steps(const float *llrs, float scale, float limit)
{
    return vf_round(vf_clip(vf_load(llrs) * scale, limit));
}

/* One vector of elements, from as many LLRs. */
SIMD_INLINE vu8 quantise_vector(const float *llrs, float scale, float limit, size_t element_bytes)
{
    if (element_bytes == 4) {
        /* Drops subnormals, which are slow, and -0, whose sign bit would read as a 1. */
        const vf32 clipped = vf_clip(vf_load(llrs), limit);
        return (vu8)((vi32)clipped & (vf_abs(clipped) > 1e-20F));
    }
    vi32 steps[4];
    for (size_t i = 0; i < 4 / element_bytes; i++)
        steps[i] = to_steps(llrs + i * VF_LANES, scale, limit);
    return element_bytes == 2 ? (vu8)i16_narrow(steps) : i8_narrow(steps);
}

SIMD_INLINE void quantise_as(const bxp_rule *rule, const float *llrs, size_t count,
                             size_t element_bytes, char *elements)
{
    const float scale = rule->steps_per_nat, limit = rule->channel_limit;
    const size_t lanes = VECTOR_BYTES / element_bytes;
    if (count < lanes) {
        float padded[VECTOR_BYTES] = {0};
        memcpy(padded, llrs, count * sizeof *llrs);
        const vu8 vector = quantise_vector(padded, scale, limit, element_bytes);
        memcpy(elements, &vector, count * element_bytes);
        return;
    }
    for (size_t i = 0; i < count; i += lanes) {
        const size_t first = BXP_MIN(i, count - lanes); /* the last vector steps back to fit */
        bytes_store(elements + first * element_bytes,
                    quantise_vector(llrs + first, scale, limit, element_bytes));
    }
}

static void quantise(const bxp_rule *rule, const float *llrs, size_t count, void *elements)
{
    if (rule->element_bytes == 1)
        quantise_as(rule, llrs, count, 1, elements);
    else if (rule->element_bytes == 2)
        quantise_as(rule, llrs, count, 2, elements);
    else
        quantise_as(rule, llrs, count, 4, elements);
}

/* The compiler vectorises the loops below for each level. */

static void to_llrs(const bxp_rule *rule, const void *elements, size_t count, float *restrict llrs)
{
    const float step = 1 / rule->steps_per_nat;
    if (rule->element_bytes == 1)
        for (size_t i = 0; i < count; i++)
            llrs[i] = step * ((const int8_t *)elements)[i];
    else if (rule->element_bytes == 2)
        for (size_t i = 0; i < count; i++)
            llrs[i] = step * ((const int16_t *)elements)[i];
    else
        memcpy(llrs, elements, count * sizeof *llrs);
}

static void to_bits(const bxp_rule *rule, const void *elements, size_t count,
                    uint8_t *restrict bits)
{
    if (rule->element_bytes == 1)
        for (size_t i = 0; i < count; i++)
            bits[i] = ((const int8_t *)elements)[i] < 0;
    else if (rule->element_bytes == 2)
        for (size_t i = 0; i < count; i++)
            bits[i] = ((const int16_t *)elements)[i] < 0;
    else
        for (size_t i = 0; i < count; i++)
            bits[i] = ((const float *)elements)[i] < 0;
}

#endif
