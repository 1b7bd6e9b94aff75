/* Sum-product in 16 bits, at 256 steps a nat, by one forward and one backward pass of
 *
 *     a [+] b = (|a + b| - |a - b|) / 2 + T(|a + b|) - T(|a - b|).
 *
 * T(x) = ln(1 + e^-x) is taken as (4 - x)^3 / 96 up to x = 4. That has the true slope and
 * curvature at 0, so the tiny messages of low-rate codes keep their true size.
 */
#ifndef BOXPLUS_DECODE_CHECK_INT16_H
#define BOXPLUS_DECODE_CHECK_INT16_H

#include "decode/integer_vectors.h"
#include "decode/kernels.h"

/* In steps, (1024 - x)^3 / (96 * 256^2), and 26^2 / 2^32 is that factor to 1%. */
SIMD_INLINE vu16 int16_correction(vu16 x)
{
    const vu16 short_of_four = u16_subtract(1024 - (vu16){0}, x), scaled = short_of_four * 26;
    return u16_multiply_high(u16_multiply_high(scaled, scaled), short_of_four);
}

SIMD_INLINE vi16 int16_boxplus(vi16 a, vi16 b)
{
    const vu16 sum = i16_abs(a + b), difference = i16_abs(a - b);
    return ((vi16)(sum - difference) >> 1) +
           (vi16)(int16_correction(sum) - int16_correction(difference));
}

SIMD_INLINE void int16_row(const bxp_check_work *work, const bxp_plan_row *row,
                           const bxp_plan_edge *edges, vi16 *messages)
{
    const size_t degree = row->degree, mirror = row->mirror;
    char *posteriors = work->posteriors;
    const vi16 *old_messages = bxp_old_messages(work->no_messages, messages);
    vi16 *old = work->scratch, *limited = old + degree, *before = limited + degree;
    const vi16 limit = (int16_t)work->rule->message_limit - (vi16){0};

    for (size_t i = 0; i < degree; i++) {
        old[i] = (vi16)bytes_load(posteriors + edges[i].read);
        limited[i] = i16_max(i16_min(i16_subtract(old[i], old_messages[i]), limit), -limit);
        before[i] = i == 0   ? limit
                    : i == 1 ? limited[0]
                             : int16_boxplus(before[i - 1], limited[i - 1]);
    }
    vi16 after = limit;
    for (size_t i = degree; i-- > 0;) {
        const bool last = i == degree - 1;
        const vi16 message = last ? before[i] : i == 0 ? after : int16_boxplus(before[i], after);
        if (i > 0)
            after = last ? limited[i] : int16_boxplus(after, limited[i]);
        const vi16 posterior = i16_add(old[i], message - old_messages[i]);
        /* Only what fitted is stored; check_int8.h says why. */
        messages[i] = old_messages[i] + (posterior - old[i]);
        bytes_store(posteriors + edges[i].write, (vu8)posterior);
        bytes_store(posteriors + mirror + edges[i].write, (vu8)posterior);
    }
}

static void checks_int16(const bxp_check_work *work)
{
    for (size_t row = 0, edge = 0; row < work->row_count; edge += work->rows[row++].degree)
        int16_row(work, &work->rows[row], work->edges + edge, (vi16 *)work->messages + edge);
}

#endif
