/* Two ways to find the phase of a header whose pilots are too few. Squaring takes the data off its
 * symbols, so that all of them help.
 *
 * `signs` are the BXP_TRAINING_SYMBOLS equalised symbols times the conjugates of the known ones.
 * `values` gets each one's soft sign, at any scale.
 */
#ifndef BOXPLUS_RADIO_SQUARING_H
#define BOXPLUS_RADIO_SQUARING_H

#include "radio/carrier/layout.h"

/* For deep noise: the carrier is taken to turn steadily. */
void bxp_follow_steady_phase(const bxp_dsp *dsp, const float complex *signs, float *values);

/* For strong phase noise: only a few neighbours share a phase. Gives the mean strength of their
 * squares, which is greatest at the right timing. */
float bxp_follow_wandering_phase(const float complex *signs, float *values);

#endif
