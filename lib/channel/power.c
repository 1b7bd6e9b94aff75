#include "channel/power.h"

#include <math.h>

#include "core/memory.h"

enum { SHORTEST_SILENCE = 16, STRETCH = 64 }; /* samples */

static double energy_of(bxp_cf32 sample)
{
    const double energy = (double)sample.re * sample.re + (double)sample.im * sample.im;
    return isfinite(energy) ? energy : 0;
}

static double strongest_stretch(const bxp_cf32 *samples, size_t count)
{
    double strongest = 0, sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum = (i % STRETCH ? sum : 0) + energy_of(samples[i]);
        strongest = BXP_MAX(strongest, sum);
    }
    return strongest / STRETCH;
}

double bxp_active_power(const bxp_cf32 *samples, size_t count)
{
    const double quiet = 1e-4 * strongest_stretch(samples, count);
    double total = 0;
    size_t active = 0, quiet_run = 0;
    for (size_t i = 0; i < count; i++) {
        const double energy = energy_of(samples[i]);
        if (energy <= quiet) {
            quiet_run++;
            continue;
        }
        total += energy;
        active += 1 + (quiet_run < SHORTEST_SILENCE ? quiet_run : 0);
        quiet_run = 0;
    }
    return active ? total / (double)active : 0;
}
