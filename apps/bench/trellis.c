/* Trellis detectors, one pass at a time, and the iterative receivers that are built on them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/channel.h>
#include <boxplus/link.h>

#include "bench/bench.h"

enum { FRAMES = 32, SAMPLES_A_SYMBOL = 2 };

typedef struct trellis_settings {
    const char *modulation, *channel, *detector;
    double esn0_db;
} trellis_settings;

typedef struct trellis_bench {
    bxp_link *link;
    bxp_detector *detector;
    bxp_channel *channels[FRAMES]; /* each holds its frame's samples */
    const bxp_observation *observations[FRAMES];
    size_t k, vectors, next;
    uint8_t *information, *decoded;
    bxp_cf32 *symbols;
    float *priors, *extrinsic;
    bxp_frame_result result;
} trellis_bench;

static bool send_frames(trellis_bench *bench, const trellis_settings *wanted, bench_run *run)
{
    bxp_channel_settings settings;
    bxp_channel_defaults(&settings, sizeof settings);
    settings.channel = wanted->channel;
    settings.vectors = bench->vectors;
    bench_random_bytes(bench->information, FRAMES * bench->k, 1);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        settings.seed = frame;
        bench->channels[frame] = bxp_channel_create(&settings, &run->error);
        if (!bench->channels[frame])
            return false;
        bxp_link_transmit(bench->link, bench->information + frame * bench->k, bench->symbols);
        bench->observations[frame] = bxp_channel_pass(bench->channels[frame], bench->symbols,
                                                      pow(10, -wanted->esn0_db / 10));
    }
    return true;
}

static bool prepare(trellis_bench *bench, const trellis_settings *wanted, bench_run *run)
{
    bxp_link_settings settings;
    bxp_link_defaults(&settings, sizeof settings);
    settings.code = "named:de-low-floor";
    settings.modulation = wanted->modulation;
    settings.channel = wanted->channel;
    settings.detector = wanted->detector;
    bench->link = bxp_link_create(&settings, &run->error);
    if (!bench->link)
        return false;
    bench->k = bxp_link_information_bits(bench->link);
    bench->vectors = bxp_link_vectors(bench->link);
    bench->information = malloc(FRAMES * bench->k);
    bench->decoded = malloc(bench->k);
    bench->symbols = malloc(bench->vectors * sizeof *bench->symbols);
    if (!bench->information || !bench->decoded || !bench->symbols)
        return bench_fail(run, "out of memory");
    return send_frames(bench, wanted, run);
}

static void release(trellis_bench *bench)
{
    for (size_t frame = 0; frame < FRAMES; frame++)
        bxp_channel_destroy(bench->channels[frame]);
    bxp_link_destroy(bench->link);
    bxp_detector_destroy(bench->detector);
    free(bench->information);
    free(bench->decoded);
    free(bench->symbols);
    free(bench->priors);
    free(bench->extrinsic);
}

static double detect_next(void *context)
{
    trellis_bench *bench = context;
    bxp_detector_load(bench->detector, bench->observations[bench->next++ % FRAMES], NULL);
    bxp_detector_run(bench->detector, bench->priors, bench->extrinsic);
    return 1e-6 * (double)bench->vectors;
}

/* The priors are a first pass's output, which is of a fitting size. */
static bool time_detector(trellis_bench *bench, const trellis_settings *wanted, bench_run *run)
{
    bxp_detector_settings settings;
    bxp_detector_defaults(&settings, sizeof settings);
    settings.modulation = wanted->modulation;
    settings.channel = wanted->channel;
    settings.detector = wanted->detector;
    settings.max_vectors = bench->vectors;
    bench->detector = bxp_detector_create(&settings, &run->error);
    if (!bench->detector || bxp_detector_load(bench->detector, bench->observations[0], &run->error))
        return false;
    const size_t bits = bxp_detector_bits(bench->detector, bench->vectors);
    bench->priors = malloc(bits * sizeof *bench->priors);
    bench->extrinsic = malloc(bits * sizeof *bench->extrinsic);
    if (!bench->priors || !bench->extrinsic)
        return bench_fail(run, "out of memory");
    bxp_detector_run(bench->detector, NULL, bench->priors);
    bench_time(run, detect_next, bench);
    return true;
}

static bool measure_detector(bench_run *run, const void *settings)
{
    trellis_bench bench = {0};
    const bool measured = prepare(&bench, settings, run) && time_detector(&bench, settings, run);
    release(&bench);
    return measured;
}

static double receive_next(void *context)
{
    trellis_bench *bench = context;
    bxp_link_receive(bench->link, bench->observations[bench->next++ % FRAMES], 1, bench->decoded,
                     &bench->result, NULL);
    return 1e-6 * (double)(SAMPLES_A_SYMBOL * bench->vectors);
}

static void time_receiver(trellis_bench *bench, bench_run *run)
{
    json_int_t errors = 0;
    double iterations = 0;
    for (size_t frame = 0; frame < FRAMES; frame++) {
        receive_next(bench);
        errors += memcmp(bench->decoded, bench->information + frame * bench->k, bench->k) != 0;
        iterations += bench->result.iterations / (double)FRAMES;
    }
    bench_time(run, receive_next, bench);
    json_object_update_new(run->figures, json_pack("{sisIsf}", "frames", FRAMES, "frame_errors",
                                                   errors, "iterations", iterations));
}

static bool measure_receiver(bench_run *run, const void *settings)
{
    trellis_bench bench = {0};
    const bool ready = prepare(&bench, settings, run);
    if (ready)
        time_receiver(&bench, run);
    release(&bench);
    return ready;
}

const bench_case bench_trellis[] = {
    {"trellis-coherent", "one pass over DE-QPSK, 4 states", "Msymbol/s", measure_detector,
     &(const trellis_settings){"de-qpsk", "awgn", "coherent", 2}},
    {"trellis-markov", "DE-QPSK with 8 drifting phases, 32 states", "Msymbol/s", measure_detector,
     &(const trellis_settings){"de-qpsk", "phase-noise:10", "markov", 4}},
    {"trellis-equaliser", "QPSK through 5 complex taps, 256 states", "Msymbol/s", measure_detector,
     &(const trellis_settings){"qpsk", "isi:1+2j+3+2j+1", "equaliser", 4}},
    {"scalar-coherent", "trellis-coherent by the reference", "Msymbol/s", measure_detector,
     &(const trellis_settings){"de-qpsk", "awgn", "coherent:engine=reference", 2}},
    {"scalar-markov", "trellis-markov by the reference", "Msymbol/s", measure_detector,
     &(const trellis_settings){"de-qpsk", "phase-noise:10", "markov:engine=reference", 4}},
    {"scalar-equaliser", "trellis-equaliser by the reference", "Msymbol/s", measure_detector,
     &(const trellis_settings){"qpsk", "isi:1+2j+3+2j+1", "equaliser:engine=reference", 4}},
    {"link-noncoherent", "DE-QPSK link, 8 phases, at 4 dB; 2 samples a symbol", "MS/s",
     measure_receiver, &(const trellis_settings){"de-qpsk", "unknown-phase", "noncoherent:8", 4}},
    {"link-markov", "the same in 10 degrees of phase noise, at 4.9 dB", "MS/s", measure_receiver,
     &(const trellis_settings){"de-qpsk", "phase-noise:10", "markov:level=estimate", 4.9}},
    {0},
};
