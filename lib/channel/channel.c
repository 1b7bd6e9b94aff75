#include "channel/channel.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "channel/traits.h"
#include "core/error.h"
#include "core/sized.h"

enum { MAX_ANTENNAS = 64, MAX_VECTORS = 1 << 26 };

static const bxp_channel_kind *const kinds[] = {
    &bxp_awgn_channel,         &bxp_rayleigh_channel,      &bxp_block_channel,
    &bxp_quasi_static_channel, &bxp_unknown_phase_channel, &bxp_phase_noise_channel,
    &bxp_clarke_channel,       &bxp_isi_channel,           &bxp_symmetric_channel,
    &bxp_erasure_channel,      &bxp_asymmetric_channel,    &bxp_z_channel,
};

static const bxp_channel_kind *find_kind(const char *name, bxp_error *error)
{
    char names[512] = "";
    for (size_t i = 0; i < BXP_COUNT_OF(kinds); i++) {
        if (strcmp(kinds[i]->name, name) == 0)
            return kinds[i];
        const size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, i ? ", %s" : "%s", kinds[i]->name);
    }
    bxp_fail(error, BXP_ERROR_INVALID, "the channel must be one of %s, not '%.60s'", names, name);
    return NULL;
}

bxp_status bxp_channel_traits_parse(const char *channel, bxp_channel_traits *traits,
                                    bxp_error *error)
{
    *traits = (bxp_channel_traits){0};
    bxp_spec spec;
    if (bxp_spec_parse(&spec, "channel", channel ? channel : "awgn", error) != BXP_OK)
        return spec.fault.status;
    if (bxp_read_drifting_traits(&spec, traits) || bxp_read_isi_traits(&spec, traits) ||
        bxp_read_binary_traits(&spec, traits))
        return bxp_spec_finish(&spec, error);
    return find_kind(spec.name, error) ? BXP_OK : BXP_ERROR_INVALID;
}

void bxp_channel_require_single_antennas(const bxp_channel *channel, bxp_spec *spec)
{
    if (channel->transmit_antennas != 1 || channel->receive_antennas != 1)
        bxp_spec_reject(spec, "it needs 1x1 antennas, not %zux%zu", channel->transmit_antennas,
                        channel->receive_antennas);
}

static bool in_range(const char *name, size_t value, size_t most, bxp_error *error)
{
    if (value >= 1 && value <= most)
        return true;
    bxp_fail(error, value ? BXP_ERROR_LIMIT : BXP_ERROR_INVALID,
             "a channel's %s must number 1 to %zu, not %zu", name, most, value);
    return false;
}

static bool init(bxp_channel *channel, const bxp_channel_settings *given, bxp_error *error)
{
    bxp_channel_settings settings;
    bxp_channel_defaults(&settings, sizeof settings);
    bxp_spec spec;
    if (bxp_take_settings(&settings, sizeof settings, given, error) != BXP_OK ||
        !in_range("transmit antennas", settings.transmit_antennas, MAX_ANTENNAS, error) ||
        !in_range("receive antennas", settings.receive_antennas, MAX_ANTENNAS, error) ||
        !in_range("vectors", settings.vectors, MAX_VECTORS, error) ||
        bxp_spec_parse(&spec, "channel", settings.channel ? settings.channel : "awgn", error))
        return false;
    channel->kind = find_kind(spec.name, error);
    if (!channel->kind)
        return false;
    channel->transmit_antennas = settings.transmit_antennas;
    channel->receive_antennas = settings.receive_antennas;
    channel->vectors = settings.vectors;
    channel->seed = settings.seed;
    channel->samples = bxp_pool_allocate(
        &channel->pool, channel->vectors * channel->receive_antennas, sizeof(bxp_cf32));
    channel->observation = (bxp_observation){
        .size = sizeof(bxp_observation), .samples = channel->samples, .vectors = channel->vectors};
    channel->kind->init(channel, &spec);
    return (channel->pool.failed ? bxp_fail_memory(error) : bxp_spec_finish(&spec, error)) ==
           BXP_OK;
}

void bxp_channel_defaults(bxp_channel_settings *settings, size_t size)
{
    const bxp_channel_settings defaults = {
        .transmit_antennas = 1, .receive_antennas = 1, .vectors = 4096, .seed = 1};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

bxp_channel *bxp_channel_create(const bxp_channel_settings *settings, bxp_error *error)
{
    bxp_channel *channel = bxp_allocate(1, sizeof *channel);
    if (!channel) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (init(channel, settings, error))
        return channel;
    bxp_channel_destroy(channel);
    return NULL;
}

void bxp_channel_destroy(bxp_channel *channel)
{
    if (channel)
        bxp_pool_free(&channel->pool);
    free(channel);
}

double bxp_channel_energy(const bxp_channel *channel)
{
    return channel->energy;
}

void bxp_channel_seek(bxp_channel *channel, uint64_t frame)
{
    channel->frame = frame;
}

const bxp_observation *bxp_channel_pass(bxp_channel *channel, const bxp_cf32 *symbols, double n0)
{
    channel->random = bxp_random_seeded(channel->seed, channel->frame++);
    bxp_noise_init(&channel->noise, &channel->random);
    channel->observation.n0 = (float)n0;
    channel->kind->pass(channel, symbols, n0);
    return &channel->observation;
}
