/* Follows a gain that changes from symbol to symbol, through the symbols that are known. */
#ifndef BOXPLUS_RADIO_WANDER_H
#define BOXPLUS_RADIO_WANDER_H

#include "radio/carrier/layout.h"

/* `signs` are the BXP_TRAINING_SYMBOLS equalised symbols times the conjugates of those sent. Each
 * of `gains` is a mean of its neighbours' signs, over the reach that predicts them best. Gives the
 * mean change of phase, in radians a symbol. */
double bxp_follow_wandering_gain(const float complex *signs, float complex *gains);

#endif
