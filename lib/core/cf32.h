/* Arithmetic on single complex samples, without the checks for infinities that C's own makes. */
#ifndef BOXPLUS_CORE_CF32_H
#define BOXPLUS_CORE_CF32_H

#include <boxplus/core.h>

static inline bxp_cf32 bxp_product(bxp_cf32 a, bxp_cf32 b)
{
    return (bxp_cf32){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline bxp_cf32 bxp_conjugate(bxp_cf32 a)
{
    return (bxp_cf32){a.re, -a.im};
}

static inline bxp_cf32 bxp_scaled(bxp_cf32 a, float scale)
{
    return (bxp_cf32){a.re * scale, a.im * scale};
}

static inline float bxp_energy(bxp_cf32 a)
{
    return a.re * a.re + a.im * a.im;
}

static inline void bxp_add_product(bxp_cf32 *sum, bxp_cf32 a, bxp_cf32 b)
{
    const bxp_cf32 term = bxp_product(a, b);
    *sum = (bxp_cf32){sum->re + term.re, sum->im + term.im};
}

#endif
