#include <math.h>
#include <string.h>

#include "design/chart.h"
#include "design/subcommands.h"
#include "interrupt.h"
#include "link_options.h"
#include "status_line.h"

enum { CHART_POINTS = 51 };

typedef struct request {
    link_options link;
    bxp_exit_settings exit;
    bxp_optimize_settings search;
    double wanted_db; /* NaN for any */
    bool code_only;
    design_output output;
    plot plot;
} request;

static int parse(request *r, int argc, char **argv)
{
    bxp_optimize_settings *search = &r->search;
    link_options_init(&r->link);
    bxp_exit_defaults(&r->exit, sizeof r->exit);
    bxp_optimize_defaults(search, sizeof *search);
    design_output_init(&r->output);
    unsigned n = 0;
    const cli_option options[] = {
        {"rate", "R", "of the code (default 1/2)", .number = &search->rate},
        {.more = r->link.table},
        {"channel", "C", "awgn (default), rayleigh, isi:TAPS, ...", .text = &r->exit.channel},
        {"length", "N", "of the code (default about 16384)", 'n', .count = &n, .least = 256,
         .most = 1 << 20},
        {"circulant", "Z", "the size; 1 gives a random graph (default 64 where it fits)", 'z',
         .count = &search->z, .least = 1, .most = 8192},
        {"family", "F", "ldpc (default), scldgm, punctured-scldgm, layered-ldgm, ira or ira-ldgm",
         .text = &search->family},
        {"method", "M", "lp or walk for ldpc; evolution or exhaustive for the rest",
         .text = &search->method},
        {"max-degree", "D", "of a variable; the default suits the length",
         .count = &search->max_degree, .least = 3, .most = 200},
        {"max-check-degree", "D", "in an LDPC code", .count = &search->max_check_degree, .least = 3,
         .most = 2000},
        {"max-degree-2", "F", "the share of an LDPC code's bits; more raise the error floor",
         .number = &search->max_degree_2},
        {"ber", "P", "to reach within --iterations (default 1e-6)", .number = &r->exit.ber},
        {"ebn0", "DB", "fail unless the code works at this Eb/N0", .number = &r->wanted_db},
        SAMPLES_OPTION(&r->exit.samples),
        {"seed", "S", "of the search (default 1)", .large_count = &search->seed},
        {"quiet", NULL, "print only the code", 'q', .flag = &r->code_only},
        {.more = r->output.table},
        PLOT_OPTION(&r->plot),
        {0},
    };
    cli_parse(&(cli_usage){"design optimize [link options] [--channel C] [--rate R] [options]",
                           "Designs the code that works at the least Eb/N0 with a link's detector\n"
                           "and iterations. Ctrl-C prints the best so far.",
                           .options = options},
              argc, argv);
    const bxp_link_settings *link = &r->link.settings;
    if (link->code)
        return cli_fail(CLI_BAD_USAGE, "this command makes the code: give --family, --rate and "
                                       "--length in place of --code");
    if (r->code_only && (r->output.csv || r->output.json))
        return cli_fail(CLI_BAD_USAGE, "give only one of --quiet, --csv and --json");
    design_note_known_channel(link, r->exit.channel);
    r->exit.link = link;
    r->exit.layered = !link->decoder || !strstr(link->decoder, "flooding");
    search->n = n;
    search->iterations = link->iterations;
    search->progress = design_show_progress;
    return design_output_check(&r->output);
}

static int draw_chart(request *r, bxp_exit *analysis, const bxp_design *design)
{
    bxp_error error;
    bxp_ensemble *ensemble = bxp_ensemble_create(design->code, &error);
    if (!ensemble)
        return cli_fail_with(&error);
    chart c = {.ebn0_db = design->working_db};
    int status = chart_find_curves(&c, analysis, ensemble, CHART_POINTS);
    if (status == CLI_OK)
        status = chart_find_steps(&c, analysis, ensemble, 2 * (size_t)r->search.iterations);
    bxp_link_settings link = r->link.settings;
    link.code = design->code;
    chart_draw(&c, &r->plot, &link, r->exit.channel);
    chart_release(&c);
    bxp_ensemble_destroy(ensemble);
    return status;
}

static void print_design(request *r, const bxp_design *design)
{
    json_t *record = design_describe(design);
    json_object_set_new(record, "iterations", json_integer(r->search.iterations));
    design_set(record, "working_db", design->working_db);
    design_set(record, "trial_db", design->trial_frames ? design->trial_db : NAN);
    json_object_set_new(record, "trial_frames", json_integer((json_int_t)design->trial_frames));
    json_object_set_new(record, "trial_errors", json_integer((json_int_t)design->trial_errors));
    design_print_record(&r->output, record);
}

static int report(request *r, bxp_exit *analysis, const bxp_design *design)
{
    status_line_clear();
    if (r->code_only)
        puts(design->code);
    else
        print_design(r, design);
    fflush(stdout);
    if (4 * design->trial_errors > design->trial_frames)
        cli_fail(
            CLI_OK,
            "warning: this code should work at %.2f dB, but its best graph lost %llu of %llu "
            "frames there. It may be too short for the channel's fades, or have an error floor: "
            "try a greater --length, a lower --max-degree-2 or another --family",
            design->trial_db, (unsigned long long)design->trial_errors,
            (unsigned long long)design->trial_frames);
    const int status =
        plot_finish(&r->plot, r->plot.path ? draw_chart(r, analysis, design) : CLI_OK);
    if (status == CLI_OK && design->working_db > r->wanted_db)
        return cli_fail(CLI_BAD_USAGE,
                        "--ebn0 %g cannot be met: this code needs %.2f dB in %u iterations. More "
                        "--iterations or a lower --detector-period bring that towards the limit",
                        r->wanted_db, design->working_db, r->search.iterations);
    return status;
}

static int optimize(request *r, bxp_exit *analysis)
{
    const double limit_db = isnan(r->wanted_db) ? NAN : bxp_exit_limit(analysis, r->search.rate);
    if (r->wanted_db < limit_db)
        return cli_fail(CLI_BAD_USAGE,
                        "--ebn0 %g cannot be met: the capacity limit at rate %g is %.2f dB",
                        r->wanted_db, r->search.rate, limit_db);
    bxp_design design;
    bxp_error error;
    interrupt_catch();
    if (bxp_design_optimize(analysis, &r->search, &design, sizeof design, &error))
        return design_fail_with(&error);
    return report(r, analysis, &design);
}

int design_optimize(int argc, char **argv)
{
    request r = {.wanted_db = NAN};
    int status = parse(&r, argc, argv);
    if (status == CLI_OK)
        status = plot_open(&r.plot, NULL);
    if (status != CLI_OK)
        return status;
    bxp_error error;
    bxp_exit *analysis = bxp_exit_create(&r.exit, &error);
    status = analysis ? optimize(&r, analysis) : cli_fail_with(&error);
    bxp_exit_destroy(analysis);
    return plot_finish(&r.plot, status);
}
