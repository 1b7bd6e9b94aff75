#include <math.h>
#include <stdlib.h>

#include <boxplus/rcm_design.h>

#include "design/chart.h"
#include "design/subcommands.h"
#include "interrupt.h"

typedef struct request {
    bxp_rcm_settings settings;
    double esn0_db;
    bool search;
    design_output output;
    plot plot;
} request;

static int print_design(request *r)
{
    bxp_rcm_design design;
    bxp_error error;
    if (r->search)
        interrupt_catch();
    if ((r->search ? bxp_design_rcm : bxp_rcm_threshold)(&r->settings, &design, sizeof design,
                                                         &error))
        return design_fail_with(&error);
    json_t *record = r->search ? json_pack("{ss ss}", "code", design.code, "mod", design.modulation)
                               : json_object();
    design_set(record, "rate", design.rate);
    design_set(record, "esn0_db", design.threshold_db);
    design_set(record, "limit_db", design.limit_db);
    design_set(record, "gap_db", design.threshold_db - design.limit_db);
    if (r->search)
        json_object_set_new(record, "interrupted", json_boolean(design.interrupted));
    design_print_record(&r->output, record);
    return CLI_OK;
}

static int print_trajectory(request *r)
{
    size_t count = r->settings.iterations;
    bxp_rcm_step *steps = calloc(count, sizeof *steps);
    if (!steps)
        return cli_fail(CLI_FAILED, "out of memory");
    bxp_error error;
    const bool failed =
        bxp_rcm_trace(&r->settings, r->esn0_db, steps, sizeof *steps, &count, &error);
    chart c = {.steps = json_array(), .ebn0_db = r->esn0_db, .by_esn0 = true};
    for (size_t i = 0; !failed && i < count; i++)
        chart_add_step(&c, steps[i].to_checks, steps[i].to_variables, steps[i].ber);
    chart_print(&r->output, c.steps);
    const bxp_link_settings link = {.code = r->settings.code, .modulation = r->settings.modulation};
    chart_draw(&c, &r->plot, &link, r->settings.channel);
    chart_release(&c);
    free(steps);
    return failed ? cli_fail_with(&error) : CLI_OK;
}

int design_rcm(int argc, char **argv)
{
    request r = {.esn0_db = NAN};
    bxp_rcm_settings *settings = &r.settings;
    bxp_rcm_defaults(settings, sizeof *settings);
    settings->code = "named:rcm-ldgm";
    settings->progress = design_show_progress;
    design_output_init(&r.output);
    const cli_option options[] = {
        {"mod", "M", "such as rcm:rate=7.4,p0=0.8", .required = true,
         .text = &settings->modulation},
        {"code", "CODE", "an ldgm or uncoded one (default named:rcm-ldgm)",
         .text = &settings->code},
        {"channel", "C", "awgn (default) or rayleigh", .text = &settings->channel},
        {"ber", "P", "at which decoding has succeeded (default 1e-5)", .number = &settings->ber},
        {"iterations", "N", "of flooding (default 100)", .count = &settings->iterations, .least = 1,
         .most = 10000},
        {"esn0", "DB", "give each iteration at this SNR, with its predicted BER",
         .number = &r.esn0_db},
        {"pooled", NULL, "treat the messages of all weights alike, as the paper does",
         .flag = &settings->pooled},
        {"search", NULL, "look for better weights and parity bits", .flag = &r.search},
        {.more = r.output.table},
        PLOT_OPTION(&r.plot),
        {0},
    };
    cli_parse(
        &(cli_usage){"design rcm --mod rcm:... [--code CODE] [--esn0 DB | --search] [options]",
                     "Gives the EXIT threshold of rate compatible modulation, as Es/N0.\n"
                     "During a search, Ctrl-C prints the best so far.",
                     .options = options},
        argc, argv);
    const bool follows = !isnan(r.esn0_db);
    if (follows && r.search)
        return cli_fail(CLI_BAD_USAGE, "give either --esn0 or --search, not both");
    if (r.plot.path && !follows)
        return cli_fail(CLI_BAD_USAGE, "--plot draws the trajectory, so it needs --esn0");
    int status = design_output_check(&r.output);
    if (status == CLI_OK)
        status = plot_open(&r.plot, settings->code);
    if (status == CLI_OK)
        status = follows ? print_trajectory(&r) : print_design(&r);
    return plot_finish(&r.plot, status);
}
