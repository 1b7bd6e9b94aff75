/* The whole transmitter and receiver, in memory. */
#include <stdlib.h>

#include <boxplus/impairments.h>
#include <boxplus/modem.h>

#include "bench/bench.h"

enum {
    FRAMES = 32,
    MOST_BYTES = FRAMES * 8192,
    MOST_SAMPLES = 1 << 21, /* on all antennas */
    PIECE = 1 << 14,        /* samples in one timed call */
};

typedef struct modem_settings {
    const char *mode;
    double esn0_db;
    bool silent;          /* the receiver gets the noise alone */
    const char *antennas; /* if they are given, the channel is multipath; as many receive as send */
    unsigned threads;     /* if it is given, the wall clock times the case */
} modem_settings;

typedef struct modem_bench {
    bxp_tx *tx;
    bxp_rx *rx;
    uint8_t *bytes;
    bxp_cf32 *samples;
    size_t antennas, count, next;
} modem_bench;

static double transmit_next(void *context)
{
    modem_bench *bench = context;
    bxp_tx_write(bench->tx, bench->bytes, bxp_tx_frame_bytes(bench->tx), BXP_TX_END_OF_MESSAGE);
    size_t count = 0;
    for (const bxp_tx_output *output; (output = bxp_tx_read(bench->tx));)
        count += output->count;
    return 1e-6 * (double)count;
}

/* The recording is one whole stream, so each time round is a new one. */
static double receive_next(void *context)
{
    modem_bench *bench = context;
    const size_t first = bench->next;
    const size_t end = first + PIECE < bench->count ? first + PIECE : bench->count;
    for (size_t done = first; done < end;) {
        done += bxp_rx_write(bench->rx, bench->samples + done * bench->antennas, end - done);
        while (bxp_rx_read(bench->rx))
            continue;
    }
    bench->next = end < bench->count ? end : 0;
    return 1e-6 * (double)(end - first);
}

static void pass(modem_bench *bench, bxp_impairments *channel, const bxp_tx_output *output)
{
    const size_t antennas = bench->antennas, room = MOST_SAMPLES / antennas;
    for (size_t done = 0, count; done < output->count && bench->count < room;) {
        done +=
            bxp_impairments_write(channel, output->samples + done * antennas, output->count - done);
        if (done == output->count && output->ends_burst)
            bxp_impairments_flush(channel);
        while ((count = bxp_impairments_read(channel, bench->samples + bench->count * antennas,
                                             room - bench->count)))
            bench->count += count;
    }
}

static bool record(modem_bench *bench, const modem_settings *wanted, double power, bench_run *run)
{
    bxp_impairments_settings settings;
    bxp_impairments_defaults(&settings, sizeof settings);
    settings.esn0_db = wanted->esn0_db;
    settings.signal_power = power;
    settings.antennas = wanted->antennas;
    settings.multipath = wanted->antennas ? 25 : 0;
    settings.carrier_offset = wanted->antennas ? 2 : 0.05;
    settings.clock_ppm = wanted->antennas ? 50 : 100;
    settings.delay = wanted->silent ? MOST_SAMPLES : 0;
    bxp_impairments *channel = bxp_impairments_create(&settings, &run->error);
    const size_t total = FRAMES * bxp_tx_frame_bytes(bench->tx);
    for (size_t done = 0; channel && done < total;) {
        done += bxp_tx_write(bench->tx, bench->bytes + done, total - done, BXP_TX_END_OF_STREAM);
        for (const bxp_tx_output *output; (output = bxp_tx_read(bench->tx));)
            pass(bench, channel, output);
    }
    bxp_impairments_destroy(channel);
    return channel != NULL;
}

