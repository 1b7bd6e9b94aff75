#include "design/analysis_options.h"
#include "design/subcommands.h"
#include "sweep.h"

static int print_range(bxp_density *density, double ebn0_db, design_output *output)
{
    bxp_error error;
    double least_db, most_db;
    if (bxp_density_tolerance(density, ebn0_db, &least_db, &most_db, &error))
        return cli_fail_with(&error);
    json_t *row = json_object();
    design_set(row, "ebn0_db", ebn0_db);
    design_set(row, "least_mismatch_db", least_db);
    design_set(row, "most_mismatch_db", most_db);
    design_print_row(output, row);
    return CLI_OK;
}

int design_tolerance(int argc, char **argv)
{
    analysis_options analysis;
    analysis_options_init(&analysis);
    const char *ebn0 = NULL;
    const cli_option options[] = {
        {.more = analysis.table},
        {"method", "M", "de (default) or ga2", .text = &analysis.settings.method},
        {"ebn0", "A[:STEP:B]", "the true Eb/N0 in dB", .required = true, .text = &ebn0},
        {0},
    };
    cli_parse(
        &(cli_usage){"design tolerance [link options] --ebn0 A[:STEP:B] [options]",
                     "Gives how far the receiver's SNR may be off, in dB, before a long code\n"
                     "fails. An end with no value is past 20 dB.",
                     .options = options},
        argc, argv);
    sweep snrs;
    bxp_density *density = NULL;
    int status = sweep_parse(&snrs, "ebn0", ebn0, -10, 60);
    if (status == CLI_OK)
        status = analysis_options_create(&analysis, &density);
    for (size_t i = 0; status == CLI_OK && i < snrs.count; i++)
        status = print_range(density, snrs.points[i], &analysis.output);
    bxp_density_destroy(density);
    return status;
}
