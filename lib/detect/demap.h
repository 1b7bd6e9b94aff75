/* Soft demapping of scalar channels, for any detector that can reduce its problem to them.
 *
 * For y = h s + n, the log-likelihood of point s is 2 Re(u s*) - w |s|^2, up to a constant, with
 * the matched sample u = h^H y / N0 and the weight w = |h|^2 / N0.
 */
#ifndef BOXPLUS_DETECT_DEMAP_H
#define BOXPLUS_DETECT_DEMAP_H

#include "modulation/constellation.h"

#define BXP_WEIGHT_LIMIT 1e12F /* an SNR of 120 dB stands in for any higher one */

typedef struct bxp_demap_input {
    const bxp_constellation *constellation;
    bool exact; /* sum the likelihoods, or else take the largest */
    size_t count;
    const bxp_cf32 *matched; /* u, over `scale` */
    const bxp_cf32 *weights; /* w over `scale`, in both parts; NULL if that is 1 throughout */
    float scale;
} bxp_demap_input;

typedef struct bxp_demap_kernels {
    /* Extrinsic LLRs, the same to the bit at every level. `priors` may be NULL. */
    void (*demap)(const bxp_demap_input *input, const float *priors, float *extrinsic);
    /* u and w from one sample, gain and noise variance for each symbol, at one antenna. The
     * variances are all `n0` if `n0_each` is NULL, and the gains all 1 if `gains` is. */
    void (*match)(const bxp_cf32 *samples, const bxp_cf32 *gains, float n0, const float *n0_each,
                  size_t count, bxp_cf32 *matched, bxp_cf32 *weights);
} bxp_demap_kernels;

extern const bxp_demap_kernels bxp_demap_portable, bxp_demap_avx2, bxp_demap_avx512;

#endif
