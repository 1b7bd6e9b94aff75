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
    add_event(
        ledger,
        (bxp_rx_event){.kind = BXP_RX_LOST_END, .sequence = ledger->place.next, .reason = reason});
}

static bool is_open(const bxp_stream_place *place)
{
    return place->has_stream && !place->ended;
}

/* How far the frame lies past the one due, modulo the wrap. The far half counts as behind. */
static uint32_t frames_ahead(const bxp_stream_place *place, const bxp_header *header)
{
    return (uint32_t)(header->sequence - place->next) % BXP_SEQUENCE_MODULUS;
}

static bool is_behind(const bxp_stream_place *place, const bxp_header *header)
{
    const uint32_t ahead = frames_ahead(place, header);
    return ahead >= BXP_SEQUENCE_MODULUS / 2 && BXP_SEQUENCE_MODULUS - ahead <= place->next;
}

/* A stream's own number comes again when that is fixed by a setting or a recording is replayed. */
static bool starts_stream(const bxp_stream_place *place, const bxp_header *header)
{
    if (!place->has_stream || header->stream != place->stream)
        return true;
    if (!is_behind(place, header))
        return place->ended;
    return header->sequence == 0 && (place->ended || place->next % BXP_SEQUENCE_MODULUS > 1);
}

bool bxp_stream_advance(bxp_stream_place *place, const bxp_header *header)
{
    if (starts_stream(place, header))
        *place = (bxp_stream_place){.has_stream = true, .stream = header->stream};
    else if (is_behind(place, header))
        return false;
    place->next += frames_ahead(place, header) + 1;
    place->ended = header->ends_stream;
    return true;
}

static const char *reason_for_gap(uint64_t first, bool had_bad_headers)
{
    if (had_bad_headers)
        return "not found, or the header was unreadable";
    return first == 0 ? "not found: sent before the input began, or too weak"
                      : "not found: a gap in the input, or too weak";
}

void bxp_ledger_enter(bxp_ledger *ledger, const bxp_header *header, uint64_t header_failures,
                      bxp_rx_event outcome)
{
    const bool starts = starts_stream(&ledger->place, header);
    if (starts && is_open(&ledger->place))
        lose_end(ledger, "another stream began before the end mark");
    const uint64_t due = starts ? 0 : ledger->place.next;
    bxp_stream_advance(&ledger->place, header);
    outcome.sequence = ledger->place.next - 1;
    if (outcome.sequence > due)
        add_event(ledger, (bxp_rx_event){.kind = BXP_RX_LOST,
                                         .sequence = due,
                                         .lost_frames = outcome.sequence - due,
                                         .reason = reason_for_gap(
                                             due, header_failures > ledger->past_bad_headers)});
    ledger->past_bad_headers = header_failures;

    if (outcome.kind == BXP_RX_FRAME) {
        outcome.count = header->length;
        outcome.starts_message = header->starts_message;
        outcome.ends_message = header->ends_message;
        outcome.ends_stream = header->ends_stream;
    } else {
        outcome.lost_frames = 1;
    }
    add_event(ledger, outcome);
    if (header->ends_stream && !outcome.ends_stream)
        lose_end(ledger, "the stream's last frame was lost");
}

void bxp_ledger_close(bxp_ledger *ledger)
{
    if (is_open(&ledger->place))
        lose_end(ledger, "the input ended before the end mark");
    ledger->place = (bxp_stream_place){0};
}

const bxp_rx_event *bxp_ledger_next_event(bxp_ledger *ledger)
{
    if (ledger->events_read < ledger->event_count)
        return &ledger->events[ledger->events_read++];
    ledger->events_read = ledger->event_count = 0;
    return NULL;
}
