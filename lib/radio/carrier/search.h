/* Finds preambles at any gain and carrier offset.
 *
 * A carrier offset only moves a chirp in time, so one correlator serves every offset. Its peak
 * fixes a line of (start, offset) pairs, and the word after the chirp picks one of them.
 */
#ifndef BOXPLUS_RADIO_SEARCH_H
#define BOXPLUS_RADIO_SEARCH_H

#include "radio/carrier/pulse.h"
#include "radio/dsp/correlator.h"
#include "radio/intake.h"

enum {
    BXP_SEARCH_HOP = 576,         /* positions that one scan covers */
    BXP_SEARCH_READS = 1088,      /* samples that a scan reads from its position on */
    BXP_SEARCH_CHECK_READS = 512, /* and that a check reads */
};

typedef struct bxp_acquisition {
    int64_t start;   /* position of the centre of the frame's first symbol */
    double turn;     /* carrier offset in radians a sample */
    bxp_mixer level; /* the DC offset, and the scale that gives the preamble unit power */
} bxp_acquisition;

typedef struct bxp_search {
    const bxp_dsp *dsp;
    bxp_correlator chirp;
    bxp_planar words; /* the word's samples at each carrier offset */
    bxp_planar preamble_symbols, preamble_samples, matched_filter;
    bxp_planar mixed, filtered;
} bxp_search;

/* `pulse` has two samples a symbol. A failure is marked in `pool`. */
void bxp_search_init(bxp_search *search, const bxp_pulse *pulse, const float complex *known,
                     bxp_pool *pool);

/* Looks for the first preamble whose chirp peaks within a hop from `position`. */
bool bxp_search_scan(bxp_search *search, const bxp_intake *intake, int64_t position,
                     bxp_acquisition *found);

/* Looks only where one is expected, with about the carrier offset `turn`. */
bool bxp_search_check(bxp_search *search, const bxp_intake *intake, int64_t start, double turn,
                      bxp_acquisition *found);

#endif
