/* The short cut from one frame to the next. A frame that is followed at once by its successor was
 * whole, so there is no other to find inside it, and its samples need no search. Anything else in
 * that place may be there by chance, after a cut, and is left for the search to come to. */
#ifndef BOXPLUS_RADIO_SUCCESSION_H
#define BOXPLUS_RADIO_SUCCESSION_H

#include <string.h>

#include "radio/waveform.h"

/* Zero it and set `follows` to begin. */
typedef struct bxp_succession {
    bxp_header_order *follows;
    uint8_t latest[BXP_HEADER_BYTES];
    bool expected; /* a frame at `start` */
    int64_t start;
    bool on_trial; /* a preamble is there, and the search has not moved up to it */
    bool
        header_due; /* a preamble has been found, there or elsewhere, and its header not yet read */
} bxp_succession;

/* Tells whether a preamble counts, given its header, or NULL if that could not be read. */
static inline bool bxp_succession_admit(bxp_succession *next, const uint8_t *header)
{
    const bool admitted = !next->on_trial || (header && next->follows(next->latest, header));
    next->on_trial = false;
    if (admitted && header)
        memcpy(next->latest, header, BXP_HEADER_BYTES);
    return admitted;
}

#endif
