/* The waveforms' names, which the modem and the radio channel share. */
#ifndef BOXPLUS_CORE_WAVEFORM_KIND_H
#define BOXPLUS_CORE_WAVEFORM_KIND_H

#include <boxplus/core.h>

typedef enum bxp_waveform_kind {
    BXP_WAVEFORM_UNSAID, /* a transmitter sends a single carrier, and a receiver takes either */
    BXP_WAVEFORM_SINGLE_CARRIER,
    BXP_WAVEFORM_OFDM,
} bxp_waveform_kind;

/* A name that is NULL or empty means OFDM where either side has several antennas. */
bxp_status bxp_waveform_parse(const char *name, bool several_antennas, bxp_waveform_kind *kind,
                              bxp_error *error);

#endif
