/* The RCM check node, as one detector pass over the paper's frame, with its reads and writes. */
#include <math.h>
#include <stdlib.h>

#include <boxplus/channel.h>
#include <boxplus/link.h>

#include "bench/bench.h"

enum { BITS = 37000, ROWS = 10000 };

static const char MODULATION[] = "rcm:k=37000,rows=10000";
static const double ESN0_DB = 23; /* below the waterfall, so that the messages stay uncertain */

typedef struct rcm_bench {
    bxp_link *link;
    bxp_channel *channel;
    bxp_detector *detector;
    uint8_t bits[BITS];
    bxp_cf32 symbols[ROWS / 2];
    float llrs[BITS];
} rcm_bench;

static bool prepare(rcm_bench *bench, const char *detector, bxp_error *error)
{
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.code = "uncoded:k=37000";
    link.modulation = MODULATION;
    bxp_channel_settings channel;
    bxp_channel_defaults(&channel, sizeof channel);
    bxp_detector_settings settings;
    bxp_detector_defaults(&settings, sizeof settings);
    settings.modulation = MODULATION;
    settings.detector = detector;
    settings.max_vectors = channel.vectors = ROWS / 2;
    bench->link = bxp_link_create(&link, error);
    bench->channel = bench->link ? bxp_channel_create(&channel, error) : NULL;
    bench->detector = bench->channel ? bxp_detector_create(&settings, error) : NULL;
    if (!bench->detector)
        return false;
    bench_random_bytes(bench->bits, BITS, 1);
    bxp_link_transmit(bench->link, bench->bits, bench->symbols);
    const bxp_observation *seen =
        bxp_channel_pass(bench->channel, bench->symbols, pow(10, -ESN0_DB / 10));
    return bxp_detector_load(bench->detector, seen, error) == BXP_OK;
}

static double update_rows(void *context)
{
    rcm_bench *bench = context;
    bxp_detector_run(bench->detector, NULL, bench->llrs);
    return 1e-6 * ROWS;
}

static bool measure(bench_run *run, const void *detector)
{
    rcm_bench *bench = calloc(1, sizeof *bench);
    if (!bench)
        return bench_fail(run, "out of memory");
    const bool ready = prepare(bench, detector, &run->error);
    if (ready)
        bench_time(run, update_rows, bench);
    bxp_detector_destroy(bench->detector);
    bxp_channel_destroy(bench->channel);
    bxp_link_destroy(bench->link);
    free(bench);
    return ready;
}

const bench_case bench_rcm[] = {
    {"rcm-check", "RCM check nodes with the weights 2, 3, 4 and 8", "Mcheck/s", measure, "rcm"},
    {"scalar-rcm", "rcm-check by the reference", "Mcheck/s", measure, "rcm:engine=reference"},
    {0},
};
