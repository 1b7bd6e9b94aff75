/* Constellations of unit mean energy. BPSK sends 0 as +1; QAM has the labels of 3GPP TS 38.211,
 * section 5.1; the 8-PSK point at i times 45 degrees has the Gray label i ^ (i >> 1).
 * A constellation never changes, so threads may share it. */
#ifndef BOXPLUS_CONSTELLATION_H
#define BOXPLUS_CONSTELLATION_H

#include <boxplus/core.h>

BXP_BEGIN_DECLARATIONS

typedef struct bxp_constellation bxp_constellation;

/* `name` is bpsk, qpsk, 8psk, 16qam, 64qam or 256qam. */
BXP_API bxp_constellation *bxp_constellation_create(const char *name, bxp_error *error);
BXP_API void bxp_constellation_destroy(bxp_constellation *constellation);

BXP_API unsigned bxp_constellation_bits(const bxp_constellation *constellation);

/* The 2^bits points, indexed by label; a symbol's first bit is the label's most significant. */
BXP_API const bxp_cf32 *bxp_constellation_points(const bxp_constellation *constellation);

/* Maps `count` groups of bits to `count` symbols. */
BXP_API void bxp_constellation_map(const bxp_constellation *constellation, const uint8_t *bits,
                                   size_t count, bxp_cf32 *symbols);

BXP_END_DECLARATIONS

#endif
