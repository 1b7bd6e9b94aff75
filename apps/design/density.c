#include <stdlib.h>

#include "design/analysis_options.h"
#include "design/chart.h"
#include "design/subcommands.h"

enum { CHART_POINTS = 51 };

typedef struct request {
    analysis_options options;
    chart chart;
    plot plot;
    double mismatch_db;
    bxp_density *density;
} request;

static int find_steps(request *r)
{
    size_t count = r->options.settings.iterations;
    bxp_density_step *steps = calloc(count, sizeof *steps);
    if (!steps)
        return cli_fail(CLI_FAILED, "out of memory");
    bxp_error error;
    const bool failed = bxp_density_trace(r->density, r->chart.ebn0_db, r->mismatch_db, steps,
                                          sizeof *steps, &count, &error);
    r->chart.steps = json_array();
    for (size_t i = 0; !failed && i < count; i++)
        chart_add_step(&r->chart, steps[i].to_checks, steps[i].to_variables, steps[i].ber);
    free(steps);
    return failed ? cli_fail_with(&error) : CLI_OK;
}

static int find_curves(request *r)
{
    double variables[CHART_POINTS], checks[CHART_POINTS];
    bxp_error error;
    if (bxp_density_chart(r->density, r->chart.ebn0_db, r->mismatch_db, CHART_POINTS, variables,
                          checks, &error))
        return cli_fail_with(&error);
    r->chart.curves = json_array();
    for (int i = 0; i < CHART_POINTS; i++) {
        json_t *row = json_object();
        design_set(row, "input", (double)i / (CHART_POINTS - 1));
        design_set(row, "variables", variables[i]);
        design_set(row, "checks", checks[i]);
        json_array_append_new(r->chart.curves, row);
    }
    return CLI_OK;
}

int design_density(int argc, char **argv)
{
    request r = {0};
    bool curves = false;
    analysis_options_init(&r.options);
    const cli_option options[] = {
        {.more = r.options.table},
        {"ebn0", "DB", "the true Eb/N0", .required = true, .number = &r.chart.ebn0_db},
        {"snr-mismatch", "DB", "the SNR that the receiver assumes, less the true one",
         .number = &r.mismatch_db},
        {"chart", NULL, "give the two curves of the EXIT chart instead", .flag = &curves},
        PLOT_OPTION(&r.plot),
        {0},
    };
    cli_parse(
        &(cli_usage){"design density [link options] --ebn0 DB [options]",
                     "Follows a long code by density evolution, and gives the information in\n"
                     "its messages and its BER after each iteration.",
                     .options = options},
        argc, argv);
    int status = plot_open(&r.plot, r.options.link.settings.code);
    if (status == CLI_OK)
        status = analysis_options_create(&r.options, &r.density);
    if (status == CLI_OK && (r.plot.path || curves))
        status = find_curves(&r);
    if (status == CLI_OK && (r.plot.path || !curves))
        status = find_steps(&r);
    if (status == CLI_OK) {
        chart_print(&r.options.output, curves ? r.chart.curves : r.chart.steps);
        chart_draw(&r.chart, &r.plot, &r.options.link.settings, r.options.settings.channel);
    }
    chart_release(&r.chart);
    bxp_density_destroy(r.density);
    return plot_finish(&r.plot, status);
}
