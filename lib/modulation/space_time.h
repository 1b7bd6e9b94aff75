/* A constellation sent through a space-time code, after pilots, or both. */
#ifndef BOXPLUS_MODULATION_SPACE_TIME_H
#define BOXPLUS_MODULATION_SPACE_TIME_H

#include "modulation/dispersion.h"
#include "modulation/modulator.h"

typedef struct bxp_space_time {
    bxp_dispersion code; /* plain multiplexing, where there are only pilots */
    bxp_cf32 *pilots;    /* the modulator's lead vectors */
} bxp_space_time;

/* Turns a new modulator into one of this kind, unless neither `stbc` nor `pilots` asks for
 * anything. `twin` was made from the same settings, or is NULL; it saves reading a file again. */
bxp_status bxp_modulator_add_space_time(bxp_modulator *modulator, const char *stbc,
                                        const char *pilots, const bxp_modulator *twin,
                                        bxp_error *error);

/* NULL for a modulator of another kind, or for none. */
const bxp_space_time *bxp_space_time_of(const bxp_modulator *modulator);

#endif
