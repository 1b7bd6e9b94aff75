/* The MIMO detectors' core, for any linear model of a few symbols: the antennas themselves, or the
 * equivalent channel of a space-time block.
 *
 * A vector has `rows` complex samples and carries `streams` symbols s_q of unit mean energy:
 *     y = sum_q h_q s_q + n                          a matrix is rows x streams, or,
 *     y = sum_q (a_q Re s_q + b_q Im s_q) + n        rows x 2 streams: a_0 b_0 a_1 b_1 ...
 * The second, widely linear form covers codes that conjugate symbols; the first is b = j a.
 * Matrices go row by row, and LLRs stream by stream, then bit by bit.
 */
#ifndef BOXPLUS_DETECT_MIMO_MIMO_H
#define BOXPLUS_DETECT_MIMO_MIMO_H

#include <boxplus/detector.h>

#include "core/memory.h"
#include "core/spec.h"
#include "modulation/constellation.h"

enum { BXP_MIMO_MAX_STREAMS = 8, BXP_MIMO_MAX_ROWS = 64 };

typedef struct bxp_mimo bxp_mimo;

typedef struct bxp_mimo_model {
    const bxp_constellation *constellation; /* must outlive the core */
    unsigned streams, rows;
    bool widely_linear;
    size_t max_vectors;
} bxp_mimo_model;

/* Posterior moments of x = (Re s_0, Im s_0, Re s_1, ...). With P = E[x x^T],
 *     E[s_p s_q*] = P[2p][2q] + P[2p+1][2q+1] + j (P[2p+1][2q] - P[2p][2q+1]).
 * APP sums over all vectors and a list detector over its list; SIC-MMSE takes the axes as
 * independent. */
typedef struct bxp_mimo_moments {
    bxp_cf32 *means; /* E[s]: `streams` for each vector */
    float *products; /* P: (2 streams)^2 for each vector */
} bxp_mimo_moments;

/* The name of the detector that suits the model: APP where it is cheap, or else SIC-MMSE. */
const char *bxp_mimo_default(const bxp_mimo_model *model);

/* Makes the detector that `spec` names, or the default for an empty name, and reads its keys.
 * It lives in `pool`. NULL means a fault in the spec or a failed pool; the caller checks both. */
bxp_mimo *bxp_mimo_create(const bxp_mimo_model *model, bxp_spec *spec, bxp_pool *pool);

/* Takes up to max_vectors vectors of the model, and keeps no pointer into the observation.
 * Its channel may be NULL only in a square model that is not widely linear. */
void bxp_mimo_load(bxp_mimo *mimo, const bxp_observation *observation);

/* As bxp_detector_run(). `priors` and `moments` may each be NULL. */
void bxp_mimo_run(bxp_mimo *mimo, const float *priors, float *extrinsic,
                  const bxp_mimo_moments *moments);

#endif
