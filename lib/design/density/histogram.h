/* The density of a link's LLRs, measured by running its own detector without feedback. */
#ifndef BOXPLUS_DESIGN_DENSITY_HISTOGRAM_H
#define BOXPLUS_DESIGN_DENSITY_HISTOGRAM_H

#include <boxplus/channel.h>
#include <boxplus/link.h>

#include "design/density/grid.h"

typedef struct bxp_histogram {
    bxp_link *link;
    bxp_channel *channel;
    uint8_t *bits;
    bxp_cf32 *symbols;
    float *llrs;
} bxp_histogram;

/* Release it even after a failure. */
bxp_status bxp_histogram_init(bxp_histogram *histogram, const bxp_link_settings *link,
                              const char *channel, bxp_pool *pool, bxp_error *error);
void bxp_histogram_release(bxp_histogram *histogram);

/* Fills the grid's `pmf`. `snr` is the energy of a coded bit over N0, and the detector takes it to
 * be `mismatch` times that. Every SNR sees the same bits, fading and noise. */
bxp_status bxp_histogram_measure(bxp_histogram *histogram, double snr, double mismatch,
                                 bxp_grid *grid, bxp_error *error);

#endif
