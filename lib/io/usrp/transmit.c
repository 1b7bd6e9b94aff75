#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"
#include "io/usrp/device.h"

/* Peaks between samples exceed those on them, and the radio's interpolators must not clip. */
#define BACK_OFF 0.7F

/* Zeros before and after a burst, while the front end switches and the filters empty. */
enum { GUARD_SAMPLES = 256 };

#define SEND_TIMEOUT 1.0      /* seconds */
#define CONFIRMATION_TIME 1.0 /* seconds to wait, past the last burst's end, for its receipt */

typedef struct transmitter {
    bxp_usrp usrp;
    uhd_tx_streamer_handle streamer;
    uhd_tx_metadata_handle first, middle, last; /* for the packets of a burst */
    uhd_async_metadata_handle event;
    bool in_burst;
    uint64_t burst_samples, unconfirmed; /* the radio confirms a burst once on each channel */
    bxp_usrp_time burst_start;           /* with several channels */
} transmitter;

static void count_event(transmitter *self)
{
    bxp_endpoint *endpoint = self->usrp.transport.endpoint;
    uhd_async_metadata_event_code_t code = UHD_ASYNC_METADATA_EVENT_CODE_USER_PAYLOAD;
    self->usrp.uhd.uhd_async_metadata_event_code(self->event, &code);
    switch (code) {
    case UHD_ASYNC_METADATA_EVENT_CODE_BURST_ACK:
        self->unconfirmed -= self->unconfirmed > 0;
        break;
    case UHD_ASYNC_METADATA_EVENT_CODE_UNDERFLOW:
    case UHD_ASYNC_METADATA_EVENT_CODE_UNDERFLOW_IN_PACKET:
        BXP_ENDPOINT_COUNT(endpoint, underflows, 1);
        break;
    case UHD_ASYNC_METADATA_EVENT_CODE_TIME_ERROR:
        BXP_ENDPOINT_COUNT(endpoint, late_packets, 1);
        break;
    case UHD_ASYNC_METADATA_EVENT_CODE_SEQ_ERROR:
    case UHD_ASYNC_METADATA_EVENT_CODE_SEQ_ERROR_IN_BURST:
        BXP_ENDPOINT_COUNT(endpoint, sequence_errors, 1);
        break;
    default:
        break;
    }
}

static bool take_event(transmitter *self, double timeout)
{
    bool valid = false;
    self->usrp.uhd.uhd_tx_streamer_recv_async_msg(self->streamer, &self->event, timeout, &valid);
    if (valid)
        count_event(self);
    return valid;
}

/* Sends the planes' first samples. After a short send the burst has started, but has not ended. */
static bxp_status send_planes(transmitter *self, size_t count, uhd_tx_metadata_handle metadata,
                              bxp_error *error)
{
    const bxp_usrp *usrp = &self->usrp;
    const void *planes[BXP_MAX_CHANNELS];
    double progressed = bxp_io_now();
    for (size_t done = 0, sent = 0; done < count; done += sent) {
        for (size_t channel = 0; channel < usrp->channel_count; channel++)
            planes[channel] = usrp->planes + channel * BXP_USRP_BLOCK + done;
        if (done && metadata == self->first)
            metadata = self->middle;
        const uhd_error result = usrp->uhd.uhd_tx_streamer_send(
            self->streamer, planes, count - done, &metadata, SEND_TIMEOUT, &sent);
        if (result != UHD_ERROR_NONE)
            return bxp_usrp_check(usrp, result, "transmit", error);
        if (sent)
            progressed = bxp_io_now();
        else if (bxp_io_now() - progressed > BXP_USRP_SILENCE)
            return bxp_endpoint_fail(usrp->transport.endpoint, error, BXP_ERROR_IO,
                                     "the radio has taken no samples for %g seconds",
                                     BXP_USRP_SILENCE);
    }
    self->burst_samples += count;
    while (take_event(self, 0)) {
    }
    return BXP_OK;
}

static bxp_status send_guard(transmitter *self, uhd_tx_metadata_handle metadata, bxp_error *error)
{
    for (size_t channel = 0; channel < self->usrp.channel_count; channel++)
        memset(self->usrp.planes + channel * BXP_USRP_BLOCK, 0, GUARD_SAMPLES * sizeof(bxp_cf32));
    return send_planes(self, GUARD_SAMPLES, metadata, error);
}

/* Several channels are aligned only in a timed burst, which must not overlap the one before. */
static bxp_status choose_start_time(transmitter *self, bxp_error *error)
{
    const bxp_usrp *usrp = &self->usrp;
    const bxp_usrp_time free_from = bxp_usrp_time_after(
        self->burst_start, (double)(self->burst_samples + GUARD_SAMPLES) / usrp->rate);
    const bxp_status status = bxp_usrp_soon(usrp, &self->burst_start, error);
    if (bxp_usrp_time_since(free_from, self->burst_start) > 0)
        self->burst_start = free_from;
    return status;
}

