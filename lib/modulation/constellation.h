/* The inside of a constellation. */
#ifndef BOXPLUS_MODULATION_CONSTELLATION_H
#define BOXPLUS_MODULATION_CONSTELLATION_H

#include <boxplus/constellation.h>

enum { BXP_MAX_SYMBOL_BITS = 8, BXP_MAX_AXIS_BITS = BXP_MAX_SYMBOL_BITS / 2 };

struct bxp_constellation {
    unsigned bits;
    unsigned axis_bits; /* bits on each axis of a square QAM, QPSK included; otherwise 0 */
    float spacing;      /* square QAM: half the distance between neighbours */
    float levels[1 << BXP_MAX_AXIS_BITS]; /* square QAM: amplitudes, by the label of one axis */
    bxp_cf32 points[1 << BXP_MAX_SYMBOL_BITS];
};

#define BXP_CONSTELLATION_NAMES "bpsk, qpsk, 8psk, 16qam, 64qam, 256qam"

/* The bits a symbol of the named constellation, or 0 if there is none of that name. */
unsigned bxp_constellation_find(const char *name);

/* `bits` is one that bxp_constellation_find() gives. */
void bxp_constellation_init(bxp_constellation *constellation, unsigned bits);

/* The same points with natural labels: a point's number around the circle, or down each axis,
 * lowest bit first. `bits` is at least 2. */
void bxp_constellation_init_partitioned(bxp_constellation *constellation, unsigned bits);

/* The mean and variance of `count` symbols whose bits are independent and have these LLRs.
 * Square QAM must have its usual labels. `variances` may be NULL. */
void bxp_constellation_expect(const bxp_constellation *constellation, const float *llrs,
                              size_t count, bxp_cf32 *means, float *variances);

#endif
