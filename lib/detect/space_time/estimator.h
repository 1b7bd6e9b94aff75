/* Channel estimation for each group of pilots and the blocks that follow it:
 *     H = (sum y E[s]^H) (sum E[s s^H])^-1.
 * Over the pilots alone that is least squares. With the data's posterior moments as well it is one
 * step of expectation maximisation towards the most likely H. */
#ifndef BOXPLUS_DETECT_SPACE_TIME_ESTIMATOR_H
#define BOXPLUS_DETECT_SPACE_TIME_ESTIMATOR_H

#include "detect/mimo/mimo.h"
#include "modulation/space_time.h"

/* Writes a matrix for each group within the frame's first `blocks` blocks. `moments` has those of
 * each block's symbols, or is NULL. Vectors count in inverse proportion to their noise, and those
 * that are not finite are left out. */
void bxp_estimate_channel(const bxp_modulator *modulator, size_t receive_antennas,
                          const bxp_observation *frame, size_t blocks,
                          const bxp_mimo_moments *moments, bxp_cf32 *matrices);

#endif
