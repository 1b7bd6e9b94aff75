#ifndef BOXPLUS_DECODE_TRANSPOSE_H
#define BOXPLUS_DECODE_TRANSPOSE_H

#include <stddef.h>

/* Transposes a matrix of 1, 2 or 4-byte elements in tiles 16 bytes wide; `rows` and `columns` are
 * rounded up to whole tiles. Strides are in bytes. */
void bxp_transpose(const char *source, size_t source_stride, size_t rows, size_t columns,
                   size_t element_bytes, char *target, size_t target_stride);

#endif
