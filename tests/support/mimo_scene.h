/* A short frame of a MIMO model, and the core's output on it. */
#ifndef BOXPLUS_TESTS_MIMO_SCENE_H
#define BOXPLUS_TESTS_MIMO_SCENE_H

#include "core/random.h"
#include "support/reference_mimo.h"

enum {
    SCENE_VECTORS = 19, /* a whole block at every level, and part of another */
    SCENE_ROWS = 16,
    SCENE_BITS = SCENE_VECTORS * BXP_MIMO_MAX_STREAMS * BXP_MAX_SYMBOL_BITS,
    SCENE_AXES = 2 * BXP_MIMO_MAX_STREAMS,
};

typedef struct mimo_case {
    const char *modulation;
    unsigned streams, rows;
    float n0;
    bool widely_linear;
} mimo_case;

typedef struct mimo_scene {
    bxp_constellation constellation;
    bxp_mimo_model model;
    bxp_observation observation; /* a new Rayleigh matrix for each vector */
    bxp_random random;
    size_t bits, matrix_size; /* of one vector */
    uint8_t sent[SCENE_BITS];
    bxp_cf32 samples[SCENE_VECTORS * SCENE_ROWS], channel[SCENE_VECTORS * SCENE_ROWS * SCENE_AXES];
    float priors[SCENE_BITS], llrs[SCENE_BITS];
    bxp_cf32 means[SCENE_VECTORS * BXP_MIMO_MAX_STREAMS];
    float products[SCENE_VECTORS * SCENE_AXES * SCENE_AXES];
} mimo_scene;

/* Draws bits, matrices and priors that mostly agree with the bits, and sends. Release with free().
 */
mimo_scene *mimo_scene_create(const mimo_case *shape);

/* Makes the samples anew, after a change to the observation or its matrices. */
void mimo_scene_send(mimo_scene *scene);

/* Runs a new core, and fills in the LLRs and moments. `priors` may be NULL. */
void mimo_scene_detect(mimo_scene *scene, const char *detector, const float *priors);

reference_vector mimo_scene_vector(const mimo_scene *scene, size_t index, const float *priors);

#endif
