/* Flat channels whose gain wanders from symbol to symbol: an unknown phase, Wiener phase noise and
 * Clarke fading. The observation holds the gains only with known=yes. */
#include <math.h>
#include <string.h>

#include "channel/channel.h"
#include "channel/clarke.h"
#include "channel/traits.h"
#include "core/cf32.h"

typedef struct drifting {
    bxp_channel_traits traits;
    bxp_cf32 *gains;
} drifting;

static double required_number(bxp_spec *spec, double most, const char *advice)
{
    if (!bxp_spec_has(spec, BXP_SPEC_BARE))
        bxp_spec_reject(spec, "give %s", advice);
    return bxp_spec_number(spec, BXP_SPEC_BARE, 0, 0, most);
}

bool bxp_read_drifting_traits(bxp_spec *spec, bxp_channel_traits *traits)
{
    static const char *const answers[] = {"no", "yes", NULL};
    const bool noisy = strcmp(spec->name, bxp_phase_noise_channel.name) == 0;
    if (noisy || strcmp(spec->name, bxp_unknown_phase_channel.name) == 0) {
        traits->memory = BXP_MEMORY_PHASE;
        if (noisy)
            traits->phase_noise = required_number(spec, BXP_MAX_PHASE_NOISE,
                                                  "degrees a symbol, as in phase-noise:10");
        traits->frequency = bxp_spec_number(spec, "cfo", 0, -0.5, 0.5);
    } else if (strcmp(spec->name, bxp_clarke_channel.name) == 0) {
        traits->memory = BXP_MEMORY_FADING;
        traits->doppler = required_number(
            spec, BXP_MAX_DOPPLER, "the Doppler shift over the symbol rate, as in clarke:0.01");
    } else {
        return false;
    }
    if (bxp_spec_choice(spec, "known", false, answers))
        traits->memory = BXP_MEMORY_NONE;
    return true;
}

static void init(bxp_channel *channel, bxp_spec *spec)
{
    bxp_channel_require_single_antennas(channel, spec);
    drifting *self = channel->state = bxp_pool_allocate(&channel->pool, 1, sizeof *self);
    if (!self)
        return;
    bxp_read_drifting_traits(spec, &self->traits);
    self->gains = bxp_pool_allocate(&channel->pool, channel->vectors, sizeof *self->gains);
    channel->energy = 1;
    if (self->traits.memory == BXP_MEMORY_NONE) {
        channel->observation.channel = self->gains;
        channel->observation.channel_span = 1;
    }
}

static void apply_gains(bxp_channel *channel, const bxp_cf32 *symbols, double n0)
{
    const bxp_cf32 *gains = ((const drifting *)channel->state)->gains;
    for (size_t i = 0; i < channel->vectors; i++)
        channel->samples[i] = bxp_product(gains[i], symbols[i]);
    bxp_noise_add(&channel->noise, channel->samples, channel->vectors, n0, channel->samples);
}

/* The phase starts anywhere. The steps are drawn into the gains' own array. */
static void pass_phase(bxp_channel *channel, const bxp_cf32 *symbols, double n0)
{
    const drifting *self = channel->state;
    const double deviation = self->traits.phase_noise / 360;
    bxp_noise_add(&channel->noise, NULL, channel->vectors, 2, self->gains);
    double cycles = bxp_random_uniform(&channel->random);
    for (size_t i = 0; i < channel->vectors; i++) {
        const float angle = (float)(2 * M_PI * cycles);
        cycles += self->traits.frequency + deviation * self->gains[i].re;
        cycles -= (int)cycles;
        self->gains[i] = (bxp_cf32){cosf(angle), sinf(angle)};
    }
    apply_gains(channel, symbols, n0);
}

static void pass_clarke(bxp_channel *channel, const bxp_cf32 *symbols, double n0)
{
    const drifting *self = channel->state;
    bxp_clarke rays;
    bxp_clarke_draw(&rays, self->traits.doppler, &channel->random);
    for (size_t i = 0; i < channel->vectors; i++)
        self->gains[i] = bxp_clarke_next(&rays);
    apply_gains(channel, symbols, n0);
}

const bxp_channel_kind bxp_unknown_phase_channel = {"unknown-phase", init, pass_phase};
const bxp_channel_kind bxp_phase_noise_channel = {"phase-noise", init, pass_phase};
const bxp_channel_kind bxp_clarke_channel = {"clarke", init, pass_clarke};
