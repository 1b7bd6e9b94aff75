#include "decode/transpose.h"

#include "core/memory.h"
#include "core/simd.h"

typedef uint8_t bytes __attribute__((vector_size(16)));
typedef uint16_t pairs __attribute__((vector_size(16)));
typedef uint32_t quads __attribute__((vector_size(16)));

SIMD_INLINE void zip(bytes a, bytes b, size_t element_bytes, bytes *zipped)
{
    if (element_bytes == 1) {
        zipped[0] =
            __builtin_shufflevector(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
        zipped[1] = __builtin_shufflevector(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14,
                                            30, 15, 31);
    } else if (element_bytes == 2) {
        zipped[0] = (bytes)__builtin_shufflevector((pairs)a, (pairs)b, 0, 8, 1, 9, 2, 10, 3, 11);
        zipped[1] = (bytes)__builtin_shufflevector((pairs)a, (pairs)b, 4, 12, 5, 13, 6, 14, 7, 15);
    } else {
        zipped[0] = (bytes)__builtin_shufflevector((quads)a, (quads)b, 0, 4, 1, 5);
        zipped[1] = (bytes)__builtin_shufflevector((quads)a, (quads)b, 2, 6, 3, 7);
    }
}

/* Zipping the upper half of the rows with the lower, log2(side) times, transposes them. */
SIMD_INLINE void transpose_tile(const char *source, size_t source_stride, size_t element_bytes,
                                char *target, size_t target_stride)
{
    const size_t side = sizeof(bytes) / element_bytes;
    bytes rows[16], zipped[16];
    for (size_t i = 0; i < side; i++)
        memcpy(&rows[i], source + i * source_stride, sizeof rows[i]);
    for (size_t done = 1; done < side; done *= 2) {
        for (size_t i = 0; i < side / 2; i++)
            zip(rows[i], rows[i + side / 2], element_bytes, &zipped[2 * i]);
        for (size_t i = 0; i < side; i++)
            rows[i] = zipped[i];
    }
    for (size_t i = 0; i < side; i++)
        memcpy(target + i * target_stride, &rows[i], sizeof rows[i]);
}

/* Squares a cache line wide keep both sides in the first-level cache. */
SIMD_INLINE void transpose_as(const char *source, size_t source_stride, size_t rows, size_t columns,
                              size_t element_bytes, char *target, size_t target_stride)
{
    const size_t side = sizeof(bytes) / element_bytes, square = BXP_ALIGNMENT / element_bytes;
    for (size_t top = 0; top < rows; top += square)
        for (size_t column = 0; column < columns; column += side)
            for (size_t row = top; row < BXP_MIN(top + square, rows); row += side)
                transpose_tile(source + row * source_stride + column * element_bytes, source_stride,
                               element_bytes, target + column * target_stride + row * element_bytes,
                               target_stride);
}

void bxp_transpose(const char *source, size_t source_stride, size_t rows, size_t columns,
                   size_t element_bytes, char *target, size_t target_stride)
{
    if (element_bytes == 1)
        transpose_as(source, source_stride, rows, columns, 1, target, target_stride);
    else if (element_bytes == 2)
        transpose_as(source, source_stride, rows, columns, 2, target, target_stride);
    else
        transpose_as(source, source_stride, rows, columns, 4, target, target_stride);
}
