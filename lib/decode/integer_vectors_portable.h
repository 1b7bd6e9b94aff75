/* integer_vectors.h in plain vector C, for any CPU. */
#ifndef BOXPLUS_DECODE_INTEGER_VECTORS_PORTABLE_H
#define BOXPLUS_DECODE_INTEGER_VECTORS_PORTABLE_H

#define HAS_TABLE_LOOKUP 0

SIMD_INLINE vu8 u8_add(vu8 a, vu8 b)
{
    return (a + b) | (vu8)(a + b < a);
}

SIMD_INLINE vu8 u8_subtract(vu8 a, vu8 b)
{
    return (a - b) & (vu8)(a > b);
}

SIMD_INLINE vu8 u8_min(vu8 a, vu8 b)
{
    return bytes_select((vu8)(a < b), a, b);
}

SIMD_INLINE vu8 u8_max(vu8 a, vu8 b)
{
    return a ^ b ^ u8_min(a, b);
}

SIMD_INLINE vu8 u8_where_equal(vu8 a, vu8 b, vu8 if_equal, vu8 otherwise)
{
    return bytes_select((vu8)(a == b), if_equal, otherwise);
}

SIMD_INLINE vu8 i8_negate_where(vu8 x, vu8 sign)
{
    const vu8 negative = (vu8)((vi8)sign < 0);
    return (x ^ negative) - negative;
}

SIMD_INLINE vu8 i8_abs(vu8 x)
{
    return i8_negate_where(x, x);
}

/* A result that overflowed has the top bit of `overflow` set, and belongs at the limit of a's sign.
 */
SIMD_INLINE vu8 i8_saturate(vu8 wrapped, vu8 overflow, vu8 a)
{
    return bytes_select((vu8)((vi8)overflow < 0), (vu8)((vi8)a < 0) ^ INT8_MAX, wrapped);
}

SIMD_INLINE vu8 i8_add(vu8 a, vu8 b)
{
    return i8_saturate(a + b, ~(a ^ b) & (a ^ (a + b)), a);
}

SIMD_INLINE vu8 i8_subtract(vu8 a, vu8 b)
{
    return i8_saturate(a - b, (a ^ b) & (a ^ (a - b)), a);
}

SIMD_INLINE vi16 i16_select(vi16 mask, vi16 if_set, vi16 otherwise)
{
    return (mask & if_set) | (~mask & otherwise);
}

SIMD_INLINE vi16 i16_add(vi16 a, vi16 b)
{
    const vi16 sum = (vi16)((vu16)a + (vu16)b);
    return i16_select((~(a ^ b) & (a ^ sum)) < 0, (a < 0) ^ INT16_MAX, sum);
}

SIMD_INLINE vi16 i16_subtract(vi16 a, vi16 b)
{
    const vi16 difference = (vi16)((vu16)a - (vu16)b);
    return i16_select(((a ^ b) & (a ^ difference)) < 0, (a < 0) ^ INT16_MAX, difference);
}

SIMD_INLINE vi16 i16_min(vi16 a, vi16 b)
{
    return i16_select(a < b, a, b);
}

SIMD_INLINE vi16 i16_max(vi16 a, vi16 b)
{
    return i16_select(a > b, a, b);
}

SIMD_INLINE vu16 i16_abs(vi16 x)
{
    return (vu16)i16_select(x < 0, (vi16)(0 - (vu16)x), x);
}

SIMD_INLINE vu16 u16_subtract(vu16 a, vu16 b)
{
    return (a - b) & (vu16)(a > b);
}

SIMD_INLINE vu16 u16_multiply_high(vu16 a, vu16 b)
{
    typedef uint32_t wide __attribute__((vector_size(2 * VECTOR_BYTES)));
    return __builtin_convertvector(
        __builtin_convertvector(a, wide) * __builtin_convertvector(b, wide) >> 16, vu16);
}

SIMD_INLINE vi16 i16_narrow(const vi32 *two)
{
    return __builtin_shufflevector((vi16)two[0], (vi16)two[1], 0, 2, 4, 6, 8, 10, 12, 14);
}

SIMD_INLINE vu8 i8_narrow(const vi32 *four)
{
    return __builtin_shufflevector((vu8)i16_narrow(four), (vu8)i16_narrow(four + 2), 0, 2, 4, 6, 8,
                                   10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
}

SIMD_INLINE vu8 table_load(const uint8_t *table)
{
    return bytes_load(table);
}

/* Sixteen comparisons are quicker than sixteen trips through memory. */
static inline vu8 table_lookup(vu8 table, vu8 index)
{
    const vu8 wanted = index & 0x8f;
    vu8 entry = {0};
    UNROLL(16)
    for (uint8_t i = 0; i < 16; i++)
        entry |= (vu8)(wanted == i) & table[i];
    return entry;
}

/* The product gathers the top bits of eight bytes in its own top byte. */
SIMD_INLINE uint64_t bytes_top_bits(vu8 x)
{
    uint64_t halves[2];
    memcpy(halves, &x, sizeof halves);
    for (int i = 0; i < 2; i++)
        halves[i] = (halves[i] & 0x8080808080808080U) * 0x0002040810204081U >> 56;
    return halves[0] | halves[1] << 8;
}

#endif
