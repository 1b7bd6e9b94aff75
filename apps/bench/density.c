#include <boxplus/density.h>

#include "bench/bench.h"

typedef struct density_settings {
    const char *code, *decoder;
    double mismatch_db;
} density_settings;

typedef struct density_bench {
    bxp_density *density;
    double mismatch_db, threshold_db;
    bench_run *run;
    bool failed;
} density_bench;

static double find_threshold(void *context)
{
    density_bench *bench = context;
    bench->failed |= bxp_density_threshold(bench->density, bench->mismatch_db, &bench->threshold_db,
                                           &bench->run->error) != BXP_OK;
    return 1;
}

static bool measure(bench_run *run, const void *context)
{
    const density_settings *wanted = context;
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.code = wanted->code;
    link.decoder = wanted->decoder;
    bxp_density_settings settings;
    bxp_density_defaults(&settings, sizeof settings);
    settings.link = &link;
    density_bench bench = {bxp_density_create(&settings, &run->error), wanted->mismatch_db,
                           .run = run};
    if (!bench.density)
        return false;
    bench_time(run, find_threshold, &bench);
    json_object_set_new(run->figures, "ebn0_db", cli_json_number(bench.threshold_db));
    bxp_density_destroy(bench.density);
    return !bench.failed;
}

const bench_case bench_density[] = {
    {"density-regular", "density evolution for the (3,6) code, 1023 LLRs, to 0.002 dB",
     "threshold/s", measure, &(const density_settings){"ldpc:dv=3,dc=6", "exact", 0}},
    {"density-irregular", "the same for named:c1, with the SNR taken 2 dB too low", "threshold/s",
     measure, &(const density_settings){"named:c1", "exact", -2}},
    {"density-min-sum", "the same for named:c3 under min-sum", "threshold/s", measure,
     &(const density_settings){"named:c3", "min-sum", 0}},
    {"density-scldgm", "the same for named:awgn-scldgm", "threshold/s", measure,
     &(const density_settings){"named:awgn-scldgm", "exact", 0}},
    {0},
};
