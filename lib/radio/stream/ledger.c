#include "radio/stream/ledger.h"

static void add_event(bxp_ledger *ledger, bxp_rx_event event)
{
    bxp_rx_stats *stats = ledger->stats;
    stats->frames += event.kind == BXP_RX_FRAME;
    stats->bytes += event.count;
    stats->streams_ended += event.ends_stream;
    stats->lost_frames += event.lost_frames;
    stats->lost_ends += event.kind == BXP_RX_LOST_END;
    ledger->events[ledger->event_count++] = event;
}

static void lose_end(bxp_ledger *ledger, const char *reason)
{
    if (ledger->has_stream && !ledger->ended)
        add_event(ledger, (bxp_rx_event){
                              .kind = BXP_RX_LOST_END, .sequence = ledger->next, .reason = reason});
    ledger->ended = true;
}

/* How far the frame lies past the one due, modulo the wrap. The far half counts as behind. */
static uint32_t frames_ahead(const bxp_ledger *ledger, const bxp_header *header)
{
    return (uint32_t)(header->sequence - ledger->next) % BXP_SEQUENCE_MODULUS;
}

static bool is_behind(const bxp_ledger *ledger, const bxp_header *header)
{
    const uint32_t ahead = frames_ahead(ledger, header);
    return ahead >= BXP_SEQUENCE_MODULUS / 2 && BXP_SEQUENCE_MODULUS - ahead <= ledger->next;
}

/* A stream's own number comes again when that is fixed by a setting or a recording is replayed. */
static bool starts_stream(const bxp_ledger *ledger, const bxp_header *header)
{
    if (!ledger->has_stream || header->stream != ledger->stream)
        return true;
    if (!is_behind(ledger, header))
        return ledger->ended;
    return header->sequence == 0 && (ledger->ended || ledger->next % BXP_SEQUENCE_MODULUS > 1);
}

bool bxp_ledger_has_seen(const bxp_ledger *ledger, const bxp_header *header)
{
    return !starts_stream(ledger, header) && is_behind(ledger, header);
}

static const char *reason_for_gap(const bxp_ledger *ledger)
{
    if (ledger->stats->header_failures > ledger->past_bad_headers)
        return "not found, or the header was unreadable";
    return ledger->next == 0 ? "not found: sent before the input began, or too weak"
                             : "not found: a gap in the input, or too weak";
}

void bxp_ledger_enter(bxp_ledger *ledger, const bxp_header *header, bxp_rx_event outcome)
{
    if (starts_stream(ledger, header)) {
        lose_end(ledger, "another stream began before the end mark");
        ledger->has_stream = true;
        ledger->ended = false;
        ledger->stream = header->stream;
        ledger->next = 0;
    }
    const uint32_t missed = frames_ahead(ledger, header);
    if (missed > 0)
        add_event(ledger, (bxp_rx_event){.kind = BXP_RX_LOST,
                                         .sequence = ledger->next,
                                         .lost_frames = missed,
                                         .reason = reason_for_gap(ledger)});
    ledger->past_bad_headers = ledger->stats->header_failures;
    outcome.sequence = ledger->next + missed;
    ledger->next = outcome.sequence + 1;

    if (outcome.kind == BXP_RX_FRAME) {
        outcome.count = header->length;
        outcome.starts_message = header->starts_message;
        outcome.ends_message = header->ends_message;
        outcome.ends_stream = ledger->ended = header->ends_stream;
    } else {
        outcome.lost_frames = 1;
    }
    add_event(ledger, outcome);
    if (header->ends_stream)
        lose_end(ledger, "the stream's last frame was lost");
}

void bxp_ledger_close(bxp_ledger *ledger)
{
    lose_end(ledger, "the input ended before the end mark");
    ledger->has_stream = false;
}

const bxp_rx_event *bxp_ledger_next_event(bxp_ledger *ledger)
{
    if (ledger->events_read < ledger->event_count)
        return &ledger->events[ledger->events_read++];
    ledger->events_read = ledger->event_count = 0;
    return NULL;
}
