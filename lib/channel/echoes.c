#include "channel/echoes.h"

#include <math.h>
#include <string.h>

/* Such a signal's autocorrelation is sinc(lag / oversampling). */
double bxp_echoes_power(const bxp_echoes *echoes, double oversampling)
{
    double power = 0;
    for (const bxp_echo *a = echoes->paths; a < echoes->paths + echoes->count; a++) {
        for (const bxp_echo *b = echoes->paths; b <= a; b++) {
            const double angle = M_PI * (double)(a->delay - b->delay) / oversampling;
            power += ((double)a->gain.re * b->gain.re + (double)a->gain.im * b->gain.im) *
                     (a == b ? 1 : 2 * sin(angle) / angle);
        }
    }
    return power;
}

void bxp_echoes_apply(bxp_echoes *echoes, const bxp_channel_kernels *kernels, const bxp_cf32 *input,
                      size_t stride, size_t count, bxp_cf32 *output)
{
    const bxp_echo *last = &echoes->paths[echoes->count - 1];
    const bool is_plain = last->delay == 0 && last->gain.re == 1 && last->gain.im == 0;
    bxp_cf32 *newest = is_plain ? output : echoes->input + last->delay;
    if (stride == 1)
        memcpy(newest, input, count * sizeof *input);
    else
        for (size_t i = 0; i < count; i++)
            newest[i] = input[i * stride];
    if (is_plain)
        return;
    kernels->add_echoes(echoes->paths, echoes->count, newest, count, output);
    memmove(echoes->input, echoes->input + count, last->delay * sizeof *input);
}
