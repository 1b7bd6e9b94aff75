/* A one-antenna receiver that has not been told its waveform. Two demodulators read one intake.
 *
 * The one that read the latest header leads. While its frames follow each other the other rests, so
 * only the samples between bursts are searched twice.
 */
#include <stdlib.h>

#include "core/error.h"
#include "core/memory.h"
#include "radio/intake.h"
#include "radio/succession.h"

enum { CARRIER, OFDM, LANES };

typedef struct either {
    bxp_waveform_receiver base;
    bxp_intake intake; /* it is needed from the leader's place, and kept from the other's */
    bxp_waveform_receiver *lanes[LANES];
    size_t leader;
    bool finishing;
} either;

typedef struct either_frame {
    bxp_received_frame base;
    bxp_received_frame *frames[LANES], *filled;
} either_frame;

static size_t write_samples(bxp_waveform_receiver *base, const bxp_cf32 *samples, size_t count)
{
    either *self = (either *)base;
    return self->lanes[self->leader]->write(self->lanes[self->leader], samples, count);
}

/* The lanes are told only once they wait for samples. Padding needs room, which one that is far
 * behind would deny to the other. */
static void finish(bxp_waveform_receiver *base)
{
    ((either *)base)->finishing = true;
}

static void change_leader(either *self)
{
    const int64_t place = self->intake.needed_from;
    self->intake.needed_from = self->intake.kept_from;
    self->intake.kept_from = place;
    self->leader = !self->leader;
}

/* The other lane drops what it had begun, and will search from `position` on. */
static void claim_until(either *self, int64_t position)
{
    bxp_succession *next = self->lanes[!self->leader]->next;
    *next = (bxp_succession){.follows = next->follows};
    self->intake.kept_from = position;
}

/* Gives each lane a turn. If neither has a header, the leader stays. */
static bool ask_lanes(either *self, bool finishes, uint8_t *header, bxp_signal_quality *quality)
{
    for (size_t turn = 0; turn < LANES; turn++, change_leader(self)) {
        bxp_waveform_receiver *lane = self->lanes[self->leader];
        const bxp_succession *others = self->lanes[!self->leader]->next;
        if (others->expected || others->on_trial)
            continue;
        if (finishes)
            lane->finish(lane);
        if (lane->read_header(lane, header, quality)) {
            claim_until(self, self->intake.needed_from);
            return true;
        }
    }
    return false;
}

static bool read_header(bxp_waveform_receiver *base, uint8_t *header, bxp_signal_quality *quality)
{
    either *self = (either *)base;
    if (ask_lanes(self, false, header, quality) ||
        (self->finishing && ask_lanes(self, true, header, quality)))
        return true;
    self->finishing = false;
    return false;
}

static bool read_payload(bxp_waveform_receiver *base, const bxp_payload_shape *shape,
                         bxp_received_frame *received, bxp_signal_quality *quality)
{
    either *self = (either *)base;
    either_frame *frame = (either_frame *)received;
    bxp_waveform_receiver *lane = self->lanes[self->leader];
    frame->filled = frame->frames[self->leader];
    if (self->finishing)
        lane->finish(lane);
    if (!lane->read_payload(lane, shape, frame->filled, quality))
        return false;
    claim_until(self, lane->next->start - BXP_INTAKE_EARLY);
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
        const bxp_waveform_receiver *demodulator = ((const either *)base)->lanes[i];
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
    for (size_t i = 0; i < LANES; i++)
        if (self->lanes[i])
            self->lanes[i]->destroy(self->lanes[i]);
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
    bxp_waveform_settings sharing = *settings;
    sharing.intake = &self->intake;
    self->lanes[CARRIER] = bxp_carrier_demodulator_create(&sharing, stats, error);
    self->lanes[OFDM] = bxp_ofdm_demodulator_create(&sharing, stats, error);
    self->intake.kept_from = self->intake.needed_from;
    if (self->lanes[CARRIER] && self->lanes[OFDM])
        return &self->base;
    destroy(&self->base);
    return NULL;
}
