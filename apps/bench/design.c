#include <boxplus/exit.h>

#include "bench/bench.h"

typedef struct design_bench {
    const char *family;
    bxp_design design;
    bench_run *run;
    bool failed;
} design_bench;

/* From nothing: each step measures the detector afresh. */
static double design_code(void *context)
{
    design_bench *bench = context;
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.antennas = "4x2";
    bxp_exit_settings settings;
    bxp_exit_defaults(&settings, sizeof settings);
    settings.link = &link;
    settings.channel = "rayleigh";
    settings.layered = true;
    bxp_optimize_settings search;
    bxp_optimize_defaults(&search, sizeof search);
    search.family = bench->family;
    bxp_error *error = &bench->run->error;
    bxp_exit *analysis = bxp_exit_create(&settings, error);
    bench->failed |= !analysis || bxp_design_optimize(analysis, &search, &bench->design,
                                                      sizeof bench->design, error);
    bxp_exit_destroy(analysis);
    return 60;
}

static bool measure(bench_run *run, const void *family)
{
    design_bench bench = {family, .run = run};
    bench_time(run, design_code, &bench);
    json_object_set_new(run->figures, "ebn0_db", cli_json_number(bench.design.threshold_db));
    return !bench.failed;
}

const bench_case bench_design[] = {
    {"design-4x2-ldpc", "a rate-1/2 LDPC code for 4x2 QPSK, by linear programmes", "design/min",
     measure, "ldpc"},
    {"design-4x2-scldgm", "an SCLDGM code for it, by differential evolution", "design/min", measure,
     "scldgm"},
    {0},
};
