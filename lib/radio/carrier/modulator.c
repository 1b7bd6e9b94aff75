/* Frames to root-raised-cosine bursts. */
#include <string.h>

#include "core/error.h"
#include "radio/carrier/layout.h"
#include "radio/carrier/pulse.h"
#include "radio/waveform.h"

enum { HISTORY = 2 * BXP_PULSE_REACH }; /* symbols whose pulses are still sounding */

typedef struct modulator {
    bxp_waveform_sender base;
    bxp_pool pool;
    bxp_pulse pulse;
    const float complex *known;
    float complex *symbols; /* the history, then a frame */
    float complex *samples;
    size_t last_cells; /* of the latest frame; 0 between bursts */
} modulator;

/* Shapes the `count` symbols that follow the history. */
static void send(modulator *self, size_t count, bxp_tx_output *output)
{
    bxp_pulse_shape(&self->pulse, self->symbols + BXP_PULSE_REACH, count,
                    self->samples + output->count);
    memmove(self->symbols, self->symbols + count, HISTORY * sizeof *self->symbols);
    output->samples = (const bxp_cf32 *)self->samples;
    output->count += count * self->pulse.samples_per_symbol;
}

static void place_among_pilots(const bxp_cf32 *symbols, size_t count, float complex *frame)
{
    for (size_t done = 0, run; done < count; done += run) {
        run = BXP_MIN(bxp_payload_run(done), count - done);
        memcpy(frame + bxp_payload_position(done), symbols + done, run * sizeof *frame);
    }
}

static void add_frame(bxp_waveform_sender *base, const uint8_t *header, const bxp_cf32 *symbols,
                      const bxp_payload_shape *shape, bxp_tx_output *output)
{
    modulator *self = (modulator *)base;
    const size_t vectors = shape->vectors, cells = bxp_frame_cells(vectors, !shape->differential);
    float complex *frame = self->symbols + HISTORY;
    memcpy(frame, self->known, cells * BXP_CELL * sizeof *frame);
    bxp_place_header(header, self->known, frame);
    if (shape->differential)
        memcpy(frame + BXP_TRAINING_SYMBOLS, symbols, vectors * sizeof *frame);
    else
        place_among_pilots(symbols, vectors, frame);
    send(self, cells * BXP_CELL, output);
    output->starts_burst = self->last_cells == 0;
    self->last_cells = cells;
}

static void end_burst(bxp_waveform_sender *base, bxp_tx_output *output)
{
    modulator *self = (modulator *)base;
    if (self->last_cells == 0)
        return;
    const size_t count = BXP_PULSE_REACH + bxp_tail_symbols(self->last_cells);
    memset(self->symbols + HISTORY, 0, count * sizeof *self->symbols);
    send(self, count, output);
    output->ends_burst = true;
    self->last_cells = 0;
}

static void destroy(bxp_waveform_sender *base)
{
    bxp_pool_free(&((modulator *)base)->pool);
}

bxp_waveform_sender *bxp_carrier_modulator_create(const bxp_waveform_settings *settings,
                                                  bxp_error *error)
{
    const size_t cells = bxp_frame_cells(settings->max_vectors, true);
    const size_t longest = cells * BXP_CELL + BXP_PULSE_REACH + bxp_tail_symbols(cells);
    bxp_pool pool = {0};
    modulator *self = bxp_pool_allocate(&pool, 1, sizeof *self);
    if (self) {
        self->base = (bxp_waveform_sender){1, add_frame, end_burst, destroy};
        bxp_pulse_init(&self->pulse, bxp_dsp_at(bxp_simd_best()), settings->samples_per_symbol,
                       settings->amplitude, &pool);
        self->known = bxp_known_symbols(cells, &pool);
        self->symbols = bxp_pool_allocate(&pool, HISTORY + longest, sizeof *self->symbols);
        self->samples =
            bxp_pool_allocate(&pool, longest * settings->samples_per_symbol, sizeof *self->samples);
        self->pool = pool;
    }
    if (self && !pool.failed)
        return &self->base;
    bxp_pool_free(&pool);
    bxp_fail_memory(error);
    return NULL;
}
