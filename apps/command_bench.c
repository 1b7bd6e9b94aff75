#include <string.h>

#include "bench/bench.h"
#include "commands.h"

static const bench_case *const tables[] = {
    bench_decoders, bench_detectors, bench_modem,  bench_trellis,
    bench_rcm,      bench_density,   bench_design,
};

typedef struct bench_request {
    const char *name;
    double seconds;
    bool json, list;
} bench_request;

/* "decode" picks "decode-wifi" and its like. */
static bool is_picked(const bench_case *candidate, const char *name)
{
    const size_t length = name ? strlen(name) : 0;
    return !name || (strncmp(candidate->name, name, length) == 0 &&
                     (candidate->name[length] == '\0' || candidate->name[length] == '-'));
}

static double figure(const bench_run *run, const char *key)
{
    return json_number_value(json_object_get(run->figures, key));
}

static int run_case(const bench_case *picked, const bench_request *request)
{
    if (request->list) {
        printf("%-22s %s\n", picked->name, picked->description);
        return CLI_OK;
    }
    bench_run run = {.seconds = request->seconds,
                     .figures = json_pack("{ssssssss}", "name", picked->name, "description",
                                          picked->description, "simd", bxp_simd_name(), "unit",
                                          picked->unit)};
    const bool measured = picked->measure(&run, picked->settings);
    if (measured && request->json)
        cli_print_json(stdout, json_incref(run.figures));
    else if (measured)
        printf("%-22s %9.4g %-12s %10.1f  %s\n", picked->name, figure(&run, "rate"), picked->unit,
               figure(&run, "median_us"), picked->description);
    fflush(stdout);
    json_decref(run.figures);
    return measured ? CLI_OK : cli_fail(CLI_FAILED, "%s: %s", picked->name, run.error.message);
}

int command_bench(int argc, char **argv)
{
    bench_request request = {.seconds = 0.5};
    const cli_option options[] = {
        {"seconds", "S", "time spent on each case (default 0.5)", .number = &request.seconds,
         .least = 1e-6, .most = 3600},
        {"list", NULL, "name the cases without running them", .flag = &request.list},
        {"json", NULL, "print one JSON object for each case", .flag = &request.json},
        {0},
    };
    cli_parse(&(cli_usage){"bench [NAME] [options]",
                           "Measures speed on one core. NAME picks a case, or a group such as "
                           "'decode'.\nBOXPLUS_SIMD=avx2 or portable in the environment lowers "
                           "the SIMD level.",
                           options, &request.name},
              argc, argv);

    size_t found = 0;
    int status = CLI_OK;
    for (size_t i = 0; i < CLI_COUNT_OF(tables); i++) {
        for (const bench_case *candidate = tables[i]; candidate->name; candidate++) {
            if (status != CLI_OK || !is_picked(candidate, request.name))
                continue;
            if (found++ == 0 && !request.json && !request.list)
                printf("%-22s %9s %-12s %10s\n", bxp_simd_name(), "rate", "", "us a call");
            status = run_case(candidate, &request);
        }
    }
    return found
               ? status
               : cli_fail(CLI_BAD_USAGE, "no case is called '%s'; --list names them", request.name);
}