static bool time_receiver(modem_bench *bench, const modem_settings *wanted, double power,
                          bench_run *run)
{
    bxp_rx_settings settings;
    bxp_rx_defaults(&settings, sizeof settings);
    settings.antennas = (unsigned)bench->antennas;
    run->by_wall_clock = wanted->threads > 0;
    if (wanted->threads)
        settings.threads = wanted->threads;
    bench->rx = bxp_rx_create(&settings, &run->error);
    if (!bench->rx || !record(bench, wanted, power, run))
        return false;
    do
        receive_next(bench);
    while (bench->next > 0);
    bxp_rx_stats stats;
    bxp_rx_get_stats(bench->rx, &stats, sizeof stats);
    if (stats.frames != (wanted->silent ? 0 : FRAMES))
        return bench_fail(run, "the receiver did not deliver the frames that were sent");

    bench_time(run, receive_next, bench);
    bxp_rx_get_stats(bench->rx, &stats, sizeof stats);
    json_object_update_new(run->figures, json_pack("{sIsI}", "frames", (json_int_t)stats.frames,
                                                   "frame_errors", (json_int_t)stats.lost_frames));
    return true;
}

static bool measure(bench_run *run, const modem_settings *wanted, bool receives)
{
    bxp_tx_settings settings;
    bxp_tx_defaults(&settings, sizeof settings);
    settings.mode = wanted->mode;
    settings.stream_id = 1;
    modem_bench bench = {.tx = bxp_tx_create(&settings, &run->error),
                         .bytes = malloc(MOST_BYTES),
                         .samples = malloc(MOST_SAMPLES * sizeof(bxp_cf32))};
    bool measured =
        bench.tx && ((bench.bytes && bench.samples) || bench_fail(run, "out of memory"));
    if (measured) {
        bench.antennas = bxp_tx_antennas(bench.tx);
        bench_random_bytes(bench.bytes, MOST_BYTES, 0xff);
        if (receives)
            measured = time_receiver(&bench, wanted, settings.amplitude * settings.amplitude, run);
        else
            bench_time(run, transmit_next, &bench);
    }
    bxp_tx_destroy(bench.tx);
    bxp_rx_destroy(bench.rx);
    free(bench.bytes);
    free(bench.samples);
    return measured;
}

static bool measure_receiver(bench_run *run, const void *settings)
{
    return measure(run, settings, true);
}

static bool measure_transmitter(bench_run *run, const void *settings)
{
    return measure(run, settings, false);
}

const bench_case bench_modem[] = {
    {"rx-default", "the whole receiver at Es/N0 5 dB, with carrier and clock offsets", "MS/s",
     measure_receiver, &(const modem_settings){.mode = BXP_DEFAULT_MODE, .esn0_db = 5}},
    {"rx-weak", "the same at 1.7 dB", "MS/s", measure_receiver,
     &(const modem_settings){.mode = BXP_DEFAULT_MODE, .esn0_db = 1.7}},
    {"rx-256qam", "the same in the mode 256qam-7/8 at 27 dB", "MS/s", measure_receiver,
     &(const modem_settings){.mode = "256qam-7/8", .esn0_db = 27}},
    {"rx-de-qpsk", "the same in the mode de-qpsk-1/2, with 8 phases, 2 dB above its threshold",
     "MS/s", measure_receiver, &(const modem_settings){.mode = "de-qpsk-1/2", .esn0_db = 4.5}},
    {"rx-one-thread", "that mode at 3 dB, where decoding dominates, in wall time", "MS/s",
     measure_receiver, &(const modem_settings){.mode = "de-qpsk-1/2", .esn0_db = 3, .threads = 1}},
    {"rx-two-threads", "the same with two decoder threads", "MS/s", measure_receiver,
     &(const modem_settings){.mode = "de-qpsk-1/2", .esn0_db = 3, .threads = 2}},
    {"rx-2x2",
     "the whole OFDM receiver in 2x2-16qam-1/2, on each antenna, 3 dB above its waterfall", "MS/s",
     measure_receiver,
     &(const modem_settings){.mode = "2x2-16qam-1/2", .esn0_db = 11.2, .antennas = "2x2"}},
    {"rx-4x4", "the same in 4x4-16qam-1/2", "MS/s", measure_receiver,
     &(const modem_settings){.mode = "4x4-16qam-1/2", .esn0_db = 12.3, .antennas = "4x4"}},
    {"rx-noise", "the whole receiver on noise alone", "MS/s", measure_receiver,
     &(const modem_settings){.mode = BXP_DEFAULT_MODE, .esn0_db = 5, .silent = true}},
    {"tx-default", "the whole transmitter", "MS/s", measure_transmitter,
     &(const modem_settings){.mode = BXP_DEFAULT_MODE}},
    {0},
};
