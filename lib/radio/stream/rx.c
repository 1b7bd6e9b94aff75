/* The receiver: headers and payloads from the demodulator, through the crew, to the ledger. */
#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/sized.h"
#include "radio/stream/crew.h"
#include "radio/stream/formats.h"
#include "radio/stream/ledger.h"
#include "radio/stream/pace.h"

enum { MOST_THREADS = 64 };

typedef struct weighted_mean {
    double sum, weight;
} weighted_mean;

struct bxp_rx {
    bxp_waveform_receiver *demodulator;
    bxp_formats *formats;
    bxp_crew *crew;
    bxp_ledger ledger;
    bxp_pace pace;
    bxp_stream_place place; /* of the latest header, which the ledger has yet to reach */
    bxp_job *awaiting;      /* the job whose header is in, but not its payload */
    bool finishing;

    bxp_rx_stats stats;
    weighted_mean esn0_db, carrier_offset, clock_ppm;
};

void bxp_rx_defaults(bxp_rx_settings *settings, size_t size)
{
    const bxp_rx_settings defaults = {.samples_per_symbol = 2, .threads = 1};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bool set_up(bxp_rx *rx, const bxp_rx_settings *settings, bxp_error *error)
{
    if (settings->threads < 1 || settings->threads > MOST_THREADS) {
        bxp_fail(error, BXP_ERROR_INVALID, "threads must be 1 to %d, not %u", MOST_THREADS,
                 settings->threads);
        return false;
    }
    rx->ledger.stats = &rx->stats;
    rx->formats = bxp_formats_create(settings, error);
    bxp_waveform_settings waveform = {.samples_per_symbol = settings->samples_per_symbol,
                                      .follows = bxp_header_follows};
    if (!rx->formats ||
        bxp_formats_describe_waveform(rx->formats, settings->waveform, &waveform, error) != BXP_OK)
        return false;
    rx->demodulator = bxp_waveform_receiver_create(&waveform, &rx->stats, error);
    rx->crew = rx->demodulator ? bxp_crew_create(settings->threads, rx->demodulator, error) : NULL;
    rx->pace.full = bxp_formats_iterations(rx->formats);
    return rx->crew != NULL;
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
    bxp_crew_destroy(rx->crew);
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

static void record_quality(bxp_rx *rx, const bxp_signal_quality *quality)
{
    add_to_mean(&rx->esn0_db, quality->esn0_db, 1);
    add_to_mean(&rx->carrier_offset, quality->carrier_offset, 1);
    add_to_mean(&rx->clock_ppm, quality->clock_ppm, quality->clock_weight);
}

static void find_coder(bxp_rx *rx, bxp_job *job)
{
    if (!bxp_formats_keeps_all(rx->formats, &job->header))
        bxp_crew_await_all(rx->crew);
    job->coder = bxp_formats_find(rx->formats, &job->header, &rx->stats, &job->refusal);
    if (job->coder && bxp_payload_shape_of(job->coder, 0).antennas > 1 &&
        !job->quality.separates_antennas) {
        bxp_fail(&job->refusal, BXP_ERROR_INVALID,
                 "its link has several antennas, which needs OFDM");
        rx->stats.unknown_formats++;
        job->coder = NULL;
    }
    job->mode_name = job->coder ? bxp_payload_mode_name(job->coder) : NULL;
    job->header_failures = rx->stats.header_failures;
    if (job->coder)
        rx->awaiting = job;
    else
        bxp_crew_submit(rx->crew);
}

/* Each of these two gives false when it needs more samples. */
static bool take_header(bxp_rx *rx, bxp_job *job)
{
    uint8_t bytes[BXP_HEADER_BYTES];
    if (!rx->demodulator->read_header(rx->demodulator, bytes, &job->quality))
        return false;
    job->header = bxp_header_unpack(bytes);
    if (job->header.version != BXP_AIR_VERSION)
        rx->stats.unknown_formats++; /* its other fields may mean anything */
    else if (bxp_stream_advance(&rx->place, &job->header))
        find_coder(rx, job);
    else
        rx->stats.duplicates++;
    if (!rx->awaiting)
        record_quality(rx, &job->quality);
    return true;
}

static bool take_payload(bxp_rx *rx, bxp_job *job)
{
    const bxp_payload_shape shape = bxp_payload_shape_of(job->coder, job->header.length);
    if (!rx->demodulator->read_payload(rx->demodulator, &shape, job->frame, &job->quality))
        return false;
    record_quality(rx, &job->quality);
    job->iteration_limit = bxp_pace_limit(&rx->pace);
    bxp_crew_submit(rx->crew);
    rx->awaiting = NULL;
    return true;
}

static const char *reason_for_loss(bxp_payload_outcome outcome, bool hurried)
{
    if (outcome == BXP_PAYLOAD_BAD_CRC)
        return "the payload failed its CRC";
    return hurried ? "the payload did not decode in the iterations that could be spared: the "
                     "receiver had fallen behind"
                   : "the payload did not decode: too noisy for its mode, or damaged";
}

static bxp_rx_event judge_payload(bxp_rx *rx, const bxp_job *job)
{
    const bxp_payload_result *result = &job->result;
    const bool good = result->outcome == BXP_PAYLOAD_GOOD;
    const bool hurried = job->iteration_limit < rx->pace.full;
    rx->stats.iterations += result->iterations;
    rx->stats.decodes += result->outcome != BXP_PAYLOAD_UNDECODED;
    rx->stats.decode_failures += result->outcome == BXP_PAYLOAD_UNDECODED;
    rx->stats.crc_failures += result->outcome == BXP_PAYLOAD_BAD_CRC;
    rx->stats.hurried_frames += hurried;
    rx->stats.hurried_failures += hurried && result->outcome == BXP_PAYLOAD_UNDECODED;
    if (good)
        bxp_pace_note_success(&rx->pace, result->most_iterations);
    return (bxp_rx_event){
        .kind = good ? BXP_RX_FRAME : BXP_RX_LOST,
        .reason = good ? NULL : reason_for_loss(result->outcome, hurried),
        .bytes = good ? job->bytes : NULL,
        .mode = job->mode_name,
        .sample_index = job->quality.sample_index,
        .esn0_db = job->quality.esn0_db,
        .carrier_offset = job->quality.carrier_offset,
        .iterations = result->iterations,
        .symbols = job->frame->symbols,
        .symbol_count = job->frame->symbol_count,
        .symbol_length = job->quality.symbol_length,
    };
}

static bool enter_job(bxp_rx *rx)
{
    const bxp_job *job = bxp_crew_collect(rx->crew);
    if (!job)
        return false;
    const bxp_rx_event refused = {.kind = BXP_RX_LOST, .reason = job->refusal.message};
    bxp_ledger_enter(&rx->ledger, &job->header, job->header_failures,
                     job->coder ? judge_payload(rx, job) : refused);
    return true;
}

/* Nothing is read past an end mark until that is out, so a caller who stops there has the same
 * counters however many threads there are. */
static bool take_input(bxp_rx *rx)
{
    if (rx->awaiting)
        return take_payload(rx, rx->awaiting);
    bxp_job *job = bxp_crew_vacancy(rx->crew);
    if ((!job || rx->place.ended) && bxp_crew_await_oldest(rx->crew))
        return true;
    return job && take_header(rx, job);
}

const bxp_rx_event *bxp_rx_read(bxp_rx *rx)
{
    for (;;) {
        const bxp_rx_event *event = bxp_ledger_next_event(&rx->ledger);
        if (event)
            return event;
        if (enter_job(rx) || take_input(rx))
            continue;
        if (!rx->finishing)
            return NULL;
        if (bxp_rx_wait(rx))
            continue;
        rx->finishing = false;
        rx->place = (bxp_stream_place){0};
        bxp_ledger_close(&rx->ledger);
    }
}

bool bxp_rx_wait(bxp_rx *rx)
{
    return bxp_crew_await_oldest(rx->crew);
}

unsigned bxp_rx_set_backlog(bxp_rx *rx, double backlog)
{
    bxp_pace_set_backlog(&rx->pace, backlog);
    return bxp_pace_limit(&rx->pace);
}

bool bxp_rx_awaits_end(const bxp_rx *rx)
{
    return rx->awaiting && rx->awaiting->header.ends_stream;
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
