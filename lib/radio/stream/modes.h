/* The named modes as the air format knows them. */
#ifndef BOXPLUS_RADIO_MODES_H
#define BOXPLUS_RADIO_MODES_H

#include <boxplus/modem.h>

/* No mode's payload has more channel uses, or more symbols on all its antennas. */
enum { BXP_MODE_MAX_VECTORS = 17000, BXP_MODE_MAX_SYMBOLS = 4 * 6144 };

#define BXP_DEFAULT_DIFFERENTIAL_MODE "de-qpsk-1/2"

typedef struct bxp_air_mode {
    bxp_mode mode;
    unsigned number; /* in the header */
    /* The link of short frames. Its rate is lower, to make up for its length. */
    const char *short_modulation, *short_code;
} bxp_air_mode;

/* NULL names the default. With `antennas` above 0 the mode must send on that many, and its name
 * may leave them out. */
const bxp_air_mode *bxp_mode_named(const char *name, unsigned antennas, bxp_error *error);

unsigned bxp_mode_antennas(const bxp_air_mode *mode); /* that send */

/* NULL if this release has no such mode. */
const bxp_air_mode *bxp_mode_numbered(unsigned number);

/* The detector that the modem picks for a modulation, and for a mode before that; NULL leaves the
 * choice to the link. */
const char *bxp_air_detector(const char *modulation);
const char *bxp_mode_detector(const bxp_air_mode *mode, const bxp_link_settings *settings);

bool bxp_is_differential(const char *modulation); /* which may be NULL */

/* The number that stands for a custom link's modulation in the header, and its name back; the
 * name is NULL if this release does not know the number. */
unsigned bxp_modulation_number(const char *name);
const char *bxp_modulation_name(unsigned number);

#endif
