/* boxplus modes: the ladder of named modes. */
#include <string.h>

#include <boxplus/modem.h>

#include "cli.h"
#include "commands.h"

static void print_json(const bxp_mode *mode, bool is_default)
{
    cli_print_json(stdout, json_pack("{ss ss ss ss ss sf sf sb}", "name", mode->name, "modulation",
                                     mode->modulation, "code", mode->code, "antennas",
                                     mode->antennas, "stbc", mode->stbc ? mode->stbc : "none",
                                     "bits_per_symbol", mode->bits_per_symbol, "esn0_db",
                                     mode->esn0_db, "default", is_default));
}

static void print_row(const bxp_mode *mode, bool is_default)
{
    printf("%-22s %10.2f %10.1f  %-8s  %s%s\n", mode->name, mode->bits_per_symbol, mode->esn0_db,
           mode->antennas, mode->code, is_default ? "  (default)" : "");
}

int command_modes(int argc, char **argv)
{
    bool json = false;
    const cli_option options[] = {
        {.name = "json", .help = "print one JSON object for each mode", .flag = &json},
        {0},
    };
    const cli_usage usage = {
        .synopsis = "modes [--json]",
        .description =
            "Lists the modes that tx --mode takes, slowest first, each with the Es/N0 at which\n"
            "the modem loses 1% of its frames on a Gaussian channel, or with several antennas 10% "
            "of\n"
            "them over random multipath.",
        .options = options,
    };
    cli_parse(&usage, argc, argv);

    if (!json)
        printf("%-22s %10s %10s  %-8s  %s\n", "mode", "bit/symbol", "Es/N0 (dB)", "antennas",
               "code");
    const bxp_mode *mode;
    for (size_t i = 0; (mode = bxp_mode_at(i)); i++)
        (json ? print_json : print_row)(mode, strcmp(mode->name, BXP_DEFAULT_MODE) == 0);
    return CLI_OK;
}
