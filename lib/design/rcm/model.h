/* The EXIT model of RCM-LDGM. Messages are Gaussian, with one variance for each weight of a row and
 * one for the parity checks. The rows' outputs are measured, with the receiver's own check node. */
#ifndef BOXPLUS_DESIGN_RCM_MODEL_H
#define BOXPLUS_DESIGN_RCM_MODEL_H

#include <boxplus/rcm_design.h>

#include "design/exit/tables.h"
#include "modulation/rcm.h"

enum { BXP_RCM_SIGMAS = 321, BXP_RCM_SAMPLED_ROWS = 8192 };
enum { BXP_RCM_LEAST_DB = -30, BXP_RCM_MOST_DB = 70 };

#define BXP_RCM_SIGMA_STEP 0.05F

typedef struct bxp_rcm_model {
    bxp_rcm_settings settings;
    bool fading;
    bxp_modulator *modulator;
    const bxp_rcm *rcm;
    double parity_degree; /* of a source bit */
    double bias;          /* the source's own LLR */
    bxp_j_tables j;
    double entropy[BXP_TABLE_ENTRIES]; /* of a bit, by the size of its LLR */
    /* What is left of a source bit's entropy, and its BER, at even steps of a message's sigma. */
    double residual[BXP_RCM_SIGMAS], ber[BXP_RCM_SIGMAS];
    float *variances; /* the sum at each source bit */
    /* The sampled rows, and then edge by edge. Every SNR sees the same draws. */
    float *gains, *noise, *samples, *precisions;
    float *signs, *normals, *inputs, *outputs;
    void *scratch;
    bxp_pool pool;
} bxp_rcm_model;

bxp_rcm_model *bxp_rcm_model_create(const bxp_rcm_settings *settings, bxp_error *error);
void bxp_rcm_model_destroy(bxp_rcm_model *model);

/* Runs up to `*count` iterations, and tells whether decoding succeeded. `steps` may be NULL. */
bool bxp_rcm_model_run(bxp_rcm_model *model, double esn0_db, bxp_rcm_step *steps, size_t size,
                       size_t *count);

/* INFINITY if it is above `most_db`. */
double bxp_rcm_model_threshold(bxp_rcm_model *model, double guess_db, double most_db);

/* Fills in the rate and the limit. */
bxp_status bxp_rcm_model_limit(const bxp_rcm_model *model, bxp_rcm_design *result,
                               bxp_error *error);

#endif
