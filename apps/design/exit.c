/* `design exit`, `design ber`, and the methods exit and joint of `design threshold`. */
#include <math.h>
#include <string.h>

#include "design/chart.h"
#include "design/subcommands.h"
#include "design/threshold.h"

typedef struct subject {
    bxp_exit *analysis;
    bxp_ensemble *ensemble;
} subject;

/* Gives the exit status. Release the subject either way. */
static int subject_create(subject *s, const analysis_options *options, uint64_t samples)
{
    const bxp_link_settings *link = &options->link.settings;
    bxp_exit_settings settings;
    bxp_exit_defaults(&settings, sizeof settings);
    settings.link = link;
    settings.channel = options->settings.channel;
    settings.ber = options->settings.ber;
    settings.samples = samples ? samples : settings.samples;
    design_note_known_channel(link, settings.channel);
    bxp_error error;
    s->analysis = bxp_exit_create(&settings, &error);
    s->ensemble = s->analysis
                      ? bxp_ensemble_create(link->code ? link->code : BXP_DEFAULT_CODE, &error)
                      : NULL;
    return s->ensemble ? CLI_OK : cli_fail_with(&error);
}

static void subject_release(subject *s)
{
    bxp_ensemble_destroy(s->ensemble);
    bxp_exit_destroy(s->analysis);
}

static int find_threshold(const subject *s, const analysis_options *options, double *ebn0_db)
{
    bxp_error error;
    const bool joint = options->settings.method && !strcmp(options->settings.method, "joint");
    if ((joint ? bxp_exit_joint_threshold : bxp_exit_threshold)(
            s->analysis, s->ensemble, options->link.settings.iterations, ebn0_db, &error))
        return cli_fail_with(&error);
    return CLI_OK;
}

int design_exit_threshold(threshold_request *request)
{
    if (request->mismatches.count != 1 || request->mismatches.points[0] != 0)
        return cli_fail(CLI_BAD_USAGE, "the methods exit and joint allow no SNR mismatch; use de");
    subject s;
    double threshold_db;
    int status = subject_create(&s, &request->options, request->samples);
    if (status == CLI_OK)
        status = find_threshold(&s, &request->options, &threshold_db);
    if (status == CLI_OK) {
        const double rate = bxp_ensemble_rate(s.ensemble);
        json_t *row = json_object();
        design_set_threshold(row, rate, threshold_db, bxp_exit_limit(s.analysis, rate));
        design_set(row, "stability_db", bxp_exit_stability(s.analysis, s.ensemble));
        design_set(row, "snr_mismatch_db", 0);
        design_print_row(&request->options.output, row);
    }
    subject_release(&s);
    return status;
}

typedef struct chart_request {
    analysis_options options;
    chart chart;
    plot plot;
    uint64_t samples;
    unsigned points;
    bool trajectory;
} chart_request;

static int show_chart(chart_request *r, const subject *s)
{
    const bxp_link_settings *link = &r->options.link.settings;
    int status = CLI_OK;
    if (isnan(r->chart.ebn0_db)) {
        status = find_threshold(s, &r->options, &r->chart.ebn0_db);
        r->chart.ebn0_db = ceil(r->chart.ebn0_db * 20 + 1) / 20;
        if (status == CLI_OK)
            cli_fail(CLI_OK, "at Eb/N0 = %.2f dB, just above the threshold", r->chart.ebn0_db);
    }
    if (status == CLI_OK && (r->plot.path || !r->trajectory))
        status = chart_find_curves(&r->chart, s->analysis, s->ensemble, r->points);
    if (status == CLI_OK && (r->plot.path || r->trajectory))
        status =
            chart_find_steps(&r->chart, s->analysis, s->ensemble,
                             link->iterations ? link->iterations : r->options.settings.iterations);
    if (status == CLI_OK) {
        chart_print(&r->options.output, r->trajectory ? r->chart.steps : r->chart.curves);
        chart_draw(&r->chart, &r->plot, link, r->options.settings.channel);
    }
    return status;
}

int design_exit(int argc, char **argv)
{
    chart_request r = {.chart.ebn0_db = NAN, .points = 51};
    analysis_options_init(&r.options);
    const cli_option options[] = {
        {.more = r.options.table},
        {"ebn0", "DB", "default: just above the code's threshold", .number = &r.chart.ebn0_db},
        {"points", "N", "on each curve (default 51)", .count = &r.points, .least = 2, .most = 1001},
        {"trajectory", NULL, "give each iteration, with its predicted BER, instead",
         .flag = &r.trajectory},
        SAMPLES_OPTION(&r.samples),
        PLOT_OPTION(&r.plot),
        {0},
    };
    cli_parse(&(cli_usage){"design exit [link options] [--channel C] [--ebn0 DB] [options]",
                           "Measures the EXIT curve of a link's detector, and gives those of its\n"
                           "code: the information that each part puts out for each input.",
                           .options = options},
              argc, argv);
    subject s = {0};
    int status = design_output_check(&r.options.output);
    if (status == CLI_OK)
        status = plot_open(&r.plot, r.options.link.settings.code);
    if (status == CLI_OK)
        status = subject_create(&s, &r.options, r.samples);
    if (status == CLI_OK)
        status = show_chart(&r, &s);
    chart_release(&r.chart);
    subject_release(&s);
    return plot_finish(&r.plot, status);
}

int design_ber(int argc, char **argv)
{
    design_output output;
    design_output_init(&output);
    const char *text = NULL;
    const cli_option options[] = {
        {"information", "A[:STEP:B]", "in each bit's LLR", .required = true, .text = &text},
        {.more = output.table},
        {0},
    };
    cli_parse(&(cli_usage){"design ber --information A[:STEP:B] [options]",
                           "Gives the BER of Gaussian LLRs with this mutual information, and the\n"
                           "bounds for any LLRs.",
                           .options = options},
              argc, argv);
    sweep values;
    int status = design_output_check(&output);
    if (status == CLI_OK)
        status = sweep_parse(&values, "information", text, 0, 1);
    for (size_t i = 0; status == CLI_OK && i < values.count; i++) {
        const bxp_ber_range range = bxp_ber_of_information(values.points[i]);
        json_t *row = json_object();
        design_set(row, "information", values.points[i]);
        design_set(row, "ber", range.gaussian);
        design_set(row, "ber_least", range.least);
        design_set(row, "ber_most", range.most);
        design_print_row(&output, row);
    }
    return status;
}
