/* One decoder iteration, compiled for a code and a vector width into flat lists of byte offsets.
 *
 * The kernels know nothing of graphs: they run rows of checks, a vector at a time.
 * - For a random graph the lanes of a vector are frames, and a variable is one vector.
 * - For a quasi-cyclic code the lanes are the checks of one block row. Each block column's
 *   posteriors live in a slot, in the rotation of the block row that wrote them last, so that
 *   writes are aligned. The slot's first vector is mirrored after its end, so that a rotated read
 *   is one unaligned load. A write goes to another slot if it would spoil a read still to come.
 *
 * The checks of a block row all read before any of them writes, so the result does not depend on
 * the vector width. Where two would write one variable (a second circulant in a column, or any
 * edge when flooding), the edge writes to a spare slot and a merge adds its change afterwards.
 */
#ifndef BOXPLUS_DECODE_PLAN_H
#define BOXPLUS_DECODE_PLAN_H

#include "core/memory.h"
#include "decode/rule.h"

typedef struct bxp_plan_edge {
    uint32_t read, write;
} bxp_plan_edge;

typedef struct bxp_plan_row {
    uint32_t degree;
    uint32_t mirror; /* if not 0, each result is also stored this much further on */
    bool pairs;      /* the next row has this degree, and reads nothing that this one writes */
} bxp_plan_row;

/* target = base + (plus - minus) */
typedef struct bxp_plan_merge {
    uint32_t target, base, plus, minus, mirror;
} bxp_plan_merge;

/* A test of `count` vectors, in the lanes whose bytes have their bit set in `lanes`. */
typedef struct bxp_plan_test {
    uint64_t lanes;
    uint32_t count;
} bxp_plan_test;

typedef struct bxp_plan_tests {
    bxp_plan_test *tests;
    uint32_t *offsets;
    size_t count, offset_count;
} bxp_plan_tests;

typedef enum bxp_step_kind {
    BXP_STEP_CHECKS, /* rows from `first`, whose edges and messages start at `first_edge` */
    BXP_STEP_MERGE,  /* merges from `first` */
    BXP_STEP_PIN,    /* makes the element at offset `first` certain, to stand for an absent edge */
} bxp_step_kind;

typedef struct bxp_plan_step {
    bxp_step_kind kind;
    uint32_t first, count, first_edge;
} bxp_plan_step;

typedef struct bxp_plan {
    size_t vector_bytes;
    size_t columns, column_bytes;
    size_t slot_bytes, slots; /* between iterations, column c rests in slot c */
    uint32_t *rest_rotation;  /* of each column, in bytes: slot[i] = column[i + rotation] */
    size_t max_degree;

    bxp_plan_step *steps;
    bxp_plan_row *rows;
    bxp_plan_edge *edges;
    bxp_plan_merge *merges;
    size_t step_count, row_count, edge_count, merge_count;

    bxp_plan_tests parity;      /* the sum of each test's sign bits must be even */
    bxp_plan_tests information; /* none of these may be 0 */
} bxp_plan;

/* The plan's arrays come from `pool`. */
bxp_status bxp_plan_build(bxp_plan *plan, const bxp_code *code, const bxp_rule *rule,
                          size_t vector_bytes, bxp_pool *pool, bxp_error *error);

/* Where in a slot that has `rotation` the column's byte `position` lies. */
static inline uint32_t bxp_plan_position(const bxp_plan *plan, size_t position, uint32_t rotation)
{
    return (uint32_t)((position + plan->column_bytes - rotation) % plan->column_bytes);
}

#endif
