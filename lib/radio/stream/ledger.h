/* Accounts for every frame of a stream: delivered, lost or seen before. It turns the frames that
 * arrive into events in stream order. */
#ifndef BOXPLUS_RADIO_LEDGER_H
#define BOXPLUS_RADIO_LEDGER_H

#include "radio/stream/header.h"

/* Zero it and set `stats` to begin. */
typedef struct bxp_ledger {
    bxp_rx_stats *stats;
    bool has_stream, ended;
    uint32_t stream;
    uint64_t next;             /* the sequence number due, not wrapped */
    uint64_t past_bad_headers; /* the header failures that came before the latest frame */
    bxp_rx_event events[4];    /* the most that one frame can cause */
    size_t event_count, events_read;
} bxp_ledger;

/* Whether this frame's place in its stream has already been reported. */
bool bxp_ledger_has_seen(const bxp_ledger *ledger, const bxp_header *header);

/* Enters a frame that has not been seen, once all earlier events have been read. `outcome` is a
 * BXP_RX_FRAME or a BXP_RX_LOST; what the header says is filled in here. */
void bxp_ledger_enter(bxp_ledger *ledger, const bxp_header *header, bxp_rx_event outcome);

/* The input has ended. */
void bxp_ledger_close(bxp_ledger *ledger);

/* NULL when there is none. */
const bxp_rx_event *bxp_ledger_next_event(bxp_ledger *ledger);

#endif
