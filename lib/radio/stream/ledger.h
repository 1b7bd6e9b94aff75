/* Accounts for every frame of a stream: delivered, lost or seen before. It turns the frames that
 * arrive into events in stream order. */
#ifndef BOXPLUS_RADIO_LEDGER_H
#define BOXPLUS_RADIO_LEDGER_H

#include "radio/stream/header.h"

/* How far a stream has come. Only headers move it, so a reader may keep its own ahead of the
 * ledger's. Zero it to begin, and when the input ends. */
typedef struct bxp_stream_place {
    bool has_stream, ended;
    uint32_t stream;
    uint64_t next; /* the sequence number due, not wrapped */
} bxp_stream_place;

/* Moves past a frame, or gives false if its place in the stream has been passed already. */
bool bxp_stream_advance(bxp_stream_place *place, const bxp_header *header);

/* Zero it and set `stats` to begin. */
typedef struct bxp_ledger {
    bxp_rx_stats *stats;
    bxp_stream_place place;
    uint64_t past_bad_headers; /* the header failures that came before the latest frame */
    bxp_rx_event events[4];    /* the most that one frame can cause */
    size_t event_count, events_read;
} bxp_ledger;

/* Enters a frame that advances its stream, once all earlier events have been read. `outcome` is a
 * BXP_RX_FRAME or a BXP_RX_LOST; what the header says is filled in here. `header_failures` is their
 * count when the header was read. */
void bxp_ledger_enter(bxp_ledger *ledger, const bxp_header *header, uint64_t header_failures,
                      bxp_rx_event outcome);

/* The input has ended. */
void bxp_ledger_close(bxp_ledger *ledger);

/* NULL when there is none. */
const bxp_rx_event *bxp_ledger_next_event(bxp_ledger *ledger);

#endif
