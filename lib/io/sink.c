#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "core/memory.h"
#include "io/open.h"

enum { CONVERTED_BYTES = 1 << 16 };

#define PACING_SLACK 0.002 /* seconds that a paced sink may run ahead, or make up after a stall */

struct bxp_sink {
    bxp_endpoint endpoint;
    double due; /* when a paced sink's next sample may leave */
    bool finished;
    _Alignas(BXP_ALIGNMENT) uint8_t converted[CONVERTED_BYTES];
};

bxp_sink *bxp_sink_create(const char *name, const bxp_endpoint_settings *settings, bxp_error *error)
{
    bxp_sink *sink = bxp_allocate(1, sizeof *sink);
    if (!sink) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (bxp_endpoint_open(&sink->endpoint, name, true, settings, error) == BXP_OK)
        return sink;
    bxp_sink_destroy(sink);
    return NULL;
}

void bxp_sink_destroy(bxp_sink *sink)
{
    if (sink)
        bxp_endpoint_close(&sink->endpoint);
    free(sink);
}

static void keep_pace(bxp_sink *sink, size_t count)
{
    const double now = bxp_io_now();
    if (sink->due > now + PACING_SLACK)
        bxp_io_sleep(sink->due - now);
    sink->due = fmax(sink->due, now - PACING_SLACK) + (double)count / sink->endpoint.info.rate;
}

static bool needs_converting(const bxp_endpoint *endpoint)
{
    return bxp_endpoint_is_iq(endpoint) && !bxp_sample_format_is_native(endpoint->format);
}

static bxp_status write_piece(bxp_sink *sink, const void *items, size_t count, bxp_error *error)
{
    bxp_endpoint *endpoint = &sink->endpoint;
    if (needs_converting(endpoint)) {
        const size_t clipped = bxp_samples_encode(endpoint->format, items,
                                                  count * endpoint->info.channels, sink->converted);
        BXP_ENDPOINT_COUNT(endpoint, clipped_samples, clipped);
        items = sink->converted;
    }
    if (endpoint->paced)
        keep_pace(sink, count);
    const bxp_status status = endpoint->transport->write(
        endpoint->transport, items, count * bxp_endpoint_item_size(endpoint), error);
    if (status == BXP_OK)
        BXP_ENDPOINT_COUNT(endpoint, items, count);
    return status;
}

bxp_status bxp_sink_write(bxp_sink *sink, const void *items, size_t count, bxp_error *error)
{
    const bxp_endpoint *endpoint = &sink->endpoint;
    if (sink->finished)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID, "written after its finish");
    if (count == 0)
        return endpoint->info.largest_message ? write_piece(sink, "", 0, error) : BXP_OK;

    const size_t room = needs_converting(endpoint) ? CONVERTED_BYTES : SIZE_MAX;
    const size_t most = BXP_MIN(room, endpoint->largest_write) / bxp_endpoint_item_size(endpoint);
    const size_t stride =
        bxp_endpoint_is_iq(endpoint) ? endpoint->info.channels * sizeof(bxp_cf32) : 1;
    bxp_status status = BXP_OK;
    for (size_t done = 0, length; done < count && status == BXP_OK; done += length) {
        length = BXP_MIN(count - done, most);
        status = write_piece(sink, (const uint8_t *)items + done * stride, length, error);
    }
    return status;
}

bxp_status bxp_sink_pause(bxp_sink *sink, bxp_error *error)
{
    bxp_transport *transport = sink->endpoint.transport;
    return transport->pause && !sink->finished ? transport->pause(transport, error) : BXP_OK;
}

bxp_status bxp_sink_finish(bxp_sink *sink, bxp_error *error)
{
    bxp_transport *transport = sink->endpoint.transport;
    bxp_status status = bxp_sink_pause(sink, error);
    if (status == BXP_OK && transport->finish && !sink->finished)
        status = transport->finish(transport, error);
    sink->finished = true;
    return status;
}

const bxp_endpoint_info *bxp_sink_info(const bxp_sink *sink)
{
    return &sink->endpoint.info;
}

void bxp_sink_get_stats(const bxp_sink *sink, bxp_endpoint_stats *stats, size_t size)
{
    bxp_endpoint_get_stats(&sink->endpoint, stats, size);
}
