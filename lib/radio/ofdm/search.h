/* Finds OFDM frames at any gain and carrier offset, and through any echoes within the prefix.
 *
 * A carrier offset only moves a chirp in time, so one correlator serves every offset. Echoes spread
 * its peak, so the test is on the energy in a window of delays. The reference symbol then gives the
 * offset: only the right one gathers its energy into such a window.
 */
#ifndef BOXPLUS_RADIO_OFDM_SEARCH_H
#define BOXPLUS_RADIO_OFDM_SEARCH_H

#include "radio/dsp/correlator.h"
#include "radio/ofdm/input.h"

enum {
    BXP_OFDM_SEARCH_HOP = 512,                  /* positions that one scan covers */
    BXP_OFDM_SEARCH_READS = 1152,               /* samples that a scan reads from its position on */
    BXP_OFDM_CHECK_READS = 2 * BXP_OFDM_PERIOD, /* and that a check reads */
};

typedef struct bxp_ofdm_search {
    bxp_ofdm_input *input;
    bxp_correlator chirp;
    bxp_planar preamble[BXP_OFDM_HEADER]; /* the two symbols, by bin, conjugated */
} bxp_ofdm_search;

/* A failure is marked in `pool`. */
void bxp_ofdm_search_init(bxp_ofdm_search *search, bxp_ofdm_input *input, bxp_pool *pool);

/* Looks for the first frame whose chirp starts within a hop from `position`. */
bool bxp_ofdm_search_scan(bxp_ofdm_search *search, int64_t position, bxp_ofdm_lock *found);

/* Looks only where one is expected, with about the carrier offset `turn`. */
bool bxp_ofdm_search_check(bxp_ofdm_search *search, int64_t start, double turn,
                           bxp_ofdm_lock *found);

#endif
