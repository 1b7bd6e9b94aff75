/* `design awgn` and `design robust`, which share their settings. */
#include <math.h>
#include <stdlib.h>

#include <boxplus/ldpc_design.h>

#include "design/output.h"
#include "design/subcommands.h"
#include "interrupt.h"

typedef struct request {
    bxp_ldpc_settings settings;
    design_output output;
} request;

typedef bxp_status designer(const bxp_ldpc_settings *, bxp_design *, size_t, bxp_error *);

/* "A:B" or "A,B", or one value for the range from it to 0. */
static int parse_range(const char *text, bxp_ldpc_settings *settings)
{
    char *end;
    const double first = strtod(text, &end);
    double second = 0;
    const char *last = text;
    if (end != text && (*end == ':' || *end == ',')) {
        last = end + 1;
        second = strtod(last, &end);
    }
    if (end == last || *end || !isfinite(first + second))
        return cli_fail(CLI_BAD_USAGE, "--snr-mismatch must be a range in dB like -2:2, not '%s'",
                        text);
    settings->least_mismatch_db = fmin(first, second);
    settings->most_mismatch_db = fmax(first, second);
    return CLI_OK;
}

static int parse(request *r, cli_usage usage, int argc, char **argv)
{
    bxp_ldpc_settings *settings = &r->settings;
    bxp_ldpc_defaults(settings, sizeof *settings);
    design_output_init(&r->output);
    const char *range = "0";
    unsigned n = (unsigned)settings->n;
    const cli_option options[] = {
        {"rate", "R", "of the code", .number = &settings->rate},
        {"max-degree", "D", "of a variable (default 20)", .count = &settings->max_degree},
        {"snr-mismatch", "A:B", "the range of the assumed SNR less the true one, in dB",
         .text = &range},
        {.more = usage.options},
        {"length", "N", "of the code (default 50000)", 'n', .count = &n},
        {.more = r->output.table},
        {0},
    };
    usage.options = options;
    cli_parse(&usage, argc, argv);
    settings->n = n;
    settings->progress = design_show_progress;
    const int status = parse_range(range, settings);
    return status == CLI_OK ? design_output_check(&r->output) : status;
}

static int print_design(request *r, designer *find)
{
    bxp_design design;
    bxp_error error;
    interrupt_catch();
    if (find(&r->settings, &design, sizeof design, &error))
        return design_fail_with(&error);
    design_print_record(&r->output, design_describe(&design));
    return CLI_OK;
}

static int print_bounds(request *r)
{
    double lambda2, lambda3;
    bxp_error error;
    if (bxp_design_bounds(&r->settings, &lambda2, &lambda3, &error))
        return cli_fail_with(&error);
    json_t *row = json_object();
    design_set(row, "lambda2", lambda2);
    design_set(row, "lambda3", lambda3);
    design_print_row(&r->output, row);
    return CLI_OK;
}

int design_awgn(int argc, char **argv)
{
    request r;
    double variance = 0;
    bool bounds = false;
    const cli_option options[] = {
        {"variance", "V", "of the noise on +-1, in place of --rate", .number = &variance,
         .least = 0.05, .most = 15},
        {"check-degree", "D", "the mean, in place of --max-degree",
         .number = &r.settings.check_degree},
        {"bounds", NULL, "give only the bounds on degrees 2 and 3", .flag = &bounds},
        {0},
    };
    const cli_usage usage = {
        "design awgn --rate R | --variance V [--max-degree D | --check-degree D] [options]",
        "Designs an LDPC code of three or four degrees for BPSK or QPSK on AWGN, with degrees\n"
        "2 and 3 at their bounds. Ctrl-C prints the best so far.",
        .options = options};
    const int status = parse(&r, usage, argc, argv);
    if (status != CLI_OK)
        return status;
    if ((variance == 0) == (r.settings.rate == 0))
        return cli_fail(CLI_BAD_USAGE, "give either --rate or --variance, such as --rate 1/2");
    if (variance)
        r.settings.esn0_db = -10 * log10(2 * variance);
    return bounds ? print_bounds(&r) : print_design(&r, bxp_design_awgn);
}

int design_robust(int argc, char **argv)
{
    request r;
    const cli_option options[] = {
        {"decoder", "D", "exact (default) or min-sum", .text = &r.settings.decoder},
        {0},
    };
    const cli_usage usage = {
        "design robust --rate R [--snr-mismatch A:B] [options]",
        "Designs the LDPC code for BPSK or QPSK on AWGN whose worst threshold over a range of\n"
        "SNR mismatch is lowest. Ctrl-C prints the best so far.",
        .options = options};
    const int status = parse(&r, usage, argc, argv);
    return status == CLI_OK ? print_design(&r, bxp_design_robust) : status;
}
