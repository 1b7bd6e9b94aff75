/* Kernels that move, add and test posteriors. kernels.h says what each does. */
#ifndef BOXPLUS_DECODE_POSTERIOR_KERNELS_H
#define BOXPLUS_DECODE_POSTERIOR_KERNELS_H

#include "decode/integer_vectors.h"
#include "decode/kernels.h"

SIMD_INLINE vu8 plus_difference(vu8 base, vu8 plus, vu8 minus, size_t element_bytes)
{
    if (element_bytes == 1)
        return i8_add(base, i8_subtract(plus, minus));
    if (element_bytes == 2)
        return (vu8)i16_add((vi16)base, i16_subtract((vi16)plus, (vi16)minus));
    return (vu8)((vf32)base + ((vf32)plus - (vf32)minus));
}

static void merge(const bxp_plan_merge *merges, size_t count, char *posteriors,
                  size_t element_bytes)
{
    for (size_t i = 0; i < count; i++) {
        const bxp_plan_merge at = merges[i];
        const vu8 sum =
            plus_difference(bytes_load(posteriors + at.base), bytes_load(posteriors + at.plus),
                            bytes_load(posteriors + at.minus), element_bytes);
        bytes_store(posteriors + at.target, sum);
        bytes_store(posteriors + at.target + at.mirror, sum);
    }
}

static void add_difference(const char *base, const char *plus, const char *minus, size_t bytes,
                           size_t element_bytes, char *target)
{
    for (size_t at = 0; at < bytes; at += VECTOR_BYTES)
        bytes_store(target + at,
                    plus_difference(bytes_load(base + at), plus ? bytes_load(plus + at) : (vu8){0},
                                    bytes_load(minus + at), element_bytes));
}

static uint64_t odd_parity(const bxp_plan_tests *list, const char *posteriors, uint64_t lanes,
                           bool any)
{
    const uint32_t *offset = list->offsets;
    uint64_t failed = 0;
    for (size_t i = 0; i < list->count && failed != lanes && !(any && failed); i++) {
        vu8 signs = {0};
        for (const uint32_t *end = offset + list->tests[i].count; offset < end; offset++)
            signs ^= bytes_load(posteriors + *offset);
        failed |= bytes_top_bits(signs) & list->tests[i].lanes & lanes;
    }
    return failed;
}

SIMD_INLINE vu8 is_zero(vu8 x, size_t element_bytes)
{
    return element_bytes == 1   ? (vu8)(x == 0)
           : element_bytes == 2 ? (vu8)((vi16)x == 0)
                                : (vu8)((vf32)x == 0);
}

static uint64_t undecided(const bxp_plan_tests *list, const char *posteriors, size_t element_bytes)
{
    const uint32_t *offset = list->offsets;
    uint64_t failed = 0;
    for (size_t i = 0; i < list->count; i++) {
        vu8 zeros = {0};
        for (const uint32_t *end = offset + list->tests[i].count; offset < end; offset++)
            zeros |= is_zero(bytes_load(posteriors + *offset), element_bytes);
        failed |= bytes_top_bits(zeros) & list->tests[i].lanes;
    }
    return failed;
}

SIMD_INLINE vu8 byte_indices(void)
{
    vu8 indices = {0};
    for (int lane = 0; lane < VECTOR_BYTES; lane++)
        indices[lane] = (uint8_t)lane;
    return indices;
}

/* A vector's worth of a ring of `bytes`, from `start`, for the lanes that lie within one turn. */
SIMD_INLINE vu8 ring_load(const char *ring, size_t bytes, size_t start)
{
    const size_t before_wrap = bytes - start;
    if (before_wrap >= VECTOR_BYTES)
        return bytes_load(ring + start);
    return bytes_select((vu8)(byte_indices() < (uint8_t)before_wrap), bytes_load(ring + start),
                        bytes_load(ring - before_wrap));
}

static void fill_slots(const bxp_plan *plan, const char *columns, char *posteriors)
{
    const size_t bytes = plan->column_bytes, slot_bytes = plan->slot_bytes, count = plan->columns;
    const uint32_t *rotations = plan->rest_rotation;
    for (size_t column = 0; column < count; column++, columns += bytes, posteriors += slot_bytes) {
        const vu8 first = ring_load(columns, bytes, rotations[column]);
        bytes_store(posteriors, first);
        for (size_t at = VECTOR_BYTES; at < bytes; at += VECTOR_BYTES) {
            const size_t start = at + rotations[column];
            bytes_store(posteriors + at,
                        ring_load(columns, bytes, start < bytes ? start : start - bytes));
        }
        bytes_store(posteriors + bytes, first);
    }
}

/* A column's last vector may run into the next column, which is written after it. */
static void read_slots(const bxp_plan *plan, const char *posteriors, size_t count, char *columns)
{
    const size_t bytes = plan->column_bytes, slot_bytes = plan->slot_bytes;
    const uint32_t *rotations = plan->rest_rotation;
    for (size_t column = 0; column < count; column++, columns += bytes, posteriors += slot_bytes) {
        const size_t rotation = rotations[column];
        for (size_t at = 0; at < bytes; at += VECTOR_BYTES)
            bytes_store(columns + at,
                        bytes_load(posteriors + (at < rotation ? at + bytes : at) - rotation));
    }
}

static void copy_lanes(const char *source, size_t vectors, uint64_t lanes, char *target)
{
    vu8 mask = {0};
    for (int byte = 0; byte < VECTOR_BYTES; byte++)
        mask[byte] = lanes >> byte & 1 ? UINT8_MAX : 0;
    for (size_t at = 0; at < vectors * VECTOR_BYTES; at += VECTOR_BYTES)
        bytes_store(target + at,
                    bytes_select(mask, bytes_load(source + at), bytes_load(target + at)));
}

#endif
