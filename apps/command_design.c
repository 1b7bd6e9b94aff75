#include "cli.h"
#include "commands.h"
#include "design/subcommands.h"

int command_design(int argc, char **argv)
{
    static const cli_command commands[] = {
        {"capacity", "the capacity of a link, or the least SNR for a rate", design_capacity},
        {0},
    };
    return cli_dispatch("boxplus design", commands, argc, argv);
}
