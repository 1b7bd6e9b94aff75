/* Moving data across lanes: between records in memory and vectors that hold one field of a record
 * in each lane, and by an index or a mask. */
#ifndef BOXPLUS_DETECT_MIMO_LANES_H
#define BOXPLUS_DETECT_MIMO_LANES_H

#include <stdbool.h>

#include "core/simd.h"

enum { WIDEST_SHUFFLE = 32 };

/* Each round of unzipping moves one bit of the field's number from the lane to the vector. */
SIMD_INLINE void shuffle_in(const float *records, size_t width, vf32 *fields)
{
    vf32 from[WIDEST_SHUFFLE], to[WIDEST_SHUFFLE];
    for (size_t i = 0; i < width; i++)
        from[i] = vf_load(records + i * VF_LANES);
    for (size_t round = 1; round < width; round *= 2) {
        UNROLL(16)
        for (size_t i = 0; i < width / 2; i++)
            vf_unzip(from[2 * i], from[2 * i + 1], &to[i], &to[width / 2 + i]);
        UNROLL(32)
        for (size_t i = 0; i < width; i++)
            from[i] = to[i];
    }
    UNROLL(32)
    for (size_t i = 0; i < width; i++)
        fields[i] = from[i];
}

SIMD_INLINE void shuffle_out(const vf32 *fields, size_t width, float *records)
{
    vf32 from[WIDEST_SHUFFLE], to[WIDEST_SHUFFLE];
    for (size_t i = 0; i < width; i++)
        from[i] = fields[i];
    for (size_t round = 1; round < width; round *= 2) {
        for (size_t i = 0; i < width / 2; i++)
            vf_zip(from[i], from[width / 2 + i], &to[2 * i], &to[2 * i + 1]);
        for (size_t i = 0; i < width; i++)
            from[i] = to[i];
    }
    for (size_t i = 0; i < width; i++)
        vf_store(records + i * VF_LANES, from[i]);
}

/* Reads `lanes` records of `width` floats. The other lanes become 0. */
static void load_fields(const float *records, size_t width, size_t lanes, vf32 *fields)
{
    switch (lanes == VF_LANES ? width : 0) {
    case 4:
        shuffle_in(records, 4, fields);
        break;
    case 8:
        shuffle_in(records, 8, fields);
        break;
    case 16:
        shuffle_in(records, 16, fields);
        break;
    case 32:
        shuffle_in(records, 32, fields);
        break;
    default:
        if (lanes < VF_LANES)
            memset(fields, 0, width * sizeof *fields);
        for (size_t lane = 0; lane < lanes; lane++)
            for (size_t field = 0; field < width; field++)
                fields[field][lane] = records[lane * width + field];
    }
}

static void store_fields(const vf32 *fields, size_t width, size_t lanes, float *records)
{
    switch (lanes == VF_LANES ? width : 0) {
    case 4:
        shuffle_out(fields, 4, records);
        break;
    case 8:
        shuffle_out(fields, 8, records);
        break;
    case 16:
        shuffle_out(fields, 16, records);
        break;
    default:
        for (size_t lane = 0; lane < lanes; lane++)
            for (size_t field = 0; field < width; field++)
                records[lane * width + field] = fields[field][lane];
    }
}

/* The entry of a table of 16 that the low four bits of each lane name. */
SIMD_INLINE vf32 look_up(const float *table, vu32 index)
{
#if VECTOR_BYTES == 64
    return _mm512_permutexvar_ps((__m512i)index, vf_load(table));
#elif VECTOR_BYTES == 32
    return _mm256_blendv_ps(_mm256_permutevar8x32_ps(vf_load(table), (__m256i)index),
                            _mm256_permutevar8x32_ps(vf_load(table + 8), (__m256i)index),
                            (vf32)(index << 28));
#else
    return (vf32){table[index[0] & 15], table[index[1] & 15], table[index[2] & 15],
                  table[index[3] & 15]};
#endif
}

SIMD_INLINE vu32 lane_numbers(void)
{
    vu32 numbers;
    for (unsigned lane = 0; lane < VF_LANES; lane++)
        numbers[lane] = lane;
    return numbers;
}

/* Each lane from the vector, in an array of them, that its index names. */
SIMD_INLINE vu32 gather(const void *vectors, vu32 index)
{
    vu32 at = index * VF_LANES + lane_numbers();
#if VECTOR_BYTES == 64
    return (vu32)_mm512_i32gather_epi32((__m512i)at, vectors, 4);
#elif VECTOR_BYTES == 32
    return (vu32)_mm256_i32gather_epi32(vectors, (__m256i)at, 4);
#else
    for (int lane = 0; lane < VF_LANES; lane++) {
        uint32_t word;
        memcpy(&word, (const char *)vectors + at[lane] * sizeof word, sizeof word);
        at[lane] = word;
    }
    return at;
#endif
}

/* One bit a lane. */
SIMD_INLINE unsigned lanes_below(vf32 x, float bound)
{
#if VECTOR_BYTES == 64
    return _mm512_cmp_ps_mask(x, vf_splat(bound), _CMP_LT_OQ);
#elif VECTOR_BYTES == 32
    return (unsigned)_mm256_movemask_ps((vf32)(x < bound));
#else
    const vi32 bits = (x < bound) & (vi32){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}

SIMD_INLINE size_t count_lanes(unsigned chosen)
{
#if VECTOR_BYTES > 16
    return (size_t)__builtin_popcount(chosen);
#else
    return 0x4332322132212110U >> 4 * chosen & 15; /* the baseline has no such instruction */
#endif
}

/* Packs the chosen lanes at `target`, and may write a whole vector there. */
SIMD_INLINE void store_chosen(void *target, vu32 x, unsigned chosen)
{
#if VECTOR_BYTES == 64
    _mm512_storeu_si512(target, _mm512_maskz_compress_epi32((__mmask16)chosen, (__m512i)x));
#elif VECTOR_BYTES == 32
    const uint64_t bytes = _pdep_u64(chosen, 0x0101010101010101U) * 0xff;
    const __m128i order = _mm_cvtsi64_si128((int64_t)_pext_u64(0x0706050403020100U, bytes));
    _mm256_storeu_si256(target,
                        _mm256_permutevar8x32_epi32((__m256i)x, _mm256_cvtepu8_epi32(order)));
#else
    char *next = target;
    for (int lane = 0; lane < VF_LANES; lane++) {
        const uint32_t word = x[lane];
        memcpy(next, &word, sizeof word);
        next += (chosen >> lane & 1) * sizeof word;
    }
#endif
}

#endif
