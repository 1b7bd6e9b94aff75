/* The receiver: headers and payloads from the demodulator, through their coders, to the ledger. */
#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/sized.h"
#include "radio/stream/formats.h"
#include "radio/stream/ledger.h"

typedef struct weighted_mean {
    double sum, weight;
} weighted_mean;

struct bxp_rx {
    bxp_waveform_receiver *demodulator;
    bxp_received_frame *frame;
    bxp_formats *formats;
    bxp_ledger ledger;
    bool finishing;

    /* The frame in hand. Its coder is set while its payload is awaited. */
    bxp_header header;
    bxp_signal_quality quality;
    bxp_payload_coder *coder;
    bxp_error refusal;

    bxp_rx_stats stats;
    weighted_mean esn0_db, carrier_offset, clock_ppm;
};

void bxp_rx_defaults(bxp_rx_settings *settings, size_t size)
{
    const bxp_rx_settings defaults = {.samples_per_symbol = 2};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bool set_up(bxp_rx *rx, const bxp_rx_settings *settings, bxp_error *error)
{
    rx->ledger.stats = &rx->stats;
    rx->formats = bxp_formats_create(settings, error);
    bxp_waveform_settings waveform = {.samples_per_symbol = settings->samples_per_symbol};
    if (!rx->formats ||
        bxp_formats_describe_waveform(rx->formats, settings->waveform, &waveform, error) != BXP_OK)
        return false;
    rx->demodulator = bxp_waveform_receiver_create(&waveform, &rx->stats, error);
    rx->frame = rx->demodulator ? rx->demodulator->create_frame(rx->demodulator, error) : NULL;
    return rx->frame != NULL;
}

bxp_rx *bxp_rx_create(const bxp_rx_settings *settings, bxp_error *error)
{
    bxp_rx_settings ours;
    bxp_rx_defaults(&ours, sizeof ours);
    if (bxp_take_settings(&ours, sizeof ours, settings, error) != BXP_OK)
        return NULL;
    bxp_rx *rx = bxp_allocate(1, sizeof *rx);
    if (!rx)
        bxp_fail_memory(error);
    else if (set_up(rx, &ours, error))
        return rx;
    bxp_rx_destroy(rx);
    return NULL;
}

void bxp_rx_destroy(bxp_rx *rx)
{
    if (!rx)
        return;
    if (rx->frame)
        rx->frame->destroy(rx->frame);
    if (rx->demodulator)
        rx->demodulator->destroy(rx->demodulator);
    bxp_formats_destroy(rx->formats);
    free(rx);
}

unsigned bxp_rx_antennas(const bxp_rx *rx)
{
    return rx->demodulator->antennas;
}

size_t bxp_rx_write(bxp_rx *rx, const bxp_cf32 *samples, size_t count)
{
    return rx->finishing ? 0 : rx->demodulator->write(rx->demodulator, samples, count);
}

void bxp_rx_finish(bxp_rx *rx)
{
    rx->finishing = true;
    rx->demodulator->finish(rx->demodulator);
}

static void add_to_mean(weighted_mean *mean, double value, double weight)
{
    mean->sum += weight * value;
    mean->weight += weight;
}

static void record_quality(bxp_rx *rx)
{
    add_to_mean(&rx->esn0_db, rx->quality.esn0_db, 1);
    add_to_mean(&rx->carrier_offset, rx->quality.carrier_offset, 1);
    add_to_mean(&rx->clock_ppm, rx->quality.clock_ppm, rx->quality.clock_weight);
}

/* Each of these two gives false when it needs more samples. */
static bool take_header(bxp_rx *rx)
{
    uint8_t bytes[BXP_HEADER_BYTES];
    if (!rx->demodulator->read_header(rx->demodulator, bytes, &rx->quality))
        return false;
    rx->header = bxp_header_unpack(bytes);
    if (rx->header.version != BXP_AIR_VERSION) {
        rx->stats.unknown_formats++; /* its other fields may mean anything */
    } else if (bxp_ledger_has_seen(&rx->ledger, &rx->header)) {
        rx->stats.duplicates++;
    } else {
        rx->coder = bxp_formats_find(rx->formats, &rx->header, &rx->stats, &rx->refusal);
        if (!rx->coder)
            bxp_ledger_enter(&rx->ledger, &rx->header,
                             (bxp_rx_event){.kind = BXP_RX_LOST, .reason = rx->refusal.message});
    }
    if (!rx->coder)
        record_quality(rx);
    return true;
}

static void enter_payload(bxp_rx *rx, const bxp_payload_result *result)
{
    static const char *const reasons[] = {
        [BXP_PAYLOAD_UNDECODED] = "the payload did not decode: too noisy for its mode, or damaged",
        [BXP_PAYLOAD_BAD_CRC] = "the payload failed its CRC",
    };
    const bool good = result->outcome == BXP_PAYLOAD_GOOD;
    bxp_ledger_enter(&rx->ledger, &rx->header,
                     (bxp_rx_event){
                         .kind = good ? BXP_RX_FRAME : BXP_RX_LOST,
                         .reason = reasons[result->outcome],
                         .bytes = good ? result->bytes : NULL,
                         .mode = bxp_payload_mode_name(rx->coder),
                         .sample_index = rx->quality.sample_index,
                         .esn0_db = rx->quality.esn0_db,
                         .carrier_offset = rx->quality.carrier_offset,
                         .iterations = result->iterations,
                         .symbols = rx->frame->symbols,
                         .symbol_count = rx->frame->symbol_count,
                     });
}

static bool take_payload(bxp_rx *rx)
{
    const bxp_payload_shape shape = bxp_payload_shape_of(rx->coder, rx->header.length);
    if (!rx->demodulator->read_payload(rx->demodulator, &shape, rx->frame, &rx->quality))
        return false;
    record_quality(rx);
    const bxp_payload_result result = bxp_payload_decode(rx->coder, &rx->header, rx->frame);
    rx->stats.iterations += result.iterations;
    rx->stats.decodes += result.outcome != BXP_PAYLOAD_UNDECODED;
    rx->stats.decode_failures += result.outcome == BXP_PAYLOAD_UNDECODED;
    rx->stats.crc_failures += result.outcome == BXP_PAYLOAD_BAD_CRC;
    enter_payload(rx, &result);
    rx->coder = NULL;
    return true;
}

const bxp_rx_event *bxp_rx_read(bxp_rx *rx)
{
    for (;;) {
        const bxp_rx_event *event = bxp_ledger_next_event(&rx->ledger);
        if (event)
            return event;
        if (rx->coder ? take_payload(rx) : take_header(rx))
            continue;
        if (!rx->finishing)
            return NULL;
        rx->finishing = false;
        bxp_ledger_close(&rx->ledger);
    }
}

bool bxp_rx_awaits_end(const bxp_rx *rx)
{
    return rx->coder && rx->header.ends_stream;
}

static double value_of(weighted_mean mean)
{
    return mean.weight > 0 ? mean.sum / mean.weight : NAN;
}

void bxp_rx_get_stats(const bxp_rx *rx, bxp_rx_stats *stats, size_t size)
{
    bxp_rx_stats ours = rx->stats;
    ours.esn0_db = value_of(rx->esn0_db);
    ours.carrier_offset = value_of(rx->carrier_offset);
    ours.clock_ppm = value_of(rx->clock_ppm);
    bxp_give_results(stats, size, &ours, sizeof ours);
}
