/* MIMO detectors on 16-QAM, with a new Rayleigh matrix for every vector. Each step loads a frame
 * and makes one pass with priors, so it pays for all the work on the matrices. */
#include <math.h>
#include <stdlib.h>

#include <boxplus/channel.h>
#include <boxplus/constellation.h>

#include "bench/bench.h"

enum { VECTORS = 1024, SYMBOL_BITS = 4, MOST_ANTENNAS = 4 };
enum { MOST_BITS = VECTORS * MOST_ANTENNAS * SYMBOL_BITS };

/* At rate 1/2, 3 dB above the waterfall. bench/comparisons.py gives the peer the same. */
static const double ebn0_db = 9;

typedef struct detector_case {
    const char *detector;
    unsigned antennas; /* on each side */
} detector_case;

typedef struct detector_bench {
    bxp_detector *detector;
    const bxp_observation *observation;
    uint8_t sent[MOST_BITS], doubts[MOST_BITS];
    bxp_cf32 symbols[VECTORS * MOST_ANTENNAS];
    float priors[MOST_BITS], extrinsic[MOST_BITS];
} detector_bench;

static double detect_frame(void *context)
{
    detector_bench *bench = context;
    bxp_detector_load(bench->detector, bench->observation, NULL);
    bxp_detector_run(bench->detector, bench->priors, bench->extrinsic);
    return 1e-3 * VECTORS;
}

/* The priors are a decoder's early ones: from -0.5 to 3.5 in favour of the bit that was sent. */
static void time_frame(detector_bench *bench, bxp_channel *channel, const bxp_constellation *qam,
                       unsigned antennas, bench_run *run)
{
    const size_t symbols = (size_t)VECTORS * antennas, bits = symbols * SYMBOL_BITS;
    bench_random_bytes(bench->doubts, bits, 0xff);
    for (size_t i = 0; i < bits; i++) {
        bench->sent[i] = bench->doubts[i] & 1;
        bench->priors[i] = (bench->sent[i] ? -1.0F : 1.0F) * (3.5F - bench->doubts[i] / 64.0F);
    }
    bxp_constellation_map(qam, bench->sent, symbols, bench->symbols);
    const double n0 = antennas / (0.5 * SYMBOL_BITS) * pow(10, -ebn0_db / 10);
    bench->observation = bxp_channel_pass(channel, bench->symbols, n0);
    bench_time(run, detect_frame, bench);
    double errors = 0;
    for (size_t i = 0; i < bits; i++)
        errors += (bench->extrinsic[i] < 0) != bench->sent[i];
    json_object_update_new(run->figures,
                           json_pack("{sfsf}", "ebn0_db", ebn0_db, "ber", errors / (double)bits));
}

static bool measure_detector(bench_run *run, const void *context)
{
    const detector_case *wanted = context;
    bxp_detector_settings settings;
    bxp_detector_defaults(&settings, sizeof settings);
    settings.detector = wanted->detector;
    settings.modulation = "16qam";
    settings.transmit_antennas = settings.receive_antennas = wanted->antennas;
    settings.max_vectors = VECTORS;
    bxp_channel_settings fading;
    bxp_channel_defaults(&fading, sizeof fading);
    fading.channel = "rayleigh";
    fading.transmit_antennas = fading.receive_antennas = wanted->antennas;
    fading.vectors = VECTORS;

    detector_bench *bench = malloc(sizeof *bench);
    if (!bench)
        return bench_fail(run, "out of memory");
    bench->detector = bxp_detector_create(&settings, &run->error);
    bxp_channel *channel = bxp_channel_create(&fading, &run->error);
    bxp_constellation *qam = bxp_constellation_create(settings.modulation, &run->error);
    const bool ready = bench->detector && channel && qam;
    if (ready)
        time_frame(bench, channel, qam, wanted->antennas, run);
    bxp_constellation_destroy(qam);
    bxp_channel_destroy(channel);
    bxp_detector_destroy(bench->detector);
    free(bench);
    return ready;
}

const bench_case bench_detectors[] = {
    {"detect-2x2-sic-mmse", "16-QAM at 9 dB, with priors and a new matrix a vector", "kvector/s",
     measure_detector, &(const detector_case){"sic-mmse", 2}},
    {"detect-2x2-app", "the same with APP", "kvector/s", measure_detector,
     &(const detector_case){"app", 2}},
    {"detect-4x4-sic-mmse", "the same with SIC-MMSE on 4x4", "kvector/s", measure_detector,
     &(const detector_case){"sic-mmse", 4}},
    {"detect-4x4-k-best", "the same with K-best, K = 64", "kvector/s", measure_detector,
     &(const detector_case){"k-best:64", 4}},
    {"detect-4x4-map-lsd", "the same with the exact MAP list of 64", "kvector/s", measure_detector,
     &(const detector_case){"map-lsd:64", 4}},
    {"detect-4x4-ml-lsd", "the same with the exact ML list of 64", "kvector/s", measure_detector,
     &(const detector_case){"ml-lsd:64", 4}},
    {0},
};
