#include <stdlib.h>

#include "design/analysis_options.h"
#include "design/subcommands.h"

enum { CHART_POINTS = 51 };

typedef struct request {
    analysis_options options;
    double ebn0_db, mismatch_db;
    bxp_density *density;
} request;

static int print_trajectory(request *r)
{
    size_t count = r->options.settings.iterations;
    bxp_density_step *steps = calloc(count, sizeof *steps);
    if (!steps)
        return cli_fail(CLI_FAILED, "out of memory");
    bxp_error error;
    const bool failed = bxp_density_trace(r->density, r->ebn0_db, r->mismatch_db, steps,
                                          sizeof *steps, &count, &error);
    for (size_t i = 0; !failed && i < count; i++) {
        json_t *row = json_pack("{sI}", "iteration", (json_int_t)i + 1);
        design_set(row, "to_checks", steps[i].to_checks);
        design_set(row, "to_variables", steps[i].to_variables);
        design_set(row, "ber", steps[i].ber);
        design_print_row(&r->options.output, row);
    }
    free(steps);
    return failed ? cli_fail_with(&error) : CLI_OK;
}

static int print_chart(request *r)
{
    double variables[CHART_POINTS], checks[CHART_POINTS];
    bxp_error error;
    if (bxp_density_chart(r->density, r->ebn0_db, r->mismatch_db, CHART_POINTS, variables, checks,
                          &error))
        return cli_fail_with(&error);
    for (int i = 0; i < CHART_POINTS; i++) {
        json_t *row = json_object();
        design_set(row, "input", (double)i / (CHART_POINTS - 1));
        design_set(row, "variables", variables[i]);
        design_set(row, "checks", checks[i]);
        design_print_row(&r->options.output, row);
    }
    return CLI_OK;
}

int design_density(int argc, char **argv)
{
    request r = {0};
    bool chart = false;
    analysis_options_init(&r.options);
    const cli_option options[] = {
        {.more = r.options.table},
        {"ebn0", "DB", "the true Eb/N0", .required = true, .number = &r.ebn0_db},
        {"snr-mismatch", "DB", "the SNR that the receiver assumes, less the true one",
         .number = &r.mismatch_db},
        {"chart", NULL, "give the two curves of the EXIT chart instead", .flag = &chart},
        {0},
    };
    cli_parse(
        &(cli_usage){"design density [link options] --ebn0 DB [options]",
                     "Follows a long code by density evolution, and gives the information in\n"
                     "its messages and its BER after each iteration.",
                     .options = options},
        argc, argv);
    int status = analysis_options_create(&r.options, &r.density);
    if (status == CLI_OK)
        status = chart ? print_chart(&r) : print_trajectory(&r);
    bxp_density_destroy(r.density);
    return status;
}
