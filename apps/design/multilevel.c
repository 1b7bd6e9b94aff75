#include <stdlib.h>

#include <boxplus/multilevel.h>

#include "design/output.h"
#include "design/subcommands.h"

static void print_levels(const bxp_multilevel_design *design, design_output *output)
{
    for (size_t i = 0; i < design->level_count; i++) {
        const bxp_level *level = &design->levels[i];
        json_t *row = json_pack("{sI}", "level", (json_int_t)i + 1);
        design_set(row, "information", level->information);
        design_set(row, "needed", level->needed);
        design_set(row, "rate", level->rate);
        design_set(row, "esn0_db", level->threshold_db);
        json_object_set_new(row, "code", cli_json_text(level->code));
        design_print_row(output, row);
    }
}

static int print_scheme(const bxp_multilevel_design *design, design_output *output)
{
    char *list = NULL;
    size_t length;
    FILE *text = open_memstream(&list, &length);
    for (size_t i = 0; text && i < design->level_count; i++)
        fprintf(text, i ? ";%s" : "%s", design->levels[i].code);
    const bool written = text && fclose(text) == 0;
    if (written) {
        json_t *record = json_object();
        json_object_set_new(record, "code", cli_json_text(list));
        design_set(record, "bits", design->bits);
        design_set(record, "esn0_db", design->threshold_db);
        design_print_record(output, record);
    }
    free(list);
    return written ? CLI_OK : cli_fail(CLI_FAILED, "out of memory");
}

int design_multilevel(int argc, char **argv)
{
    bxp_multilevel_settings settings;
    bxp_multilevel_defaults(&settings, sizeof settings);
    design_output output;
    design_output_init(&output);
    double esn0_db = 0;
    bool levels = false;
    const cli_option options[] = {
        {"mod", "M", "mlc-8psk (default), mlc-16qam, ...", .text = &settings.modulation},
        {"channel", "C", "awgn (default) or rayleigh", .text = &settings.channel},
        {"esn0", "DB", "the Es/N0 to design for", .required = true, .number = &esn0_db,
         .least = -50, .most = 150},
        {"codes", "'A;B;...'", "those to choose from; by default five of n = 10000",
         .text = &settings.codes},
        {"margin", "DB", "above each code's threshold (default 0.4)", .number = &settings.margin_db,
         .most = 10},
        {"levels", NULL, "list each level's figures", .flag = &levels},
        {.more = output.table},
        {0},
    };
    cli_parse(&(cli_usage){"design multilevel --esn0 DB [options]",
                           "Gives each level the code of the highest rate that it can carry, and\n"
                           "the least Es/N0 at which they all decode.",
                           .options = options},
              argc, argv);
    int status = design_output_check(&output);
    if (status != CLI_OK)
        return status;
    bxp_error error;
    bxp_multilevel_design design;
    bxp_multilevel *chooser = bxp_multilevel_create(&settings, &error);
    if (!chooser || bxp_multilevel_choose(chooser, esn0_db, &design, sizeof design, &error))
        status = cli_fail_with(&error);
    else if (levels)
        print_levels(&design, &output);
    else
        status = print_scheme(&design, &output);
    bxp_multilevel_destroy(chooser);
    return status;
}
