/* integer_vectors.h for AVX2 and AVX-512. */
#ifndef BOXPLUS_DECODE_INTEGER_VECTORS_X86_H
#define BOXPLUS_DECODE_INTEGER_VECTORS_X86_H

#define HAS_TABLE_LOOKUP 1

#if VECTOR_BYTES == 64
typedef __m512i native;
#define INTRINSIC(name) _mm512_##name
#else
typedef __m256i native;
#define INTRINSIC(name) _mm256_##name
#endif

#define UNARY(type, name, a) ((type)INTRINSIC(name)((native)(a)))
#define BINARY(type, name, a, b) ((type)INTRINSIC(name)((native)(a), (native)(b)))

#define i8_add(a, b) BINARY(vu8, adds_epi8, a, b)
#define i8_subtract(a, b) BINARY(vu8, subs_epi8, a, b)
#define u8_add(a, b) BINARY(vu8, adds_epu8, a, b)
#define u8_subtract(a, b) BINARY(vu8, subs_epu8, a, b)
#define u8_min(a, b) BINARY(vu8, min_epu8, a, b)
#define u8_max(a, b) BINARY(vu8, max_epu8, a, b)
#define table_lookup(a, b) BINARY(vu8, shuffle_epi8, a, b)
#define i16_add(a, b) BINARY(vi16, adds_epi16, a, b)
#define i16_subtract(a, b) BINARY(vi16, subs_epi16, a, b)
#define i16_min(a, b) BINARY(vi16, min_epi16, a, b)
#define i16_max(a, b) BINARY(vi16, max_epi16, a, b)
#define u16_subtract(a, b) BINARY(vu16, subs_epu16, a, b)
#define u16_multiply_high(a, b) BINARY(vu16, mulhi_epu16, a, b)
#define PACK_FOUR(v)                                                                               \
    BINARY(vu8, packs_epi16, BINARY(vi16, packs_epi32, (v)[0], (v)[1]),                            \
           BINARY(vi16, packs_epi32, (v)[2], (v)[3]))
#define i8_abs(a) UNARY(vu8, abs_epi8, a)
#define i16_abs(a) UNARY(vu16, abs_epi16, a)

#if VECTOR_BYTES == 64

SIMD_INLINE vu8 table_load(const uint8_t *table)
{
    return (vu8)_mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table));
}

SIMD_INLINE uint64_t bytes_top_bits(vu8 x)
{
    return _mm512_movepi8_mask((native)x);
}

SIMD_INLINE vu8 i8_negate_where(vu8 x, vu8 sign)
{
    const native zero = _mm512_setzero_si512();
    return (vu8)_mm512_mask_sub_epi8((native)x, _mm512_cmplt_epi8_mask((native)sign, zero), zero,
                                     (native)x);
}

SIMD_INLINE vu8 u8_where_equal(vu8 a, vu8 b, vu8 if_equal, vu8 otherwise)
{
    return (vu8)_mm512_mask_blend_epi8(_mm512_cmpeq_epi8_mask((native)a, (native)b),
                                       (native)otherwise, (native)if_equal);
}

/* Packing works within each 16 bytes, so a permutation restores the order. */
SIMD_INLINE vi16 i16_narrow(const vi32 *two)
{
    return (vi16)_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7),
                                          BINARY(native, packs_epi32, two[0], two[1]));
}

SIMD_INLINE vu8 i8_narrow(const vi32 *four)
{
    const vi32 order = {0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15};
    return BINARY(vu8, permutexvar_epi32, order, PACK_FOUR(four));
}

#else

SIMD_INLINE vi16 i16_narrow(const vi32 *two)
{
    return (vi16)_mm256_permute4x64_epi64(BINARY(native, packs_epi32, two[0], two[1]), 0xd8);
}

SIMD_INLINE vu8 i8_narrow(const vi32 *four)
{
    const vi32 order = {0, 4, 1, 5, 2, 6, 3, 7};
    return BINARY(vu8, permutevar8x32_epi32, PACK_FOUR(four), order);
}

SIMD_INLINE vu8 table_load(const uint8_t *table)
{
    return (vu8)_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));
}

SIMD_INLINE uint64_t bytes_top_bits(vu8 x)
{
    return (uint32_t)_mm256_movemask_epi8((native)x);
}

SIMD_INLINE vu8 i8_negate_where(vu8 x, vu8 sign)
{
    return BINARY(vu8, sign_epi8, x, sign | 1);
}

SIMD_INLINE vu8 u8_where_equal(vu8 a, vu8 b, vu8 if_equal, vu8 otherwise)
{
    return otherwise ^ ((vu8)(a == b) & (if_equal ^ otherwise));
}

#endif

#endif
