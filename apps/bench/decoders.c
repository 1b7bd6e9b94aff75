/* Decoders on BPSK in Gaussian noise: float LLRs in, bits out, with early stopping. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/channel.h>
#include <boxplus/constellation.h>

#include "bench/bench.h"

enum { LLRS_IN_TURN = 1 << 20 }; /* enough that the branch predictor cannot learn the frames */

typedef struct decoder_settings {
    const char *code, *decoder;
    double ebn0_db;
    unsigned iterations;
} decoder_settings;

typedef struct decoder_bench {
    bxp_decoder *decoder;
    size_t n, k, batch, frames, next;
    uint8_t *information, *decoded;
    float *llrs;
    bxp_frame_result *results;
} decoder_bench;

static bool make_frames(decoder_bench *bench, const bxp_code *code, double ebn0_db, bench_run *run)
{
    const size_t n = bench->n;
    const double n0 = (double)n / (double)bench->k * pow(10, -ebn0_db / 10);
    bxp_channel_settings settings;
    bxp_channel_defaults(&settings, sizeof settings);
    settings.vectors = n;
    bxp_channel *channel = bxp_channel_create(&settings, &run->error);
    bxp_encoder *encoder = bxp_encoder_create(code, &run->error);
    bxp_constellation *bpsk = bxp_constellation_create("bpsk", &run->error);
    uint8_t *sent = malloc(n);
    bxp_cf32 *symbols = malloc(n * sizeof *symbols);
    const bool ready = channel && encoder && bpsk && sent && symbols;

    bench_random_bytes(bench->information, bench->frames * bench->k, 1);
    for (size_t frame = 0; ready && frame < bench->frames; frame++) {
        bxp_encoder_encode(encoder, bench->information + frame * bench->k, sent);
        bxp_constellation_map(bpsk, sent, n, symbols);
        const bxp_cf32 *received = bxp_channel_pass(channel, symbols, n0)->samples;
        for (size_t i = 0; i < n; i++)
            bench->llrs[frame * n + i] = (float)(4 / n0) * received[i].re;
    }
    bxp_channel_destroy(channel);
    bxp_encoder_destroy(encoder);
    bxp_constellation_destroy(bpsk);
    free(sent);
    free(symbols);
    return ready || bench_fail(run, "out of memory");
}

static double decode_next(void *context)
{
    decoder_bench *bench = context;
    const size_t frame = bench->next;
    bxp_decoder_decode(bench->decoder, bench->llrs + frame * bench->n, bench->batch,
                       bench->decoded + frame * bench->k, bench->results + frame);
    bench->next = (frame + bench->batch) % bench->frames;
    return 1e-6 * (double)(bench->batch * bench->k);
}

static void time_frames(decoder_bench *bench, bench_run *run)
{
    bxp_decoder_decode(bench->decoder, bench->llrs, bench->frames, bench->decoded, bench->results);
    json_int_t errors = 0;
    double iterations = 0;
    for (size_t frame = 0, k = bench->k; frame < bench->frames; frame++) {
        errors += memcmp(bench->decoded + frame * k, bench->information + frame * k, k) != 0;
        iterations += bench->results[frame].iterations / (double)bench->frames;
    }
    bench_time(run, decode_next, bench);
    json_object_update_new(run->figures,
                           json_pack("{sIsIsf}", "frames", (json_int_t)bench->frames,
                                     "frame_errors", errors, "iterations", iterations));
}

static bool measure_on(decoder_bench *bench, const bxp_code *code, double ebn0_db, bench_run *run)
{
    bench->n = bxp_code_n(code);
    bench->k = bxp_code_k(code);
    bench->batch = bxp_decoder_batch(bench->decoder);
    bench->frames = (LLRS_IN_TURN / (bench->n * bench->batch) + 1) * bench->batch;
    bench->information = malloc(bench->frames * bench->k);
    bench->decoded = malloc(bench->frames * bench->k);
    bench->llrs = malloc(bench->frames * bench->n * sizeof *bench->llrs);
    bench->results = malloc(bench->frames * sizeof *bench->results);
    if (!bench->information || !bench->decoded || !bench->llrs || !bench->results)
        return bench_fail(run, "out of memory");
    if (!make_frames(bench, code, ebn0_db, run))
        return false;
    time_frames(bench, run);
    return true;
}

static bool measure_decoder(bench_run *run, const void *context)
{
    const decoder_settings *wanted = context;
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    settings.decoder = wanted->decoder;
    settings.iterations = wanted->iterations;

    bxp_code *code = bxp_code_create(wanted->code, &run->error);
    decoder_bench bench = {.decoder =
                               code ? bxp_decoder_create(code, &settings, &run->error) : NULL};
    const bool measured = bench.decoder && measure_on(&bench, code, wanted->ebn0_db, run);
    free(bench.information);
    free(bench.decoded);
    free(bench.llrs);
    free(bench.results);
    bxp_decoder_destroy(bench.decoder);
    bxp_code_destroy(code);
    return measured;
}

const bench_case bench_decoders[] = {
    {"decode-default", "the default code at 2 dB", "Mbit/s", measure_decoder,
     &(const decoder_settings){BXP_DEFAULT_CODE, "fast", 2, 100}},
    {"decode-exact", "the same with the exact decoder", "Mbit/s", measure_decoder,
     &(const decoder_settings){BXP_DEFAULT_CODE, "exact", 2, 100}},
    {"decode-wifi", "802.11n (1944,972) at 2 dB, up to 25 iterations", "Mbit/s", measure_decoder,
     &(const decoder_settings){"wifi:n=1944,rate=1/2", "fast", 2, 25}},
    {"decode-dvbs2", "DVB-S2 (64800,32400) at 1.2 dB, up to 25", "Mbit/s", measure_decoder,
     &(const decoder_settings){"dvbs2:n=64800,rate=1/2", "fast", 1.2, 25}},
    {"decode-nr", "5G BG1, Z = 384, rate 1/2, at 1.6 dB, up to 10", "Mbit/s", measure_decoder,
     &(const decoder_settings){"nr:bg=1,z=384,rate=1/2", "fast", 1.6, 10}},
    {"decode-random", "a random (3,6) graph, n = 6000, at 2 dB, in batches", "Mbit/s",
     measure_decoder, &(const decoder_settings){"ldpc:n=6000,dv=3,dc=6", "fast", 2, 100}},
    {0},
};
