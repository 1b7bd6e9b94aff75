/* A one-antenna receiver that has not been told its waveform. Both demodulators get the input until
 * one reads a header, and that one then has it alone.
 *
 * To search twice would halve the speed on an idle channel. So after the input's first stretch, the
 * OFDM demodulator gets only the start of each further one.
 */
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"
#include "radio/waveform.h"

enum { STRETCH = 1 << 21, GLANCE = 1 << 15, SHARED = 2048 }; /* samples */
enum { OFDM, CARRIER, LANES };

typedef struct lane {
    bxp_waveform_receiver *demodulator;
    size_t taken; /* of the shared samples */
    uint64_t missed;
    bool finish_due;
} lane;

typedef struct either {
    bxp_waveform_receiver base;
    bxp_rx_stats *stats;
    lane lanes[LANES], *chosen;
    uint64_t position;
    size_t shared_count;
    bxp_cf32 shared[SHARED];
} either;

typedef struct either_frame {
    bxp_received_frame base;
    bxp_received_frame *frames[LANES], *filled;
} either_frame;

/* Gives the lane more of what has come, and tells whether there was any. */
static bool feed(either *self, lane *fed)
{
    bxp_waveform_receiver *demodulator = fed->demodulator;
    if (fed->taken < self->shared_count) {
        fed->taken += demodulator->write(demodulator, self->shared + fed->taken,
                                         self->shared_count - fed->taken);
        self->stats->samples = self->position;
        return true;
    }
    const bool finishes = fed->finish_due;
    if (finishes)
        demodulator->finish(demodulator);
    fed->finish_due = false;
    return finishes;
}

static size_t share(either *self, const bxp_cf32 *samples, size_t count)
{
    self->shared_count = BXP_MIN(count, SHARED - self->position % SHARED);
    if (count > 0)
        memcpy(self->shared, samples, self->shared_count * sizeof *samples);
    for (size_t i = 0; i < LANES; i++)
        self->lanes[i].taken = 0;
    return self->shared_count;
}

static size_t write_samples(bxp_waveform_receiver *base, const bxp_cf32 *samples, size_t count)
{
    either *self = (either *)base;
    for (lane *each = self->lanes; each < self->lanes + LANES; each++)
        if (each->taken < self->shared_count && (!self->chosen || each == self->chosen))
            return 0;
    const uint64_t within = self->position % STRETCH;
    size_t taken;
    if (self->chosen) {
        taken = self->chosen->demodulator->write(self->chosen->demodulator, samples, count);
    } else if (self->position < STRETCH || within < GLANCE) {
        taken = share(self, samples, count);
    } else {
        bxp_waveform_receiver *carrier = self->lanes[CARRIER].demodulator;
        taken = carrier->write(carrier, samples, (size_t)BXP_MIN(count, STRETCH - within));
        self->lanes[OFDM].missed += taken;
    }
    self->stats->samples = self->position += taken;
    return taken;
}

static void finish(bxp_waveform_receiver *base)
{
    for (size_t i = 0; i < LANES; i++)
        ((either *)base)->lanes[i].finish_due = true;
}

static bool read_header(bxp_waveform_receiver *base, uint8_t *header, bxp_signal_quality *quality)
{
    either *self = (either *)base;
    for (lane *each = self->lanes; each < self->lanes + LANES; each++) {
        if (self->chosen && each != self->chosen)
            continue;
        do {
            if (each->demodulator->read_header(each->demodulator, header, quality)) {
                quality->sample_index += each->missed;
                self->chosen = each;
                return true;
            }
        } while (feed(self, each));
    }
    return false;
}

static bool read_payload(bxp_waveform_receiver *base, const bxp_payload_shape *shape,
                         bxp_received_frame *received, bxp_signal_quality *quality)
{
    either *self = (either *)base;
    either_frame *frame = (either_frame *)received;
    bxp_waveform_receiver *demodulator = self->chosen->demodulator;
    frame->filled = frame->frames[self->chosen - self->lanes];
    while (!demodulator->read_payload(demodulator, shape, frame->filled, quality))
        if (!feed(self, self->chosen))
            return false;
    quality->sample_index += self->chosen->missed;
    received->symbols = frame->filled->symbols;
    received->symbol_count = frame->filled->symbol_count;
    return true;
}

static bxp_observation observe(const bxp_received_frame *base, size_t first, size_t count)
{
    const bxp_received_frame *filled = ((const either_frame *)base)->filled;
    return filled->observe(filled, first, count);
}

static void refine(bxp_received_frame *base, size_t first, size_t count, const bxp_cf32 *means,
                   const float *variances)
{
    bxp_received_frame *filled = ((either_frame *)base)->filled;
    filled->refine(filled, first, count, means, variances);
}

static void destroy_frame(bxp_received_frame *base)
{
    either_frame *frame = (either_frame *)base;
    for (size_t i = 0; i < LANES && frame->frames[i]; i++)
        frame->frames[i]->destroy(frame->frames[i]);
    free(frame);
}

static bxp_received_frame *create_frame(const bxp_waveform_receiver *base, bxp_error *error)
{
    either_frame *frame = bxp_allocate(1, sizeof *frame);
    if (!frame) {
        bxp_fail_memory(error);
        return NULL;
    }
    frame->base =
        (bxp_received_frame){.observe = observe, .refine = refine, .destroy = destroy_frame};
    for (size_t i = 0; i < LANES; i++) {
        const bxp_waveform_receiver *demodulator = ((const either *)base)->lanes[i].demodulator;
        frame->frames[i] = demodulator->create_frame(demodulator, error);
        if (!frame->frames[i]) {
            destroy_frame(&frame->base);
            return NULL;
        }
    }
    return &frame->base;
}

static void destroy(bxp_waveform_receiver *base)
{
    either *self = (either *)base;
    for (lane *each = self->lanes; each < self->lanes + LANES; each++)
        if (each->demodulator)
            each->demodulator->destroy(each->demodulator);
    free(self);
}

bxp_waveform_receiver *bxp_either_demodulator_create(const bxp_waveform_settings *settings,
                                                     bxp_rx_stats *stats, bxp_error *error)
{
    either *self = bxp_allocate(1, sizeof *self);
    if (!self) {
        bxp_fail_memory(error);
        return NULL;
    }
    self->base = (bxp_waveform_receiver){.antennas = 1,
                                         .write = write_samples,
                                         .finish = finish,
                                         .read_header = read_header,
                                         .read_payload = read_payload,
                                         .create_frame = create_frame,
                                         .destroy = destroy};
    self->stats = stats;
    self->lanes[OFDM].demodulator = bxp_ofdm_demodulator_create(settings, stats, error);
    self->lanes[CARRIER].demodulator = bxp_carrier_demodulator_create(settings, stats, error);
    if (self->lanes[OFDM].demodulator && self->lanes[CARRIER].demodulator)
        return &self->base;
    destroy(&self->base);
    return NULL;
}
