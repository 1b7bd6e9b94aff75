/* Channels without memory: a fixed matrix, or Rayleigh fading with independent CN(0, 1) entries
 * that are drawn again every so many vectors. */
#include "channel/channel.h"
#include "core/cf32.h"

static size_t entries(const bxp_channel *channel)
{
    return channel->transmit_antennas * channel->receive_antennas;
}

static void multiply_vector(const bxp_channel *channel, const bxp_cf32 *matrix,
                            const bxp_cf32 *symbols, bxp_cf32 *samples)
{
    for (size_t row = 0; row < channel->receive_antennas; row++) {
        bxp_cf32 sum = {0, 0};
        for (size_t column = 0; column < channel->transmit_antennas; column++) {
            const bxp_cf32 term = bxp_product(*matrix++, symbols[column]);
            sum = (bxp_cf32){sum.re + term.re, sum.im + term.im};
        }
        samples[row] = sum;
    }
}

static void multiply(bxp_channel *channel, const bxp_cf32 *symbols)
{
    const bxp_cf32 *matrix = channel->observation.channel;
    const size_t span = channel->observation.channel_span;
    if (entries(channel) == 1 && span == 1) { /* the commonest case, in a loop that vectorises */
        for (size_t i = 0, count = channel->vectors; i < count; i++)
            channel->samples[i] = bxp_product(matrix[i], symbols[i]);
        return;
    }
    for (size_t i = 0, used = 0; i < channel->vectors; i++) {
        multiply_vector(channel, matrix, symbols + i * channel->transmit_antennas,
                        channel->samples + i * channel->receive_antennas);
        if (++used == span)
            matrix += entries(channel), used = 0;
    }
}

static void pass_known(bxp_channel *channel, const bxp_cf32 *symbols, double n0)
{
    if (channel->observation.channel)
        multiply(channel, symbols);
    bxp_noise_add(&channel->noise, channel->observation.channel ? channel->samples : symbols,
                  channel->vectors * channel->receive_antennas, n0, channel->samples);
}

/* The identity, or all ones where one side has a single antenna. */
static void init_awgn(bxp_channel *channel, bxp_spec *spec)
{
    const size_t transmit = channel->transmit_antennas, receive = channel->receive_antennas;
    channel->energy = (double)BXP_MAX(transmit, receive);
    if (transmit == receive)
        return;
    if (transmit > 1 && receive > 1)
        bxp_spec_reject(spec, "it needs as many antennas on both sides, or 1 on one, not %zux%zu",
                        transmit, receive);
    bxp_cf32 *ones = bxp_pool_allocate(&channel->pool, entries(channel), sizeof *ones);
    for (size_t i = 0; ones && i < entries(channel); i++)
        ones[i].re = 1;
    channel->observation.channel = ones;
}

static size_t fading_entries(const bxp_channel *channel)
{
    return bxp_divide_up(channel->vectors, channel->observation.channel_span) * entries(channel);
}

static void init_fading(bxp_channel *channel, size_t span)
{
    channel->energy = (double)entries(channel);
    channel->observation.channel_span = span;
    channel->observation.channel = channel->state =
        bxp_pool_allocate(&channel->pool, fading_entries(channel), sizeof(bxp_cf32));
}

static void pass_fading(bxp_channel *channel, const bxp_cf32 *symbols, double n0)
{
    bxp_noise_add(&channel->noise, NULL, fading_entries(channel), 1, channel->state);
    pass_known(channel, symbols, n0);
}

static void init_rayleigh(bxp_channel *channel, bxp_spec *spec)
{
    (void)spec;
    init_fading(channel, 1);
}

static void init_block(bxp_channel *channel, bxp_spec *spec)
{
    if (!bxp_spec_has(spec, BXP_SPEC_BARE))
        bxp_spec_reject(spec, "give the vectors in a block, as in block:100");
    init_fading(channel, (size_t)bxp_spec_integer(spec, BXP_SPEC_BARE, 1, 1, INT32_MAX));
}

static void init_quasi_static(bxp_channel *channel, bxp_spec *spec)
{
    (void)spec;
    init_fading(channel, channel->vectors);
}

const bxp_channel_kind bxp_awgn_channel = {"awgn", init_awgn, pass_known};
const bxp_channel_kind bxp_rayleigh_channel = {"rayleigh", init_rayleigh, pass_fading};
const bxp_channel_kind bxp_block_channel = {"block", init_block, pass_fading};
const bxp_channel_kind bxp_quasi_static_channel = {"quasi-static", init_quasi_static, pass_fading};
