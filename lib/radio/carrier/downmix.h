/* Brings a frame's samples to zero frequency and unit power, without their DC offset. */
#ifndef BOXPLUS_RADIO_DOWNMIX_H
#define BOXPLUS_RADIO_DOWNMIX_H

#include "radio/carrier/search.h"

enum { BXP_DOWNMIX_LEAD = 192 }; /* samples that are mixed before the frame's first symbol */

/* Fills `output` from -BXP_DOWNMIX_LEAD to `count`. The frame's own DC offset is weighed against
 * the samples' mean; `dc_variance` is that of its error, in units of the preamble's power.
 * Gives the offset that it took from the last samples. */
float complex bxp_downmix(const bxp_intake *intake, const bxp_acquisition *frame, float dc_variance,
                          size_t count, bxp_planar output);

#endif
