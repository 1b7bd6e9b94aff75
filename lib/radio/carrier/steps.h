/* Finds the steps in a frame: changes of gain or phase, interference, dropouts. */
#ifndef BOXPLUS_RADIO_STEPS_H
#define BOXPLUS_RADIO_STEPS_H

#include <complex.h>
#include <stddef.h>

/* Cuts cells of mean power `powers` into steady stretches. memory[c] is 0 where one starts and
 * else 1; levels[c] is the RMS of the stretch, which is never 0. */
void bxp_find_steps(const float *powers, size_t cells, float *memory, float *levels);

/* Also starts a stretch wherever the measured gain, sums[c] / weights[c], jumps. This finds steps
 * of phase, and places a small step of gain better than the power can. */
void bxp_find_jumps(const float complex *sums, const float *weights, size_t cells, float *memory);

#endif
