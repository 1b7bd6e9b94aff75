#include "io/open.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/sized.h"
#include "io/recording.h"

#define RADIO_PREFIX "uhd:"

void bxp_endpoint_defaults(bxp_endpoint_settings *settings, size_t size)
{
    const bxp_endpoint_settings defaults = {.rate = NAN, .frequency = NAN, .gain_db = NAN};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bxp_status read_channel_list(bxp_endpoint *endpoint, bxp_error *error)
{
    const char *list = endpoint->settings.channel_list;
    uint64_t seen = 0;
    for (const char *rest = list; rest;) {
        char *end;
        const unsigned long channel = strtoul(rest, &end, 10);
        if (end == rest || (*end && *end != ',') || channel >= BXP_MAX_CHANNELS ||
            (seen >> channel & 1))
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "the channel list must hold different numbers from 0 to %d, such as "
                            "0,1, not '%.60s'",
                            BXP_MAX_CHANNELS - 1, list);
        seen |= UINT64_C(1) << channel;
        endpoint->picks[endpoint->pick_count++] = (unsigned)channel;
        rest = *end ? end + 1 : NULL;
    }
    const unsigned wanted = endpoint->settings.channels;
    if (list && wanted && endpoint->pick_count != wanted)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the channel list must name one channel for each antenna (%u), not '%s'",
                        wanted, list);
    return BXP_OK;
}

static bxp_status check_settings(const bxp_endpoint *endpoint, bxp_error *error)
{
    const bxp_endpoint_settings *settings = &endpoint->settings;
    if (settings->channels > BXP_MAX_CHANNELS)
        return bxp_fail(error, BXP_ERROR_LIMIT, "channels must be at most %d, not %u",
                        BXP_MAX_CHANNELS, settings->channels);
    if (settings->rate < 1 || isinf(settings->rate))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the rate must be at least 1 sample a second, not %g", settings->rate);
    if (isinf(settings->frequency) || isinf(settings->gain_db))
        return bxp_fail(error, BXP_ERROR_INVALID, "the frequency and gain must be finite");
    if (!starts_with(endpoint->name, RADIO_PREFIX) &&
        (!isnan(settings->gain_db) || settings->antenna || settings->clock_source ||
         settings->time_source))
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "gain, antenna, clock source and time source are for a radio "
                                 "(uhd:ARGS), which this is not");
    return BXP_OK;
}

static bxp_status open_radio(bxp_endpoint *endpoint, bxp_error *error)
{
    if (!bxp_endpoint_is_iq(endpoint))
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "a radio carries IQ, not bytes");
#ifdef BXP_HAVE_UHD
    return bxp_usrp_open(endpoint, endpoint->name + strlen(RADIO_PREFIX), error);
#else
    return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                             "this build has no UHD support; rebuild with -DBOXPLUS_UHD=ON");
#endif
}

static bxp_status open_zeromq(bxp_endpoint *endpoint, bxp_address *address, bxp_error *error)
{
#ifdef BXP_HAVE_ZEROMQ
    return bxp_zeromq_open(endpoint, address, error);
#else
    (void)address;
    return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                             "this build has no ZeroMQ support; rebuild with -DBOXPLUS_ZEROMQ=ON");
#endif
}

static bxp_status open_socket(bxp_endpoint *endpoint, bxp_error *error)
{
    const char *format = endpoint->settings.format;
    if (format && !bxp_sample_format_parse(format, &endpoint->format))
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "a socket's format must be cf32, sc16, sc8, cu8 or a complex "
                                 "SigMF datatype, not '%.60s'",
                                 format);
    bxp_address address;
    const bxp_status status = bxp_address_parse(&address, endpoint->name, error);
    if (status != BXP_OK)
        return status;
    if (strcmp(address.scheme, "tcp") == 0)
        return bxp_tcp_open(endpoint, &address, error);
    if (strcmp(address.scheme, "udp") == 0)
        return bxp_udp_open(endpoint, &address, error);
    return open_zeromq(endpoint, &address, error);
}

/* A list such as 0,1,2 picks nothing, and only says how many there are. */
static bool only_counts_channels(const bxp_endpoint *endpoint)
{
    for (unsigned i = 0; i < endpoint->pick_count; i++)
        if (endpoint->picks[i] != i)
            return false;
    return endpoint->pick_count > 1;
}

static bxp_status open_transport(bxp_endpoint *endpoint, bxp_error *error)
{
    if (starts_with(endpoint->name, RADIO_PREFIX))
        return open_radio(endpoint, error);
    const bool is_socket = bxp_is_address(endpoint->name);
    if (!is_socket && !endpoint->is_sink)
        return bxp_recording_open_input(endpoint, error);
    if (endpoint->pick_count && !only_counts_channels(endpoint))
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "only a radio or a recording being read can pick channels; here a "
                                 "list must name all of several in order, such as 0,1");
    endpoint->pick_count = 0;
    return is_socket ? open_socket(endpoint, error) : bxp_recording_open_output(endpoint, error);
}

bxp_status bxp_endpoint_open(bxp_endpoint *endpoint, const char *name, bool is_sink,
                             const bxp_endpoint_settings *settings, bxp_error *error)
{
    if (!name || !*name)
        return bxp_fail(error, BXP_ERROR_INVALID, "the %s has an empty name",
                        is_sink ? "output" : "input");
    if (strlen(name) >= sizeof endpoint->name)
        return bxp_fail(error, BXP_ERROR_LIMIT, "the name '%.60s...' is longer than %zu bytes",
                        name, sizeof endpoint->name - 1);
    memcpy(endpoint->name, name, strlen(name) + 1);
    endpoint->is_sink = is_sink;

    bxp_endpoint_settings *ours = &endpoint->settings;
    bxp_endpoint_defaults(ours, sizeof *ours);
    bxp_status status = bxp_take_settings(ours, sizeof *ours, settings, error);
    if (status == BXP_OK)
        status = check_settings(endpoint, error);
    if (status == BXP_OK)
        status = read_channel_list(endpoint, error);
    if (status != BXP_OK)
        return status;

    const unsigned channels = endpoint->pick_count ? endpoint->pick_count : ours->channels;
    endpoint->stored_channels = channels ? channels : 1;
    endpoint->format = BXP_NATIVE_CF32;
    endpoint->largest_write = SIZE_MAX;
    endpoint->info = (bxp_endpoint_info){.kind = BXP_ENDPOINT_ENDLESS,
                                         .channels = endpoint->stored_channels,
                                         .rate = ours->rate,
                                         .frequency = ours->frequency};
    return open_transport(endpoint, error);
}

void bxp_endpoint_close(bxp_endpoint *endpoint)
{
    if (endpoint->transport)
        endpoint->transport->destroy(endpoint->transport);
    free(endpoint->path);
    free(endpoint->description);
}
