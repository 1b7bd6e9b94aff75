#ifndef BOXPLUS_CHANNEL_POWER_H
#define BOXPLUS_CHANNEL_POWER_H

#include <boxplus/core.h>

/* The mean power of the samples that are not silent, or 0 if all are. Silence is a run of 16 or
 * more samples, all 40 dB below the strongest stretch. Samples that are not finite are ignored. */
double bxp_active_power(const bxp_cf32 *samples, size_t count);

#endif
