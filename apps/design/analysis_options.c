#include "design/analysis_options.h"

#include <string.h>

void analysis_options_init(analysis_options *options)
{
    bxp_density_settings *settings = &options->settings;
    const cli_option table[] = {
        {.more = options->link.table},
        {"channel", "C", "awgn (default), rayleigh, ...", .text = &settings->channel},
        {"ber", "P", "at which decoding has succeeded (default 1e-6)", .number = &settings->ber},
        {"levels", "N", "LLR magnitudes in density evolution (default 512)",
         .count = &settings->levels},
        {.more = options->output.table},
        {0},
    };
    _Static_assert(sizeof table <= sizeof options->table, "the table must fit");
    memcpy(options->table, table, sizeof table);
    link_options_init(&options->link);
    options->link.settings.iterations = 0;
    design_output_init(&options->output);
    bxp_density_defaults(settings, sizeof *settings);
    settings->link = &options->link.settings;
}

int analysis_options_create(analysis_options *options, bxp_density **density)
{
    const int status = design_output_check(&options->output);
    if (status != CLI_OK)
        return status;
    if (options->link.settings.iterations)
        options->settings.iterations = options->link.settings.iterations;
    bxp_error error;
    *density = bxp_density_create(&options->settings, &error);
    return *density ? CLI_OK : cli_fail_with(&error);
}
