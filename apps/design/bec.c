#include <math.h>

#include <boxplus/ldpc_design.h>

#include "design/output.h"
#include "design/subcommands.h"
#include "sweep.h"

static json_t *describe(const bxp_bec_design *design, unsigned check_degree)
{
    json_t *row =
        json_pack("{si si si si}", "check_degree", (int)check_degree, "terms", (int)design->terms,
                  "degrees", (int)design->degrees, "max_degree", (int)design->max_degree);
    design_set_erasures(row, design->rate, design->erasures);
    design_set(row, "bound", design->bound);
    design_set(row, "delta", design->delta);
    design_set(row, "mu", design->mu);
    design_set(row, "delta_ratio", design->delta_ratio);
    json_object_set_new(row, "code", *design->code ? cli_json_text(design->code) : json_null());
    return row;
}

static int print_designs(bxp_bec_settings *settings, const sweep *check_degrees,
                         design_output *output)
{
    const bool alone = check_degrees->count == 1;
    for (size_t i = 0; i < check_degrees->count; i++) {
        const double degree = check_degrees->points[i];
        if (degree != floor(degree))
            return cli_fail(CLI_BAD_USAGE, "--check-degree must be a whole number, not %g", degree);
        settings->check_degree = (unsigned)degree;
        bxp_bec_design design;
        bxp_error error;
        if (bxp_design_bec(settings, &design, sizeof design, &error))
            return cli_fail_with(&error);
        if (settings->n && !*design.code)
            cli_fail(CLI_OK,
                     "note: %u degrees up to %u are more than a code spec holds; "
                     "--degrees allows fewer",
                     design.degrees, design.max_degree);
        (alone ? design_print_record : design_print_row)(output,
                                                         describe(&design, settings->check_degree));
    }
    return CLI_OK;
}

int design_bec(int argc, char **argv)
{
    bxp_bec_settings settings;
    bxp_bec_defaults(&settings, sizeof settings);
    design_output output;
    design_output_init(&output);
    const char *check_degree = "7";
    unsigned n = (unsigned)settings.n;
    const cli_option options[] = {
        {"rate", "R", "find the highest erasure probability at this rate",
         .number = &settings.rate},
        {"erasures", "E", "or the highest rate at this one", .number = &settings.erasures},
        {"check-degree", "A[:STEP:B]", "default 7; a range gives a sequence",
         .text = &check_degree},
        {"type", "T", "a, b or mb (default)", .text = &settings.type},
        {"degrees", "P", "how many variable degrees: a number, log, sqrt or n/4 (default)",
         .text = &settings.degrees},
        {"length", "N", "of the code (default 50000); 0 for figures alone", 'n', .count = &n},
        {.more = output.table},
        {0},
    };
    cli_parse(&(cli_usage){"design bec --rate R | --erasures E [options]",
                           "Designs an LDPC code for the erasure channel, in closed form.",
                           .options = options},
              argc, argv);
    settings.n = n;
    sweep check_degrees;
    int status = design_output_check(&output);
    if (status == CLI_OK)
        status = sweep_parse(&check_degrees, "check-degree", check_degree, 3, 1000);
    return status == CLI_OK ? print_designs(&settings, &check_degrees, &output) : status;
}
