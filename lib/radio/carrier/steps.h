/* Finds the steps in a frame's power: changes of gain, interference, dropouts. */
#ifndef BOXPLUS_RADIO_STEPS_H
#define BOXPLUS_RADIO_STEPS_H

#include <stddef.h>

/* Cuts cells of mean power `powers` into steady stretches. memory[c] is 0 where one starts and
 * else 1; levels[c] is the RMS of the stretch, which is never 0. */
void bxp_find_steps(const float *powers, size_t cells, float *memory, float *levels);

#endif
