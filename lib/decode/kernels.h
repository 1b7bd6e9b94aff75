/* The decoder's kernels, one table for each SIMD level. Every level gives the same bits. */
#ifndef BOXPLUS_DECODE_KERNELS_H
#define BOXPLUS_DECODE_KERNELS_H

#include "decode/plan.h"

enum { BXP_SCRATCH_VECTORS_PER_EDGE = 4 };

/* A run of rows, and the memory that they work on. */
typedef struct bxp_check_work {
    const bxp_rule *rule;
    const bxp_plan_row *rows;
    size_t row_count;
    const bxp_plan_edge *edges;
    char *posteriors;
    void *messages; /* one vector an edge */
    void *scratch;  /* for the widest row */
    /* In a frame's first iteration, zeros to read in place of each row's messages; else NULL. */
    const void *no_messages;
} bxp_check_work;

static inline const void *bxp_old_messages(const void *no_messages, const void *messages)
{
    return no_messages ? no_messages : messages;
}

/* Arrays of elements need no alignment, but must have a vector of slack on either side. */
typedef struct bxp_decode_kernels {
    size_t vector_bytes;
    void (*checks[BXP_RULE_KINDS])(const bxp_check_work *work);
    void (*merge)(const bxp_plan_merge *merges, size_t count, char *posteriors,
                  size_t element_bytes);

    /* Both give a bit for each byte of a vector, set in the top byte of each lane that fails.
     * The first gives up once all of `lanes` have failed, or with `any`, once one has. */
    uint64_t (*odd_parity)(const bxp_plan_tests *list, const char *posteriors, uint64_t lanes,
                           bool any);
    uint64_t (*undecided)(const bxp_plan_tests *list, const char *posteriors, size_t element_bytes);

    /* Quasi-cyclic: between the columns in their own order and their slots. */
    void (*fill_slots)(const bxp_plan *plan, const char *columns, char *posteriors);
    void (*read_slots)(const bxp_plan *plan, const char *posteriors, size_t count, char *columns);

    /* Across frames: copies the bytes of each vector that have their bit set in `lanes`. */
    void (*copy_lanes)(const char *source, size_t vectors, uint64_t lanes, char *target);

    void (*quantise)(const bxp_rule *rule, const float *llrs, size_t count, void *elements);
    void (*to_llrs)(const bxp_rule *rule, const void *elements, size_t count, float *llrs);
    void (*to_bits)(const bxp_rule *rule, const void *elements, size_t count, uint8_t *bits);

    /* target = base + (plus - minus), over whole vectors; NULL `plus` is 0. */
    void (*add_difference)(const char *base, const char *plus, const char *minus, size_t bytes,
                           size_t element_bytes, char *target);
} bxp_decode_kernels;

extern const bxp_decode_kernels bxp_decode_kernels_portable;
extern const bxp_decode_kernels bxp_decode_kernels_avx2;
extern const bxp_decode_kernels bxp_decode_kernels_avx512;

#endif
