#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "io/usrp/device.h"

#define LATENCY 0.005 /* seconds of samples asked for at a time */

typedef struct receiver {
    bxp_usrp usrp;
    uhd_rx_streamer_handle streamer;
    uhd_rx_metadata_handle metadata;
    bool streaming;
    double heard;       /* when samples last came, by the host's clock */
    bool knows_time;    /* of the next sample, */
    bxp_usrp_time next; /* by the radio's */
} receiver;

/* Several channels are aligned only if they start at a stated time. */
static bxp_status start(receiver *self, bxp_error *error)
{
    const bxp_usrp *usrp = &self->usrp;
    const bool now = usrp->channel_count == 1;
    bxp_usrp_time time = {0};
    const bxp_status status = now ? BXP_OK : bxp_usrp_soon(usrp, &time, error);
    if (status != BXP_OK)
        return status;
    const uhd_stream_cmd_t command = {UHD_STREAM_MODE_START_CONTINUOUS, 0, now, time.seconds,
                                      time.fraction};
    self->streaming = true;
    return bxp_usrp_check(usrp,
                          usrp->uhd.uhd_rx_streamer_issue_stream_cmd(self->streamer, &command),
                          "start receiving", error);
}

/* Faults in the stream come back as success, with a code in the metadata. */
static bxp_status handle_fault(receiver *self, bxp_error *error)
{
    const bxp_uhd *uhd = &self->usrp.uhd;
    bxp_endpoint *endpoint = self->usrp.transport.endpoint;
    uhd_rx_metadata_error_code_t code = UHD_RX_METADATA_ERROR_CODE_NONE;
    bool out_of_sequence = false;
    uhd->uhd_rx_metadata_error_code(self->metadata, &code);
    uhd->uhd_rx_metadata_out_of_sequence(self->metadata, &out_of_sequence);
    if (code == UHD_RX_METADATA_ERROR_CODE_LATE_COMMAND) {
        BXP_ENDPOINT_COUNT(endpoint, late_packets, 1);
        return start(self, error);
    }
    if (code == UHD_RX_METADATA_ERROR_CODE_OVERFLOW && !out_of_sequence)
        BXP_ENDPOINT_COUNT(endpoint, overflows, 1);
    else if (code != UHD_RX_METADATA_ERROR_CODE_NONE && code != UHD_RX_METADATA_ERROR_CODE_TIMEOUT)
        BXP_ENDPOINT_COUNT(endpoint, sequence_errors, 1);
    return BXP_OK;
}

static void follow_time(receiver *self, size_t count)
{
    const bxp_usrp *usrp = &self->usrp;
    bool has_time = false;
    bxp_usrp_time time = {0};
    usrp->uhd.uhd_rx_metadata_has_time_spec(self->metadata, &has_time);
    usrp->uhd.uhd_rx_metadata_time_spec(self->metadata, &time.seconds, &time.fraction);
    const double missing = round(bxp_usrp_time_since(time, self->next) * usrp->rate);
    if (has_time && self->knows_time && missing > 0) {
        BXP_ENDPOINT_COUNT(usrp->transport.endpoint, gaps, 1);
        BXP_ENDPOINT_COUNT(usrp->transport.endpoint, gap_items, (uint64_t)missing);
    }
    self->knows_time = has_time;
    self->next = bxp_usrp_time_after(time, (double)count / usrp->rate);
}

static const bxp_cf32 *interleave(const bxp_usrp *usrp, size_t count)
{
    if (usrp->channel_count == 1)
        return usrp->planes;
    for (size_t channel = 0; channel < usrp->channel_count; channel++)
        for (size_t i = 0; i < count; i++)
            usrp->interleaved[i * usrp->channel_count + channel] =
                usrp->planes[channel * BXP_USRP_BLOCK + i];
    return usrp->interleaved;
}

static bxp_status receiver_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                                bxp_error *error)
{
    receiver *self = (receiver *)transport;
    const bxp_usrp *usrp = &self->usrp;
    void *planes[BXP_MAX_CHANNELS];
    for (size_t channel = 0; channel < usrp->channel_count; channel++)
        planes[channel] = usrp->planes + channel * BXP_USRP_BLOCK;
    const size_t wanted = (size_t)fmin(ceil(LATENCY * usrp->rate), BXP_USRP_BLOCK);
    size_t count = 0;
    bxp_status status =
        bxp_usrp_check(usrp,
                       usrp->uhd.uhd_rx_streamer_recv(self->streamer, planes, wanted,
                                                      &self->metadata, timeout, false, &count),
                       "receive", error);
    if (status == BXP_OK)
        status = handle_fault(self, error);
    if (status != BXP_OK)
        return status;
    if (count == 0)
        return bxp_io_now() - self->heard < BXP_USRP_SILENCE
                   ? BXP_OK
                   : bxp_endpoint_fail(transport->endpoint, error, BXP_ERROR_IO,
                                       "the radio has sent no samples for %g seconds",
                                       BXP_USRP_SILENCE);
    self->heard = bxp_io_now();
    follow_time(self, count);
    *chunk = (bxp_chunk){.items = interleave(usrp, count),
                         .count = count * bxp_endpoint_item_size(transport->endpoint)};
    return BXP_OK;
}

static void receiver_destroy(bxp_transport *transport)
{
    receiver *self = (receiver *)transport;
    const bxp_uhd *uhd = &self->usrp.uhd;
    const uhd_stream_cmd_t stop = {UHD_STREAM_MODE_STOP_CONTINUOUS, 0, true, 0, 0};
    if (self->streaming)
        uhd->uhd_rx_streamer_issue_stream_cmd(self->streamer, &stop);
    if (self->metadata)
        uhd->uhd_rx_metadata_free(&self->metadata);
    if (self->streamer)
        uhd->uhd_rx_streamer_free(&self->streamer);
    bxp_usrp_release(&self->usrp);
    free(self);
}

bxp_status bxp_usrp_open_source(bxp_endpoint *endpoint, const char *arguments, bxp_error *error)
{
    const bxp_transport methods = {.read = receiver_read, .destroy = receiver_destroy};
    receiver *self = bxp_endpoint_attach(endpoint, sizeof *self, &methods);
    if (!self)
        return bxp_fail_memory(error);
    bxp_usrp *usrp = &self->usrp;
    bxp_status status = bxp_usrp_set_up(usrp, arguments, error);
    if (status != BXP_OK)
        return status;
    if (usrp->uhd.uhd_rx_streamer_make(&self->streamer) != UHD_ERROR_NONE ||
        usrp->uhd.uhd_rx_metadata_make(&self->metadata) != UHD_ERROR_NONE)
        return bxp_fail_memory(error);
    uhd_stream_args_t stream = bxp_usrp_stream_arguments(usrp);
    status = bxp_usrp_check(usrp,
                            usrp->uhd.uhd_usrp_get_rx_stream(usrp->device, &stream, self->streamer),
                            "set up its stream", error);
    if (status == BXP_OK)
        status = start(self, error);
    self->heard = bxp_io_now();
    if (status == BXP_OK)
        bxp_endpoint_notify(endpoint, "receiving at %.10g MHz", endpoint->info.frequency / 1e6);
    return status;
}
