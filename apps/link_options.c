#include "link_options.h"

#include <string.h>

void link_options_init(link_options *options)
{
    bxp_link_settings *link = &options->settings;
    const cli_option table[] = {
        {"code", "CODE",
         "a code spec or matrix file, or one for each level as 'A;B;C'; see 'boxplus code list'",
         .text = &link->code},
        {"mod", "M",
         "bpsk, qpsk, 8psk, 16qam, 64qam, 256qam; de-bpsk to de-16qam; mlc-8psk, "
         "idma-bpsk:users=N, rcm:rate=R",
         .text = &link->modulation},
        {"antennas", "TxR", "transmit x receive antennas", .text = &link->antennas},
        {"stbc", "S", "a space-time code: alamouti, golden, ld-3x1 or a file of matrices",
         .text = &link->stbc},
        {"pilots", "P", "pilot vectors in a frame, or P,every=B for each B vectors",
         .text = &link->pilots},
        {"estimator", "E", "of the channel from pilots: em (the default), ls or known",
         .text = &link->estimator},
        {"detector", "D",
         "app, sic-mmse, map-lsd:N, markov, equaliser, ...; the default suits the link",
         .text = &link->detector},
        {"decoder", "D", "fast, exact, min-sum or amin", .text = &link->decoder},
        {"iterations", "N", "the most decoder iterations for a frame", .count = &link->iterations,
         .least = 1, .most = 100000},
        {"detector-period", "N", "decoder iterations between detector passes",
         .count = &link->detector_period, .least = 1, .most = 100000},
        {"detector-passes", "N", "the most detector passes for a frame",
         .count = &link->detector_passes, .least = 1, .most = 100000},
        {"interleaver", "I", "none, random, systematic or degree; the default suits the link",
         .text = &link->interleaver},
        {0},
    };
    _Static_assert(sizeof table <= sizeof options->table, "the table must fit");
    memcpy(options->table, table, sizeof table);
    bxp_link_defaults(link, sizeof *link);
}
