/* The linear MMSE estimate of a vector's symbols, without its bias. It is only for display: the
 * detector works on the samples themselves. */
#ifndef BOXPLUS_RADIO_OFDM_EQUALISER_H
#define BOXPLUS_RADIO_OFDM_EQUALISER_H

#include "radio/ofdm/layout.h"

/* From a receive x transmit matrix, under noise of 1, to a transmit x receive filter. */
void bxp_ofdm_design_filter(const float complex *matrix, unsigned receivers, unsigned senders,
                            float complex *filter);

#endif
