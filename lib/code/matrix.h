/* A parity-check matrix under construction: a list of z x z circulants in any order.
 * A graph without such structure has z = 1. */
#ifndef BOXPLUS_CODE_MATRIX_H
#define BOXPLUS_CODE_MATRIX_H

#include "code/code.h"
#include "core/random.h"

#define BXP_ANY_SHIFT UINT32_MAX /* left for bxp_lift() to choose */

typedef struct bxp_entry {
    uint32_t row;
    bxp_circulant circulant;
} bxp_entry;

/* The first fault sticks and makes later calls do nothing; bxp_code_assemble() reports it. */
typedef struct bxp_matrix {
    uint32_t z, rows, columns;
    bxp_entry *entries;
    size_t count, capacity;
    bxp_error fault;
} bxp_matrix;

/* Refuses a code past the limits. Sizes are in bits, not blocks. */
bxp_status bxp_check_code_size(uint64_t variables, uint64_t checks, uint64_t edges,
                               bxp_error *error);

void bxp_matrix_start(bxp_matrix *matrix, uint32_t z, uint32_t rows, uint32_t columns);
void bxp_matrix_add(bxp_matrix *matrix, uint32_t row, uint32_t column, uint32_t shift);
void bxp_matrix_free(bxp_matrix *matrix);

/* An accumulator over `count` block rows and columns. Its t-th check and bit are number
 * t / count of block t % count, and check t joins bits t and t - 1. */
void bxp_matrix_add_accumulator(bxp_matrix *matrix, uint32_t first_row, uint32_t first_column,
                                uint32_t count);

/* Replaces each BXP_ANY_SHIFT greedily: fewest 4-cycles, then the longest cycles among columns of
 * degree 2, then, where that is affordable, fewest 6-cycles. Gives how many of its choices
 * closed a 4-cycle. */
uint32_t bxp_lift(bxp_matrix *matrix, bxp_random *random);

/* Makes the code that sends every variable, in order, and frees the matrix. The information bits
 * are the first k variables whenever the matrix allows it. */
bxp_code *bxp_code_assemble(bxp_matrix *matrix, bxp_error *error);

#endif
