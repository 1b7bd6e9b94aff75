/* The record of what was sent, against which every event of the receiver is checked. A frame's
 * bytes are its serial number and then a random run that follows from it. */
#ifndef BOXPLUS_SOAK_AUDIT_H
#define BOXPLUS_SOAK_AUDIT_H

#include <boxplus/modem.h>

enum { AUDIT_LEAST_BYTES = sizeof(uint64_t), AUDIT_MOST_BYTES = 65535, AUDIT_OPEN_FRAMES = 1024 };

typedef struct sent_frame {
    size_t length;
    const char *mode;
    const char *follows; /* the fault that came since the last clean frame, or NULL */
    bool damaged;
} sent_frame;

/* Zero it to begin. */
typedef struct audit {
    sent_frame frames[AUDIT_OPEN_FRAMES]; /* a ring, by serial number */
    uint64_t sent, settled;
    const char *latest_fault;
    uint64_t faults, clean_frames, recoveries, survivors;
    uint64_t wrong_frames, missed_frames;
    uint8_t bytes[AUDIT_MOST_BYTES + sizeof(uint64_t)];
} audit;

/* Enters the next frame, and gives its bytes. They last until the next call on the audit. */
const uint8_t *audit_send(audit *self, const char *mode, size_t length);

/* Notes a fault that has touched this many of the latest frames. */
void audit_fault(audit *self, const char *name, unsigned frames);

void audit_event(audit *self, const bxp_rx_event *event);

/* No more will be delivered. */
void audit_close(audit *self);

#endif
