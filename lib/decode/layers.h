/* The block rows that a decoder must run, with shifts and gaps in bytes. */
#ifndef BOXPLUS_DECODE_LAYERS_H
#define BOXPLUS_DECODE_LAYERS_H

#include "code/code.h"
#include "core/memory.h"

/* A random graph comes out as blocks of 1 x 1. Rows that can tell nothing, because they hold the
 * only edge of a bit that is never sent, are left out. The arrays come from `pool`. */
bool bxp_layers_build(bxp_blocks *layers, const bxp_code *code, size_t element_bytes,
                      bxp_pool *pool);

#endif
