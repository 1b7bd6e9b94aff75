/* How to find a codeword's parity bits, for any parity-check matrix.
 *
 * This is the approximate triangulation of Richardson and Urbanke (2001). Most checks each give
 * one variable, in turn. The few that are left over fix as many "gap" variables, through a dense
 * inverse. To encode: run the early steps, take the leftover checks' syndrome, flip the gap
 * variables that clear it, and run every step.
 */
#ifndef BOXPLUS_CODE_SOLVER_H
#define BOXPLUS_CODE_SOLVER_H

#include "code/code.h"

enum { BXP_SOLVER_MAX_LEFTOVER = 1 << 15 };

#define BXP_NO_VARIABLE UINT32_MAX

typedef struct bxp_step {
    uint32_t check, variable;
} bxp_step;

typedef struct bxp_schedule {
    bxp_step *steps;
    uint32_t *leftover; /* checks that give no variable */
    uint32_t step_count, leftover_count;
    uint32_t early_count; /* the leading steps, which are all that the leftover checks depend on */
} bxp_schedule;

typedef struct bxp_solver {
    bxp_schedule bits;
    bxp_schedule blocks; /* the same in block rows and columns, if `steps` is not NULL */
    uint32_t *gap;       /* a variable for each leftover check, or none if the check is redundant */
    uint64_t *inverse;   /* row i: which of `gap` to flip when leftover check i fails */
    uint32_t row_words, rank;
} bxp_solver;

/* The shift of the circulant that a step on blocks inverts. */
static inline uint32_t bxp_step_shift(const bxp_blocks *blocks, bxp_step step)
{
    const bxp_circulant *circulant = blocks->circulants + blocks->row_start[step.check + 1] - 1;
    while (circulant->column != step.variable)
        circulant--;
    return circulant->shift;
}

/* Sets the code's solver, k and information positions. */
bxp_status bxp_solve_code(bxp_code *code, bxp_error *error);
void bxp_solver_destroy(bxp_solver *solver);

/* Greedy steps that give variables from `first_parity` on. Here a check may list a variable
 * twice, and then never gives it. False without memory. */
bool bxp_triangulate(const bxp_graph *graph, uint32_t first_parity, bxp_schedule *schedule);
void bxp_schedule_free(bxp_schedule *schedule);

/* Fills in the rest of a solver from `bits`, with the last variables that will do as its gap. */
bool bxp_invert_gap(const bxp_graph *graph, bxp_solver *solver);

/* Adds to `sum` the rows, of `words` each, that the ones of `selection` pick. */
void bxp_add_rows(uint64_t *sum, const uint64_t *rows, size_t words, uint64_t selection);

#endif
