#include "cli.h"
#include "commands.h"
#include "design/subcommands.h"

int command_design(int argc, char **argv)
{
    static const cli_command commands[] = {
        {"optimize", "design a code to match a link's detector", design_optimize},
        {"capacity", "the capacity of a link, or the least SNR for a rate", design_capacity},
        {"threshold", "the least SNR at which a long code decodes", design_threshold},
        {"exit", "the EXIT chart or trajectory of a detector and a code", design_exit},
        {"ber", "the BER that goes with a mutual information", design_ber},
        {"tolerance", "the range of SNR mismatch that a code tolerates", design_tolerance},
        {"density", "a code's trajectory or EXIT chart, by density evolution", design_density},
        {"bec", "design an LDPC code for the erasure channel", design_bec},
        {"awgn", "design an LDPC code of few degrees for AWGN", design_awgn},
        {"robust", "design an LDPC code for SNR mismatch or for min-sum", design_robust},
        {"multilevel", "pick a code for each level of a multilevel modulation", design_multilevel},
        {"rcm", "analyse or design rate compatible modulation", design_rcm},
        {0},
    };
    return cli_dispatch("boxplus design", commands, argc, argv);
}
