#include "io/usrp/resample.h"

#include <math.h>
#include <stdlib.h>

#include <liquid/liquid.h>

#include "core/error.h"
#include "core/memory.h"

/* The filter passes 0.38 of the lower rate, and stops from 0.62. */
#define CUTOFF 0.495
#define STOP_BAND_DB 60.0F
enum { HALF_LENGTH = 8, PHASES = 1024 };

typedef struct resampler {
    bxp_transport transport;
    bxp_transport *inner;
    double ratio;            /* samples out for each one in */
    size_t channels, length; /* of the filter, in input samples */
    bool holds_samples;
    resamp_crcf filters[BXP_MAX_CHANNELS];
    bxp_cf32 *plane_in, *plane_out, *output;
    bxp_pool pool;
} resampler;

/* Takes zeros if `input` is NULL, and gives the number of bytes in `output`. */
static size_t resample(resampler *self, const bxp_cf32 *input, size_t count)
{
    unsigned made = 0;
    for (size_t channel = 0; channel < self->channels; channel++) {
        for (size_t i = 0; i < count; i++)
            self->plane_in[i] = input ? input[i * self->channels + channel] : (bxp_cf32){0, 0};
        resamp_crcf_execute_block(self->filters[channel], (liquid_float_complex *)self->plane_in,
                                  count, (liquid_float_complex *)self->plane_out, &made);
        for (size_t i = 0; i < made; i++)
            self->output[i * self->channels + channel] = self->plane_out[i];
    }
    return made * self->channels * sizeof(bxp_cf32);
}

static bxp_status resampler_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                                 bxp_error *error)
{
    resampler *self = (resampler *)transport;
    const bxp_status status = self->inner->read(self->inner, timeout, chunk, error);
    chunk->count =
        resample(self, chunk->items, chunk->count / bxp_endpoint_item_size(transport->endpoint));
    chunk->items = self->output;
    return status;
}

static bxp_status pass_on(resampler *self, const bxp_cf32 *input, size_t count, bxp_error *error)
{
    const size_t size = resample(self, input, count);
    self->holds_samples = input;
    return self->inner->write(self->inner, (const uint8_t *)self->output, size, error);
}

static bxp_status resampler_write(bxp_transport *transport, const uint8_t *bytes, size_t count,
                                  bxp_error *error)
{
    return pass_on((resampler *)transport, (const bxp_cf32 *)bytes,
                   count / bxp_endpoint_item_size(transport->endpoint), error);
}

static bxp_status resampler_pause(bxp_transport *transport, bxp_error *error)
{
    resampler *self = (resampler *)transport;
    const bxp_status status =
        self->holds_samples ? pass_on(self, NULL, self->length, error) : BXP_OK;
    return status == BXP_OK ? self->inner->pause(self->inner, error) : status;
}

static bxp_status resampler_finish(bxp_transport *transport, bxp_error *error)
{
    bxp_transport *inner = ((resampler *)transport)->inner;
    return inner->finish(inner, error);
}

static void resampler_destroy(bxp_transport *transport)
{
    resampler *self = (resampler *)transport;
    self->inner->destroy(self->inner);
    for (size_t channel = 0; channel < self->channels && self->filters[channel]; channel++)
        resamp_crcf_destroy(self->filters[channel]);
    bxp_pool_free(&self->pool);
    free(self);
}

static bool make_filters(resampler *self)
{
    const double narrowing = fmin(self->ratio, 1);
    const unsigned half_length = (unsigned)ceil(HALF_LENGTH / narrowing);
    self->length = 2 * half_length;
    self->filters[0] =
        resamp_crcf_create((float)self->ratio, half_length, (float)(CUTOFF * narrowing),
                           STOP_BAND_DB, (unsigned)(PHASES * narrowing));
    for (size_t channel = 1; channel < self->channels && self->filters[channel - 1]; channel++)
        self->filters[channel] = resamp_crcf_copy(self->filters[0]); /* designing one is slow */
    return self->filters[self->channels - 1];
}

bxp_status bxp_resample_attach(bxp_endpoint *endpoint, double transport_rate, size_t block,
                               bxp_error *error)
{
    bxp_transport *inner = endpoint->transport;
    const bxp_transport methods = {.read = resampler_read,
                                   .write = resampler_write,
                                   .pause = resampler_pause,
                                   .finish = resampler_finish,
                                   .destroy = resampler_destroy,
                                   .drains = inner->drains};
    resampler *self = bxp_endpoint_attach(endpoint, sizeof *self, &methods);
    if (!self)
        return bxp_fail_memory(error);
    self->inner = inner;
    self->channels = endpoint->info.channels;
    const double speed_up = transport_rate / endpoint->info.rate;
    self->ratio = endpoint->is_sink ? speed_up : 1 / speed_up;

    /* The filter's phase can add a sample to a block's output, and its rounded step another. */
    const size_t most_in = endpoint->is_sink ? (size_t)((double)(block - 2) / self->ratio) : block;
    const size_t most_out = (size_t)ceil((double)most_in * self->ratio) + 2;
    endpoint->largest_write = most_in * bxp_endpoint_item_size(endpoint);
    self->plane_in = bxp_pool_allocate(&self->pool, most_in, sizeof(bxp_cf32));
    self->plane_out = bxp_pool_allocate(&self->pool, most_out, sizeof(bxp_cf32));
    self->output = bxp_pool_allocate(&self->pool, most_out * self->channels, sizeof(bxp_cf32));
    return self->pool.failed || !make_filters(self) ? bxp_fail_memory(error) : BXP_OK;
}
