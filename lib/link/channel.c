/* The channel model that goes with a link. */
#include <stdio.h>
#include <string.h>

#include "channel/channel.h"
#include "core/error.h"
#include "link/link.h"
#include "modulation/space_time.h"

static bool is_ergodic(const char *channel)
{
    bxp_spec spec;
    return channel && bxp_spec_parse(&spec, "channel", channel, NULL) == BXP_OK &&
           strcmp(spec.name, "rayleigh") == 0 && spec.field_count == 0;
}

/* Whether each estimate has one matrix to find. Those of a drifting channel are left to try. */
static bool holds_between_pilots(const bxp_link *link, const bxp_channel *channel)
{
    const size_t span = channel->observation.channel_span, period = link->modulator->lead_period;
    const bool fades_in_blocks =
        channel->kind == &bxp_rayleigh_channel || channel->kind == &bxp_block_channel;
    return !fades_in_blocks || span >= link->vectors || (period && span % period == 0);
}

bxp_channel *bxp_link_create_channel(const bxp_link *link, const char *spec, uint64_t seed,
                                     bxp_error *error)
{
    char blocks[32];
    snprintf(blocks, sizeof blocks, "block:%zu", link->modulator->block_vectors);
    bxp_channel_settings settings;
    bxp_channel_defaults(&settings, sizeof settings);
    settings.channel = bxp_space_time_of(link->modulator) && is_ergodic(spec) ? blocks : spec;
    settings.transmit_antennas = bxp_link_transmit_antennas(link);
    settings.receive_antennas = link->receive_antennas;
    settings.vectors = link->vectors;
    settings.seed = seed;
    bxp_channel *channel = bxp_channel_create(&settings, error);
    if (!channel || !link->detectors[0]->estimates_channel || holds_between_pilots(link, channel))
        return channel;
    bxp_fail(error, BXP_ERROR_INVALID,
             "the channel changes every %zu vectors, between pilots; use quasi-static, or block:B "
             "with pilots P,every=B",
             channel->observation.channel_span);
    bxp_channel_destroy(channel);
    return NULL;
}
