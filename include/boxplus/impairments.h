/* A radio channel for IQ streams: echoes, clock and carrier offsets, phase noise, fading, noise,
 * gain and DC offset, in that order. The output does not depend on how the input is cut.
 *
 * With several antennas, IQ is interleaved sample by sample and counts are in samples on each.
 * They share the clock and the carrier, and each has noise of its own, of one variance. */
#ifndef BOXPLUS_IMPAIRMENTS_H
#define BOXPLUS_IMPAIRMENTS_H

#include <boxplus/core.h>

BXP_BEGIN_DECLARATIONS

typedef struct bxp_impairments bxp_impairments;

typedef struct bxp_impairments_settings {
    size_t size;
    double esn0_db; /* default INFINITY: no noise */
    /* Mean power of the input while it is not silent. The noise variance of a sample is this
     * times samples_per_symbol, over Es/N0. The default, 0, measures it after the echoes, and
     * holds the output back for the signal's first 131072 samples or until a flush. Zeros that
     * are flushed before any signal has come get the noise of a signal of power 1. */
    double signal_power;
    double samples_per_symbol; /* default 2 */
    double carrier_offset;     /* as a fraction of the symbol rate */
    double clock_ppm; /* positive when the transmitter's clock is fast: fewer samples come out */
    double phase_noise_degrees; /* deviation of the phase's random walk over one symbol */
    const char *taps; /* one a sample, such as "1,0,0.3-0.2j"; scaled to keep the signal's power */
    double gain_db;
    bxp_cf32 dc_offset;
    size_t delay;  /* samples of noise alone before the signal */
    uint64_t seed; /* default 1 */

    const char *antennas; /* transmit x receive; NULL takes the matrix's, or else "1x1" */
    /* As in bxp_tx_settings. For OFDM, Es/N0 is that of a subcarrier, from all transmit antennas
     * together and averaged over the receive antennas; the symbol rate is the subcarrier spacing.
     */
    const char *waveform;
    /* A row of gains for each receive antenna, such as "1,0.3j;-0.2,1". By default antennas hear
     * their namesakes, taken in rotation; under `multipath` all hear all. */
    const char *matrix;
    /* The number of Rayleigh taps, one a sample and 13 dB down by their end, that `seed` draws for
     * each pair of antennas. They hold still. Taps, matrix and multipath act in series, and are
     * scaled together so that the average receive antenna gets the power of a transmit antenna. */
    size_t multipath;
    /* Lists such as "0,3", with a number for each receive antenna: its delay in whole samples, its
     * phase, and a gain for its signal and noise alike. */
    const char *skews, *phases_degrees, *gains_db;
    /* Flat Rayleigh fading of unit mean power, apart for each receive antenna, with this greatest
     * Doppler shift as a fraction of the symbol rate. The default, 0, is none. */
    double doppler;
} bxp_impairments_settings;

BXP_API void bxp_impairments_defaults(bxp_impairments_settings *settings, size_t size);
BXP_API bxp_impairments *bxp_impairments_create(const bxp_impairments_settings *settings,
                                                bxp_error *error);
BXP_API void bxp_impairments_destroy(bxp_impairments *impairments);

BXP_API unsigned bxp_impairments_input_antennas(const bxp_impairments *impairments);
BXP_API unsigned bxp_impairments_output_antennas(const bxp_impairments *impairments);

/* Takes as many of `count` samples as there is room for, and gives how many it took. */
BXP_API size_t bxp_impairments_write(bxp_impairments *impairments, const bxp_cf32 *samples,
                                     size_t count);

/* Gives up to `capacity` samples; 0 means that it needs more input. */
BXP_API size_t bxp_impairments_read(bxp_impairments *impairments, bxp_cf32 *samples,
                                    size_t capacity);

/* Says that the input has ended or paused, so that all of it can be read before the next write.
 * No samples are added: the stream keeps its timing, and late echoes wait for more input. */
BXP_API void bxp_impairments_flush(bxp_impairments *impairments);

BXP_API bxp_status bxp_impairments_set_esn0(bxp_impairments *impairments, double esn0_db,
                                            bxp_error *error);

BXP_END_DECLARATIONS

#endif
