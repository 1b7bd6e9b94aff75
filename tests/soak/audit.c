#include "audit.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "core/random.h"

static sent_frame *frame_of(audit *self, uint64_t serial)
{
    return &self->frames[serial % AUDIT_OPEN_FRAMES];
}

static const uint8_t *make_bytes(audit *self, uint64_t serial)
{
    bxp_random random = bxp_random_seeded(serial, 0);
    for (size_t done = 0; done < frame_of(self, serial)->length; done += sizeof serial) {
        const uint64_t word = done ? bxp_random_next(&random) : serial;
        memcpy(self->bytes + done, &word, sizeof word);
    }
    return self->bytes;
}

static void settle_next(audit *self, bool delivered)
{
    const sent_frame *frame = frame_of(self, self->settled);
    self->clean_frames += !frame->damaged;
    self->survivors += frame->damaged && delivered;
    self->recoveries += !frame->damaged && delivered && frame->follows;
    if (!frame->damaged && !delivered) {
        self->missed_frames++;
        printf("  missed clean frame %" PRIu64 ": %s, %zu bytes, after %s\n", self->settled,
               frame->mode, frame->length, frame->follows ? frame->follows : "a clean frame");
    }
    self->settled++;
}

const uint8_t *audit_send(audit *self, const char *mode, size_t length)
{
    if (self->sent - self->settled == AUDIT_OPEN_FRAMES)
        settle_next(self, false);
    *frame_of(self, self->sent) = (sent_frame){length, mode, self->latest_fault, false};
    self->latest_fault = NULL;
    return make_bytes(self, self->sent++);
}

void audit_fault(audit *self, const char *name, unsigned frames)
{
    self->faults++;
    self->latest_fault = name;
    for (uint64_t back = 1; back <= frames && back <= self->sent; back++)
        frame_of(self, self->sent - back)->damaged = true;
}

void audit_event(audit *self, const bxp_rx_event *event)
{
    if (event->kind != BXP_RX_FRAME)
        return;
    uint64_t serial = UINT64_MAX;
    if (event->count >= sizeof serial)
        memcpy(&serial, event->bytes, sizeof serial);
    if (serial < self->settled || serial >= self->sent ||
        event->count != frame_of(self, serial)->length ||
        memcmp(event->bytes, make_bytes(self, serial), event->count) != 0) {
        self->wrong_frames++;
        printf("  wrong, repeated or late frame at sample %" PRIu64 "\n", event->sample_index);
        return;
    }
    while (self->settled <= serial)
        settle_next(self, self->settled == serial);
}

void audit_close(audit *self)
{
    while (self->settled < self->sent)
        settle_next(self, false);
}
