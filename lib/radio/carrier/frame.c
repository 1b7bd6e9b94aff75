#include "radio/carrier/frame.h"

#include <string.h>

#include "core/error.h"
#include "radio/carrier/layout.h"

static const float least_benefit = 0.99F; /* a noise factor that is worth the cancelling */

static void restart_cell(bxp_carrier_frame *frame, size_t cell)
{
    const size_t pilot = cell * BXP_CELL + BXP_PILOT_PLACE;
    frame->tracker.evidence[cell] = (bxp_evidence){0};
    bxp_tracker_add(&frame->tracker, pilot, frame->known[pilot], 0);
}

static void take_payload(bxp_carrier_frame *frame)
{
    enum { DATA = BXP_CELL - 1, AFTER = DATA - BXP_PILOT_PLACE };
    bxp_tracker *tracker = &frame->tracker;
    bxp_tracker_run(tracker, frame->cells);
    frame->snr = tracker->snr;
    for (size_t cell = BXP_TRAINING_CELLS; cell < frame->cells; cell++) {
        const size_t first = (cell - BXP_TRAINING_CELLS) * DATA;
        float complex symbols[BXP_CELL], *payload = frame->payload + first;
        tracker->dsp->scale_cells(bxp_planar_from(tracker->symbols, (ptrdiff_t)cell * BXP_CELL),
                                  tracker->corrections + cell, 1, symbols);
        memcpy(payload, symbols, BXP_PILOT_PLACE * sizeof *symbols);
        memcpy(payload + BXP_PILOT_PLACE, symbols + BXP_PILOT_PLACE + 1, AFTER * sizeof *symbols);
        const float noise = tracker->noise[cell];
        for (size_t i = 0; i < BXP_CELL; i++) /* one too many, which vectorises */
            frame->noise[first + i] = noise;
    }
}

static void track_by_pilots(bxp_carrier_frame *frame, bxp_planar training)
{
    memcpy(frame->canceller.means.re, training.re, BXP_TRAINING_SYMBOLS * sizeof(float));
    memcpy(frame->canceller.means.im, training.im, BXP_TRAINING_SYMBOLS * sizeof(float));
    bxp_tracker_train(&frame->tracker, training, BXP_TRAINING_CELLS);
    for (size_t cell = BXP_TRAINING_CELLS; cell < frame->cells; cell++)
        restart_cell(frame, cell);
    take_payload(frame);
}

void bxp_carrier_frame_complete(bxp_carrier_frame *frame, bxp_planar training,
                                const bxp_payload_shape *shape)
{
    frame->cells = bxp_frame_cells(shape->vectors, !shape->differential);
    frame->base.symbol_count = shape->vectors;
    const bxp_envelope_input input = {frame->tracker.symbols, training, frame->cells,
                                      shape->energy_variance};
    if (shape->differential)
        frame->snr = bxp_envelope_level(&frame->envelope, &input, frame->payload, frame->noise);
    else
        track_by_pilots(frame, training);
}

static bxp_observation observe(const bxp_received_frame *base, size_t first, size_t count)
{
    const bxp_carrier_frame *frame = (const bxp_carrier_frame *)base;
    return (bxp_observation){.size = sizeof(bxp_observation),
                             .samples = base->symbols + first,
                             .vectors = count,
                             .n0 = 1 / frame->snr,
                             .n0_each = frame->noise + first};
}

/* The symbols outside the span count as unknown, and keep the linear equaliser's values. */
static void cancel_echoes(bxp_carrier_frame *frame, size_t first, size_t count,
                          const bxp_cf32 *means, float variance)
{
    const bxp_tracker *tracker = &frame->tracker;
    const float benefit = bxp_canceller_benefit(&frame->canceller, variance);
    if (!(benefit < least_benefit))
        return;
    const bxp_planar believed = frame->canceller.means;
    for (ptrdiff_t i = BXP_TRAINING_SYMBOLS; i < (ptrdiff_t)frame->cells * BXP_CELL; i++)
        bxp_planar_set(believed, i, i % BXP_CELL == BXP_PILOT_PLACE ? frame->known[i] : 0);
    for (size_t i = 0; i < count; i++)
        bxp_planar_set(believed, (ptrdiff_t)bxp_payload_position(first + i),
                       bxp_complex(means[i].re, means[i].im));
    tracker->dsp->scale_cells(tracker->symbols, tracker->corrections, frame->cells,
                              frame->corrected);
    const float most_noise = 2 / tracker->snr;
    bxp_canceller_run(&frame->canceller, variance, tracker->noise, most_noise, frame->cells,
                      frame->corrected);
    for (size_t i = first; i < first + count; i++)
        if (frame->noise[i] <= most_noise) {
            frame->payload[i] = frame->corrected[bxp_payload_position(i)];
            frame->noise[i] *= benefit;
        }
}

static void refine(bxp_received_frame *base, size_t first, size_t count, const bxp_cf32 *means,
                   const float *variances)
{
    bxp_carrier_frame *frame = (bxp_carrier_frame *)base;
    const size_t last_cell = bxp_payload_position(first + count - 1) / BXP_CELL;
    for (size_t cell = bxp_payload_position(first) / BXP_CELL; cell <= last_cell; cell++)
        restart_cell(frame, cell);
    float variance = 0;
    for (size_t i = 0; i < count; i++) {
        bxp_tracker_add(&frame->tracker, bxp_payload_position(first + i),
                        bxp_complex(means[i].re, means[i].im), variances[i]);
        variance += variances[i];
    }
    take_payload(frame);
    cancel_echoes(frame, first, count, means, variance / (float)count);
}

static void destroy(bxp_received_frame *base)
{
    bxp_carrier_frame *frame = (bxp_carrier_frame *)base;
    bxp_canceller_release(&frame->canceller);
    bxp_pool_free(&frame->pool);
}

bxp_received_frame *bxp_carrier_frame_create(const bxp_dsp *dsp, const float complex *known,
                                             size_t max_cells, bxp_error *error)
{
    bxp_pool pool = {0};
    bxp_carrier_frame *frame = bxp_pool_allocate(&pool, 1, sizeof *frame);
    if (frame) {
        bxp_tracker_init(&frame->tracker, dsp, max_cells, &pool);
        bxp_canceller_init(&frame->canceller, dsp, max_cells, &pool);
        bxp_envelope_init(&frame->envelope, dsp, max_cells, &pool);
        frame->known = known;
        frame->corrected = bxp_pool_allocate(&pool, max_cells * BXP_CELL, sizeof *frame->corrected);
        frame->payload = bxp_pool_allocate(&pool, max_cells * BXP_CELL, sizeof *frame->payload);
        frame->noise = bxp_pool_allocate(&pool, max_cells * BXP_CELL, sizeof *frame->noise);
        frame->base =
            (bxp_received_frame){(const bxp_cf32 *)frame->payload, 0, observe, refine, destroy};
        frame->pool = pool;
        if (!pool.failed)
            return &frame->base;
        destroy(&frame->base);
    }
    bxp_fail_memory(error);
    return NULL;
}
