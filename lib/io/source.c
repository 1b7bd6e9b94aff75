#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/sized.h"
#include "io/open.h"

enum { CONVERTED_SAMPLES = 16384 }; /* at a time, so that they stay in the cache */

struct bxp_source {
    bxp_endpoint endpoint;
    const uint8_t *stored; /* from the transport, and not yet given out */
    size_t stored_bytes;
    bxp_cf32 converted[CONVERTED_SAMPLES];
};

bxp_source *bxp_source_create(const char *name, const bxp_endpoint_settings *settings,
                              bxp_error *error)
{
    bxp_source *source = bxp_allocate(1, sizeof *source);
    if (!source) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (bxp_endpoint_open(&source->endpoint, name, false, settings, error) == BXP_OK)
        return source;
    bxp_source_destroy(source);
    return NULL;
}

void bxp_source_destroy(bxp_source *source)
{
    if (source)
        bxp_endpoint_close(&source->endpoint);
    free(source);
}

static bxp_status await_bytes(bxp_endpoint *endpoint, double timeout, bxp_chunk *chunk,
                              bxp_error *error)
{
    bxp_transport *transport = endpoint->transport;
    const double deadline = bxp_io_now() + timeout;
    do {
        *chunk =
            (bxp_chunk){.ends_input = !transport->drains && bxp_endpoint_should_stop(endpoint)};
        if (chunk->ends_input)
            return BXP_OK;
        const double slice = fmin(fmax(deadline - bxp_io_now(), 0), BXP_WAIT_SLICE);
        const bxp_status status = transport->read(transport, slice, chunk, error);
        if (status != BXP_OK || chunk->count || chunk->ends_message || chunk->ends_input)
            return status;
    } while (bxp_io_now() < deadline);
    return BXP_OK;
}

/* In place, which is safe because no more channels are picked than are stored. */
static void pick_channels(const bxp_endpoint *endpoint, bxp_cf32 *samples, size_t count)
{
    bxp_cf32 picked[BXP_MAX_CHANNELS];
    for (size_t i = 0; i < count; i++) {
        for (unsigned k = 0; k < endpoint->pick_count; k++)
            picked[k] = samples[i * endpoint->stored_channels + endpoint->picks[k]];
        for (unsigned k = 0; k < endpoint->pick_count; k++)
            samples[i * endpoint->pick_count + k] = picked[k];
    }
}

static void give_samples(bxp_source *source, bxp_chunk *chunk)
{
    const bxp_endpoint *endpoint = &source->endpoint;
    const size_t item_size = bxp_endpoint_item_size(endpoint);
    *chunk = (bxp_chunk){.items = source->stored, .count = source->stored_bytes / item_size};
    if (!bxp_sample_format_is_native(endpoint->format) || endpoint->pick_count ||
        (uintptr_t)source->stored % _Alignof(bxp_cf32) != 0) {
        chunk->items = source->converted;
        chunk->count = BXP_MIN(chunk->count, CONVERTED_SAMPLES / endpoint->stored_channels);
        bxp_samples_decode(endpoint->format, source->stored,
                           chunk->count * endpoint->stored_channels, source->converted);
        if (endpoint->pick_count)
            pick_channels(endpoint, source->converted, chunk->count);
    }
    source->stored += chunk->count * item_size;
    source->stored_bytes -= chunk->count * item_size;
}

static bxp_status read_chunk(bxp_source *source, double timeout, bxp_chunk *chunk, bxp_error *error)
{
    bxp_endpoint *endpoint = &source->endpoint;
    if (source->stored_bytes == 0) {
        const bxp_status status = await_bytes(endpoint, timeout, chunk, error);
        if (status != BXP_OK)
            return status;
        source->stored = chunk->items;
        source->stored_bytes = bxp_endpoint_is_iq(endpoint) ? chunk->count : 0;
    }
    if (source->stored_bytes)
        give_samples(source, chunk);
    BXP_ENDPOINT_COUNT(endpoint, items, chunk->count);
    return BXP_OK;
}

bxp_status bxp_source_read(bxp_source *source, double timeout, bxp_chunk *chunk, size_t size,
                           bxp_error *error)
{
    bxp_chunk ours = {0};
    const bxp_status status = read_chunk(source, timeout, &ours, error);
    bxp_give_results(chunk, size, &ours, sizeof ours);
    return status;
}

double bxp_source_backlog(const bxp_source *source)
{
    bxp_transport *transport = source->endpoint.transport;
    return transport->backlog ? transport->backlog(transport) : 0;
}

const bxp_endpoint_info *bxp_source_info(const bxp_source *source)
{
    return &source->endpoint.info;
}

void bxp_source_get_stats(const bxp_source *source, bxp_endpoint_stats *stats, size_t size)
{
    bxp_endpoint_get_stats(&source->endpoint, stats, size);
}
