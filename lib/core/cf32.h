/* Arithmetic on single complex samples, without the checks for infinities that C's own makes. */
#ifndef BOXPLUS_CORE_CF32_H
#define BOXPLUS_CORE_CF32_H

#include <boxplus/core.h>

static inline bxp_cf32 bxp_product(bxp_cf32 a, bxp_cf32 b)
{
    return (bxp_cf32){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

#endif
