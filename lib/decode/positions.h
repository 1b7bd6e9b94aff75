/* A list of variables, such as those sent, held as runs so that long ones move at memory speed. */
#ifndef BOXPLUS_DECODE_POSITIONS_H
#define BOXPLUS_DECODE_POSITIONS_H

#include <stdint.h>

#include "core/memory.h"

typedef struct bxp_position_run {
    uint32_t first, count;
    int32_t stride;
} bxp_position_run;

typedef struct bxp_positions {
    bxp_position_run *runs;
    size_t run_count, element_bytes;
} bxp_positions;

/* The runs come from `pool`, which records a failure. */
bxp_positions bxp_positions_build(const uint32_t *variables, size_t count, size_t element_bytes,
                                  bxp_pool *pool);

/* Between elements in the list's order and elements in the order of the variables. */
void bxp_positions_scatter(const bxp_positions *positions, const char *listed, char *variables);
void bxp_positions_gather(const bxp_positions *positions, const char *variables, char *listed);

#endif
