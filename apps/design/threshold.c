#include "design/threshold.h"

#include <math.h>
#include <string.h>

#include <boxplus/capacity.h>

#include "design/chart.h"
#include "design/subcommands.h"

static int print_erasure_threshold(analysis_options *options)
{
    const char *code = options->link.settings.code;
    bxp_error error;
    bxp_ensemble *ensemble = bxp_ensemble_create(code ? code : BXP_DEFAULT_CODE, &error);
    double erasures;
    const bool failed = !ensemble || bxp_erasure_threshold(ensemble, &erasures, &error);
    if (!failed) {
        json_t *row = json_object();
        design_set_erasures(row, bxp_ensemble_rate(ensemble), erasures);
        design_print_row(&options->output, row);
    }
    bxp_ensemble_destroy(ensemble);
    return failed ? cli_fail_with(&error) : CLI_OK;
}

static int print_thresholds(threshold_request *request, bxp_density *density)
{
    analysis_options *options = &request->options;
    const double rate = bxp_ensemble_rate(bxp_density_ensemble(density));
    const double stability_db = bxp_density_stability(density);
    double limit_db = NAN; /* a channel of unknown capacity still has a threshold */
    bxp_link_limit(&options->link.settings, options->settings.channel, rate, &limit_db, NULL);
    for (size_t i = 0; i < request->mismatches.count; i++) {
        bxp_error error;
        double threshold_db;
        if (bxp_density_threshold(density, request->mismatches.points[i], &threshold_db, &error))
            return cli_fail_with(&error);
        json_t *row = json_object();
        design_set_threshold(row, rate, threshold_db, limit_db);
        design_set(row, "stability_db", stability_db);
        design_set(row, "snr_mismatch_db", request->mismatches.points[i]);
        design_print_row(&options->output, row);
    }
    return CLI_OK;
}

static int run_method(threshold_request *request)
{
    const bxp_density_settings *settings = &request->options.settings;
    const char *method = settings->method;
    if (settings->channel && strcmp(settings->channel, "bec") == 0) {
        if (strcmp(method, "ga") == 0 || strcmp(method, "ga2") == 0)
            return cli_fail(CLI_BAD_USAGE, "erasures need no Gaussian approximation; use de");
        return print_erasure_threshold(&request->options);
    }
    if (strcmp(method, "exit") == 0 || strcmp(method, "joint") == 0)
        return design_exit_threshold(request);
    bxp_density *density = NULL;
    int status = analysis_options_create(&request->options, &density);
    if (status == CLI_OK)
        status = print_thresholds(request, density);
    bxp_density_destroy(density);
    return status;
}

static bool is_method(const char *name)
{
    static const char *const methods[] = {"de", "ga", "ga2", "exit", "joint"};
    for (size_t i = 0; i < CLI_COUNT_OF(methods); i++)
        if (strcmp(name, methods[i]) == 0)
            return true;
    return false;
}

int design_threshold(int argc, char **argv)
{
    threshold_request request = {0};
    analysis_options_init(&request.options);
    const char **method = &request.options.settings.method, *mismatches = "0";
    *method = "de";
    const cli_option options[] = {
        {.more = request.options.table},
        {"method", "M", "de (default), ga, ga2, exit or joint", .text = method},
        {"snr-mismatch", "A[:STEP:B]", "the SNR that the receiver assumes, less the true one",
         .text = &mismatches},
        SAMPLES_OPTION(&request.samples),
        {0},
    };
    cli_parse(&(cli_usage){"design threshold [link options] [--channel C] [--method M] [options]",
                           "Gives the least Eb/N0 at which a long code decodes, and its gap to\n"
                           "capacity. Only exit and joint feed the decoder back to the detector.\n"
                           "With --channel bec it gives the highest erasure probability.",
                           .options = options},
              argc, argv);
    if (!is_method(*method))
        return cli_fail(CLI_BAD_USAGE, "--method must be de, ga, ga2, exit or joint, not '%s'",
                        *method);
    int status = design_output_check(&request.options.output);
    if (status == CLI_OK)
        status = sweep_parse(&request.mismatches, "snr-mismatch", mismatches, -20, 20);
    return status == CLI_OK ? run_method(&request) : status;
}
