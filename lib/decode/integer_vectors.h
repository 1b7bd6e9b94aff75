/* Saturating 8-bit and 16-bit lanes, as wide as the including file's instruction set. */
#ifndef BOXPLUS_DECODE_INTEGER_VECTORS_H
#define BOXPLUS_DECODE_INTEGER_VECTORS_H

#include "core/simd.h"

typedef int8_t vi8 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint8_t vu8 __attribute__((vector_size(VECTOR_BYTES)));
typedef int16_t vi16 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t vu16 __attribute__((vector_size(VECTOR_BYTES)));

SIMD_INLINE vu8 bytes_load(const void *source)
{
    vu8 vector;
    memcpy(&vector, source, sizeof vector);
    return vector;
}

SIMD_INLINE void bytes_store(void *target, vu8 vector)
{
    memcpy(target, &vector, sizeof vector);
}

SIMD_INLINE vu8 bytes_splat(uint8_t value)
{
    return value - (vu8){0};
}

SIMD_INLINE vu8 bytes_select(vu8 mask, vu8 if_set, vu8 otherwise)
{
    return (mask & if_set) | (~mask & otherwise);
}

/* Each header below gives the same operations. Bytes travel as vu8, whose sums wrap:
 *
 *   i8_add, i8_subtract, u8_add, u8_subtract, i16_add, i16_subtract   saturating
 *   u8_min, u8_max, i8_abs (of -128 is 128), i16_min, i16_max, i16_abs, u16_subtract
 *   i8_negate_where(x, s)      -x in the lanes where s is negative
 *   u8_where_equal(a, b, x, y) x where a = b, otherwise y
 *   u16_multiply_high(a, b)    a b / 65536
 *   i16_narrow(two), i8_narrow(four)   from 32-bit lanes whose values fit
 *   table_load(sixteen bytes), table_lookup(table, i)   table[i mod 16], or 0 if i >= 128
 *   bytes_top_bits(x)          one bit for each byte
 */
#if VECTOR_BYTES > 16
#include "decode/integer_vectors_x86.h"
#elif defined(__aarch64__)
#include "decode/integer_vectors_neon.h"
#else
#include "decode/integer_vectors_portable.h"
#endif

/* The greater of a and b, given the lesser. AVX-512 has more ports for logic than for maxima. */
SIMD_INLINE vu8 u8_higher(vu8 a, vu8 b, vu8 lower)
{
    return VECTOR_BYTES == 64 ? a ^ b ^ lower : u8_max(a, b);
}

#endif
