/* The named modes as the air format knows them. */
#ifndef BOXPLUS_RADIO_MODES_H
#define BOXPLUS_RADIO_MODES_H

#include <boxplus/modem.h>

enum { BXP_MODE_MAX_VECTORS = 17000 }; /* no mode's payload is longer */

typedef struct bxp_air_mode {
    bxp_mode mode;
    unsigned number; /* in the header */
    /* The link of short frames. Its rate is lower, to make up for its length. */
    const char *short_modulation, *short_code;
} bxp_air_mode;

/* NULL names the default. */
const bxp_air_mode *bxp_mode_named(const char *name, bxp_error *error);

/* NULL if this release has no such mode. */
const bxp_air_mode *bxp_mode_numbered(unsigned number);

/* The number that stands for a custom link's modulation in the header, and its name back; the
 * name is NULL if this release does not know the number. */
unsigned bxp_modulation_number(const char *name);
const char *bxp_modulation_name(unsigned number);

#endif
