/* The RCM check node: from a noisy weighted sum of bits, and their LLRs, to their extrinsic LLRs.
 *
 * A forward pass finds the distribution of each partial sum. A backward pass averages the sample's
 * likelihood over the later bits. An edge's LLR compares the products of the two.
 */
#ifndef BOXPLUS_DETECT_RCM_CHECK_H
#define BOXPLUS_DETECT_RCM_CHECK_H

#include "modulation/rcm.h"

/* No sum is taken to be this many nats less likely than the best. That bounds the LLRs, and keeps
 * every term that matters within the range of a float. */
#define BXP_RCM_LLR_LIMIT 60.0F

#define BXP_RCM_INPUT_LIMIT 80.0F /* larger input LLRs count as this */

/* The sum x has the log-likelihood -precision (sample - x)^2. Both are finite. */
typedef struct bxp_rcm_rows {
    const bxp_rcm_weights *weights;
    size_t count;
    const float *samples, *precisions;
    size_t stride; /* an edge's LLR is at edge * stride + row */
    void *scratch; /* aligned, of bxp_rcm_scratch_bytes() */
} bxp_rcm_rows;

typedef void bxp_rcm_check(const bxp_rcm_rows *rows, const float *inputs, float *outputs);

/* The vectorised ones give the same bits as each other. */
bxp_rcm_check bxp_rcm_check_reference, bxp_rcm_check_portable, bxp_rcm_check_avx2,
    bxp_rcm_check_avx512;

/* The best for this CPU. */
bxp_rcm_check *bxp_rcm_check_fast(void);

size_t bxp_rcm_scratch_bytes(const bxp_rcm_weights *weights);

#endif
