/* Reduces an observation to the engine's form: one sample z = y/h and its precision |h|^2/N0 for
 * each channel use. Several receive antennas are combined in maximal ratio. */
#ifndef BOXPLUS_DETECT_TRELLIS_INTAKE_H
#define BOXPLUS_DETECT_TRELLIS_INTAKE_H

#include "detect/trellis/engine.h"

typedef struct bxp_trellis_intake {
    size_t antennas;
    bxp_cf32 *samples;
    float *precisions;
} bxp_trellis_intake;

void bxp_trellis_intake_init(bxp_trellis_intake *intake, size_t antennas, size_t max_vectors,
                             bxp_pool *pool);

/* The frame has one step for each vector and no priors. It may point into `seen`'s samples. */
bxp_trellis_frame bxp_trellis_take_in(const bxp_trellis_intake *intake,
                                      const bxp_observation *seen);

/* Sets the scale and precision of a frame of PSK from its second and fourth moments alone. */
void bxp_trellis_estimate_level(bxp_trellis_frame *frame);

#endif
