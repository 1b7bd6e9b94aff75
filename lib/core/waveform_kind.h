/* The waveforms' names and sizes, which the modem and the radio channel share. */
#ifndef BOXPLUS_CORE_WAVEFORM_KIND_H
#define BOXPLUS_CORE_WAVEFORM_KIND_H

#include <boxplus/core.h>

typedef enum bxp_waveform_kind {
    BXP_WAVEFORM_UNSAID, /* a transmitter sends a single carrier, and a receiver takes either */
    BXP_WAVEFORM_SINGLE_CARRIER,
    BXP_WAVEFORM_OFDM,
} bxp_waveform_kind;

/* The width of OFDM's transform, in subcarriers for each sample a symbol, and those that it uses.
 */
enum { BXP_OFDM_BINS_PER_SAMPLE = 128, BXP_OFDM_USED = 204 };

/* A name that is NULL or empty means OFDM where either side has several antennas. */
bxp_status bxp_waveform_parse(const char *name, bool several_antennas, bxp_waveform_kind *kind,
                              bxp_error *error);

#endif
