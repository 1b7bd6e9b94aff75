#include "radio/carrier/pulse.h"

#include <liquid/liquid.h>
#include <string.h>

static const float roll_off = 0.25F;

void bxp_pulse_init(bxp_pulse *pulse, const bxp_dsp *dsp, unsigned samples_per_symbol,
                    float amplitude, bxp_pool *pool)
{
    const size_t length = BXP_PULSE_SPAN * samples_per_symbol; /* with zeros at the end */
    pulse->dsp = dsp;
    pulse->samples_per_symbol = samples_per_symbol;
    pulse->taps = bxp_pool_allocate(pool, length, sizeof *pulse->taps);
    pulse->phases = bxp_pool_allocate(pool, samples_per_symbol, sizeof *pulse->phases);
    if (pool->failed)
        return;
    liquid_firdes_rrcos(samples_per_symbol, BXP_PULSE_REACH, roll_off, 0, pulse->taps);
    for (size_t i = 0; i < length; i++) {
        pulse->taps[i] *= amplitude;
        pulse->phases[i % samples_per_symbol][BXP_PULSE_SPAN - 1 - i / samples_per_symbol] =
            pulse->taps[i];
    }
}

void bxp_pulse_shape(const bxp_pulse *pulse, const float complex *symbols, size_t count,
                     float complex *samples)
{
    enum { RUN = 128 };
    const size_t spacing = pulse->samples_per_symbol;
    _Alignas(BXP_ALIGNMENT) float parts[2 * RUN];
    for (size_t done = 0; done < count; done += RUN) {
        const size_t run = BXP_MIN(RUN, count - done);
        const float *first = (const float *)(symbols + done - BXP_PULSE_REACH);
        for (size_t phase = 0; phase < spacing; phase++) {
            pulse->dsp->convolve(first, 2, pulse->phases[phase], BXP_PULSE_SPAN, parts,
                                 bxp_round_up(2 * run, BXP_DSP_LANES));
            for (size_t i = 0; i < run; i++)
                memcpy(&samples[(done + i) * spacing + phase], &parts[2 * i], sizeof *samples);
        }
    }
}