static bxp_status start_burst(transmitter *self, bxp_error *error)
{
    const bxp_uhd *uhd = &self->usrp.uhd;
    const bool timed = self->usrp.channel_count > 1;
    const bxp_status status = timed ? choose_start_time(self, error) : BXP_OK;
    if (status != BXP_OK)
        return status;
    if (self->first) /* metadata cannot be changed, only made anew */
        uhd->uhd_tx_metadata_free(&self->first);
    self->first = NULL;
    if (uhd->uhd_tx_metadata_make(&self->first, timed, self->burst_start.seconds,
                                  self->burst_start.fraction, true, false) != UHD_ERROR_NONE)
        return bxp_fail_memory(error);
    self->in_burst = true;
    self->burst_samples = 0;
    return send_guard(self, self->first, error);
}

static bxp_status transmitter_write(bxp_transport *transport, const uint8_t *bytes, size_t count,
                                    bxp_error *error)
{
    transmitter *self = (transmitter *)transport;
    const bxp_usrp *usrp = &self->usrp;
    const bxp_status status = self->in_burst ? BXP_OK : start_burst(self, error);
    if (status != BXP_OK)
        return status;
    const size_t channels = usrp->channel_count,
                 items = count / bxp_endpoint_item_size(transport->endpoint);
    bxp_cf32 *limited = channels == 1 ? usrp->planes : usrp->interleaved;
    BXP_ENDPOINT_COUNT(
        transport->endpoint, clipped_samples,
        bxp_samples_limit((const bxp_cf32 *)bytes, items * channels, BACK_OFF, limited));
    for (size_t channel = 0; channel < channels && channels > 1; channel++)
        for (size_t i = 0; i < items; i++)
            usrp->planes[channel * BXP_USRP_BLOCK + i] = limited[i * channels + channel];
    return send_planes(self, items, self->middle, error);
}

static bxp_status transmitter_pause(bxp_transport *transport, bxp_error *error)
{
    transmitter *self = (transmitter *)transport;
    if (!self->in_burst)
        return BXP_OK;
    self->in_burst = false;
    self->unconfirmed += self->usrp.channel_count;
    return send_guard(self, self->last, error);
}

/* Closing the device would cut off what it still holds. A burst that was late is not confirmed. */
static bxp_status transmitter_finish(bxp_transport *transport, bxp_error *error)
{
    transmitter *self = (transmitter *)transport;
    (void)error;
    const double held = fmin((double)self->burst_samples / self->usrp.rate, BXP_USRP_SILENCE);
    const double deadline = bxp_io_now() + BXP_USRP_LEAD + held + CONFIRMATION_TIME;
    while (self->unconfirmed && bxp_io_now() < deadline)
        take_event(self, BXP_WAIT_SLICE);
    return BXP_OK;
}

static void transmitter_destroy(bxp_transport *transport)
{
    transmitter *self = (transmitter *)transport;
    const bxp_uhd *uhd = &self->usrp.uhd;
    transmitter_pause(transport, NULL);
    uhd_tx_metadata_handle *const metadata[] = {&self->first, &self->middle, &self->last};
    for (size_t i = 0; i < BXP_COUNT_OF(metadata); i++)
        if (*metadata[i])
            uhd->uhd_tx_metadata_free(metadata[i]);
    if (self->event)
        uhd->uhd_async_metadata_free(&self->event);
    if (self->streamer)
        uhd->uhd_tx_streamer_free(&self->streamer);
    bxp_usrp_release(&self->usrp);
    free(self);
}

bxp_status bxp_usrp_open_sink(bxp_endpoint *endpoint, const char *arguments, bxp_error *error)
{
    const bxp_transport methods = {.write = transmitter_write,
                                   .pause = transmitter_pause,
                                   .finish = transmitter_finish,
                                   .destroy = transmitter_destroy};
    transmitter *self = bxp_endpoint_attach(endpoint, sizeof *self, &methods);
    if (!self)
        return bxp_fail_memory(error);
    bxp_usrp *usrp = &self->usrp;
    const bxp_uhd *uhd = &usrp->uhd;
    const bxp_status status = bxp_usrp_set_up(usrp, arguments, error);
    if (status != BXP_OK)
        return status;
    if (uhd->uhd_tx_streamer_make(&self->streamer) != UHD_ERROR_NONE ||
        uhd->uhd_async_metadata_make(&self->event) != UHD_ERROR_NONE ||
        uhd->uhd_tx_metadata_make(&self->middle, false, 0, 0, false, false) != UHD_ERROR_NONE ||
        uhd->uhd_tx_metadata_make(&self->last, false, 0, 0, false, true) != UHD_ERROR_NONE)
        return bxp_fail_memory(error);
    uhd_stream_args_t stream = bxp_usrp_stream_arguments(usrp);
    return bxp_usrp_check(usrp, uhd->uhd_usrp_get_tx_stream(usrp->device, &stream, self->streamer),
                          "set up its stream", error);
}
