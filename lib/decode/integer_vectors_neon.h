/* integer_vectors.h for 64-bit ARM. */
#ifndef BOXPLUS_DECODE_INTEGER_VECTORS_NEON_H
#define BOXPLUS_DECODE_INTEGER_VECTORS_NEON_H

#include <arm_neon.h>

#define HAS_TABLE_LOOKUP 1

#define BINARY(type, name, native, a, b) ((type)name((native)(a), (native)(b)))

#define i8_add(a, b) BINARY(vu8, vqaddq_s8, int8x16_t, a, b)
#define i8_subtract(a, b) BINARY(vu8, vqsubq_s8, int8x16_t, a, b)
#define u8_add(a, b) BINARY(vu8, vqaddq_u8, uint8x16_t, a, b)
#define u8_subtract(a, b) BINARY(vu8, vqsubq_u8, uint8x16_t, a, b)
#define u8_min(a, b) BINARY(vu8, vminq_u8, uint8x16_t, a, b)
#define u8_max(a, b) BINARY(vu8, vmaxq_u8, uint8x16_t, a, b)
#define i16_add(a, b) BINARY(vi16, vqaddq_s16, int16x8_t, a, b)
#define i16_subtract(a, b) BINARY(vi16, vqsubq_s16, int16x8_t, a, b)
#define i16_min(a, b) BINARY(vi16, vminq_s16, int16x8_t, a, b)
#define i16_max(a, b) BINARY(vi16, vmaxq_s16, int16x8_t, a, b)
#define u16_subtract(a, b) BINARY(vu16, vqsubq_u16, uint16x8_t, a, b)

/* As a distance from 0, because the compiler may assume that no absolute value overflows. */
#define i8_abs(a) BINARY(vu8, vabdq_s8, int8x16_t, a, (vu8){0})
#define i16_abs(a) BINARY(vu16, vabdq_s16, int16x8_t, a, (vi16){0})

/* NEON gives 0 from index 16 on, so the three bits that x86 ignores are cleared. */
#define table_lookup(table, index) BINARY(vu8, vqtbl1q_u8, uint8x16_t, table, (index)&0x8f)

SIMD_INLINE vu8 table_load(const uint8_t *table)
{
    return bytes_load(table);
}

SIMD_INLINE vu8 u8_where_equal(vu8 a, vu8 b, vu8 if_equal, vu8 otherwise)
{
    return bytes_select((vu8)(a == b), if_equal, otherwise);
}

SIMD_INLINE vu8 i8_negate_where(vu8 x, vu8 sign)
{
    return bytes_select((vu8)((vi8)sign < 0), 0 - x, x);
}

SIMD_INLINE vu16 u16_multiply_high(vu16 a, vu16 b)
{
    const uint32x4_t low = vmull_u16(vget_low_u16((uint16x8_t)a), vget_low_u16((uint16x8_t)b));
    return BINARY(vu16, vuzp2q_u16, uint16x8_t, low, vmull_high_u16((uint16x8_t)a, (uint16x8_t)b));
}

SIMD_INLINE vi16 i16_narrow(const vi32 *two)
{
    return BINARY(vi16, vuzp1q_s16, int16x8_t, two[0], two[1]);
}

SIMD_INLINE vu8 i8_narrow(const vi32 *four)
{
    return BINARY(vu8, vuzp1q_s8, int8x16_t, i16_narrow(four), i16_narrow(four + 2));
}

SIMD_INLINE uint64_t bytes_top_bits(vu8 x)
{
    const vu8 places = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    const uint8x16_t bits = (uint8x16_t)((vu8)((vi8)x < 0) & places);
    return vaddv_u8(vget_low_u8(bits)) | (uint64_t)vaddv_u8(vget_high_u8(bits)) << 8;
}

#endif
