#include "radio/waveform.h"

#include "core/error.h"

enum { MOST_SAMPLES_PER_SYMBOL = 64 };

static bxp_status check(const bxp_waveform_settings *settings, bxp_error *error)
{
    if (settings->samples_per_symbol < 2 || settings->samples_per_symbol > MOST_SAMPLES_PER_SYMBOL)
        return bxp_fail(error, BXP_ERROR_INVALID, "samples per symbol must be 2 to %d, not %u",
                        MOST_SAMPLES_PER_SYMBOL, settings->samples_per_symbol);
    if (settings->kind == BXP_WAVEFORM_SINGLE_CARRIER && settings->antennas > 1)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the single-carrier waveform has one antenna a side, not %u; use ofdm",
                        settings->antennas);
    return BXP_OK;
}

bxp_waveform_sender *bxp_waveform_sender_create(const bxp_waveform_settings *settings,
                                                bxp_error *error)
{
    if (check(settings, error) != BXP_OK)
        return NULL;
    return settings->kind == BXP_WAVEFORM_OFDM ? bxp_ofdm_modulator_create(settings, error)
                                               : bxp_carrier_modulator_create(settings, error);
}

bxp_waveform_receiver *bxp_waveform_receiver_create(const bxp_waveform_settings *settings,
                                                    bxp_rx_stats *stats, bxp_error *error)
{
    if (check(settings, error) != BXP_OK)
        return NULL;
    switch (settings->kind) {
    case BXP_WAVEFORM_SINGLE_CARRIER:
        return bxp_carrier_demodulator_create(settings, stats, error);
    case BXP_WAVEFORM_OFDM:
        return bxp_ofdm_demodulator_create(settings, stats, error);
    default:
        return bxp_either_demodulator_create(settings, stats, error);
    }
}
