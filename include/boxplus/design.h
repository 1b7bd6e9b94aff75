/* What the analysis and design of codes share: the J function, ensembles, and the result of a
 * search. See also capacity.h and density.h. */
#ifndef BOXPLUS_DESIGN_H
#define BOXPLUS_DESIGN_H

#include <boxplus/core.h>

BXP_BEGIN_DECLARATIONS

/* The information in an LLR that is Gaussian with this deviation and a mean of sigma^2 / 2, and
 * the inverse. Both are good to a relative 1e-8. The inverse of 1 is 28. */
BXP_API double bxp_j(double sigma);
BXP_API double bxp_j_inverse(double information);

/* The degrees of a code's graph, without its length. It never changes, so threads may share it. */
typedef struct bxp_ensemble bxp_ensemble;

/* `code` is as for bxp_code_create(), but an `ldpc:` spec may leave n out. No graph is built where
 * the spec states the degrees. */
BXP_API bxp_ensemble *bxp_ensemble_create(const char *code, bxp_error *error);
BXP_API void bxp_ensemble_destroy(bxp_ensemble *ensemble);
BXP_API double bxp_ensemble_rate(const bxp_ensemble *ensemble);

/* A designed code. Thresholds and limits are Eb/N0 in dB. */
typedef struct bxp_design {
    char code[8192]; /* a spec for bxp_code_create() */
    double rate;
    double threshold_db, limit_db;
    bool interrupted; /* the search was stopped, and this is the best that it had found */
    /* The rest is from bxp_design_optimize() only. */
    double working_db; /* the threshold within the receiver's iterations */
    /* A short simulation of the very graph, where it should begin to work. It has no frames if the
     * search was stopped or the code is longer than 131072. */
    double trial_db;
    uint64_t trial_frames, trial_errors;
} bxp_design;

/* A search calls this often, with the share of it that is done and its best design, which is NULL
 * until it has one. Give false to stop the search. */
typedef bool bxp_design_progress(void *context, double done, const bxp_design *best);

BXP_END_DECLARATIONS

#endif
