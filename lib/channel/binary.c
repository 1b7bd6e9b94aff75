/* Channels of bits: symmetric, erasure, asymmetric and Z. Each axis of a symbol is one bit, which
 * is 0 if it is positive. An error changes its sign, and an erasure makes it 0. N0 plays no part.
 */
#include <math.h>
#include <string.h>

#include "channel/channel.h"
#include "channel/traits.h"

static double read_probability(bxp_spec *spec)
{
    const bool named = bxp_spec_has(spec, "p");
    if (named == bxp_spec_has(spec, BXP_SPEC_BARE))
        bxp_spec_reject(spec, "give one probability, as in %s:0.05", spec->name);
    return bxp_spec_number(spec, named ? "p" : BXP_SPEC_BARE, 0, 0, 1);
}

static bool is_named(const bxp_spec *spec, const bxp_channel_kind *kind)
{
    return strcmp(spec->name, kind->name) == 0;
}

bool bxp_read_binary_traits(bxp_spec *spec, bxp_channel_traits *traits)
{
    const bool erases = is_named(spec, &bxp_erasure_channel);
    const bool symmetric = is_named(spec, &bxp_symmetric_channel);
    const bool asymmetric = is_named(spec, &bxp_asymmetric_channel);
    traits->binary = erases || symmetric || asymmetric || is_named(spec, &bxp_z_channel);
    if (!traits->binary)
        return false;
    const double probability = read_probability(spec);
    if (asymmetric)
        bxp_spec_require(spec, "t");
    const double ratio = asymmetric ? bxp_spec_number(spec, "t", 1, 0, 1e9) : symmetric;
    traits->erasures = erases ? probability : 0;
    traits->flips[1] = erases ? 0 : probability;
    traits->flips[0] = ratio * traits->flips[1];
    if (traits->flips[0] > 1)
        bxp_spec_reject(spec, "t times p is the probability that a 0 becomes 1, so it cannot be %g",
                        traits->flips[0]);
    return true;
}

static double entropy(double p)
{
    return p <= 0 || p >= 1 ? 0 : -p * log2(p) - (1 - p) * log2(1 - p);
}

static void init(bxp_channel *channel, bxp_spec *spec)
{
    bxp_channel_require_single_antennas(channel, spec);
    channel->energy = 1;
    channel->state = bxp_pool_allocate(&channel->pool, 1, sizeof(bxp_channel_traits));
    if (channel->state)
        bxp_read_binary_traits(spec, channel->state);
}

static void pass(bxp_channel *channel, const bxp_cf32 *symbols, double n0)
{
    (void)n0;
    const bxp_channel_traits *traits = channel->state;
    const float *sent = (const float *)symbols;
    float *received = (float *)channel->samples;
    for (size_t i = 0; i < 2 * channel->vectors; i++) {
        const double draw = sent[i] != 0 ? bxp_random_uniform(&channel->random) : 1;
        const float flipped = draw < traits->flips[sent[i] < 0] ? -sent[i] : sent[i];
        received[i] = draw < traits->erasures ? 0 : flipped;
    }
}

bool bxp_channel_is_binary(const bxp_channel *channel, double *probability, double *information)
{
    if (channel->kind->pass != pass)
        return false;
    const bxp_channel_traits *traits = channel->state;
    const double *flips = traits->flips;
    if (probability)
        *probability = traits->erasures + flips[1];
    if (information)
        *information = (1 - traits->erasures) * (entropy((1 - flips[1] + flips[0]) / 2) -
                                                 (entropy(flips[0]) + entropy(flips[1])) / 2);
    return true;
}

const bxp_channel_kind bxp_symmetric_channel = {"bsc", init, pass};
const bxp_channel_kind bxp_erasure_channel = {"bec", init, pass};
const bxp_channel_kind bxp_asymmetric_channel = {"bac", init, pass};
const bxp_channel_kind bxp_z_channel = {"z", init, pass};
