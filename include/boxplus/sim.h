/* Monte Carlo error rates of a link on a channel model; see docs/simulation.md.
 *
 * Frame i's bits, fading and noise depend only on the seed and on i, and frames are counted in
 * order. So the counts are the same at any number of threads, wherever the run stops.
 */
#ifndef BOXPLUS_SIM_H
#define BOXPLUS_SIM_H

#include <boxplus/link.h>

BXP_BEGIN_DECLARATIONS

typedef struct bxp_sim bxp_sim;

/* The counts over frames 0 to `frames` - 1. Errors are those of the information bits. */
typedef struct bxp_sim_counts {
    size_t size;
    uint64_t frames, frame_errors;
    uint64_t undetected_errors; /* frames that converged to a wrong codeword */
    uint64_t bits, bit_errors;
    uint64_t iterations;
    double squared_bit_errors; /* the sum over frames, which gives the BER's interval */
    uint64_t vectors;          /* channel uses */
} bxp_sim_counts;

typedef struct bxp_sim_settings {
    size_t size;
    const bxp_link_settings *link; /* NULL for the default link */
    const char *channel;           /* "awgn" (also for NULL), "rayleigh", ... */
    double snr_mismatch_db;        /* the SNR that the receiver assumes, less the true one */
    uint64_t seed;                 /* default 1 */
    /* A run stops at whichever comes first; 0 is no limit. Defaults: 10000 and 100. */
    uint64_t frames, frame_errors;
    unsigned threads; /* default 0: one for each CPU that the process may use */
    /* Called ten times a second on the thread of bxp_sim_run(); false ends the run. May be NULL. */
    bool (*progress)(void *context, const bxp_sim_counts *counts);
    void *context;
    /* Rate adaptation, for RCM. A frame is sent this many vectors at a time, until the receiver
     * says that it has converged. The default, 0, sends it whole. */
    size_t increment;
} bxp_sim_settings;

BXP_API void bxp_sim_defaults(bxp_sim_settings *settings, size_t size);
BXP_API bxp_sim *bxp_sim_create(const bxp_sim_settings *settings, bxp_error *error);
BXP_API void bxp_sim_destroy(bxp_sim *sim);

BXP_API const bxp_link *bxp_sim_link(const bxp_sim *sim);

/* Es/N0 less Eb/N0. Eb is the energy on all receive antennas for each information bit, padding and
 * pilots included; Es is the energy of a channel use at one receive antenna. */
BXP_API double bxp_sim_esn0_offset_db(const bxp_sim *sim);

/* Runs one point, from -100 to 200 dB. Start with `counts` zeroed and its `size` set; the counts of
 * a run that was cut short carry on from where it stopped. */
BXP_API bxp_status bxp_sim_run(bxp_sim *sim, double ebn0_db, bxp_sim_counts *counts,
                               bxp_error *error);

/* The same, but it also stops short of frame number `end`. To spread a point over machines, give
 * each its own frames, by zeroed counts whose `frames` is the first, and add up the rest. */
BXP_API bxp_status bxp_sim_run_until(bxp_sim *sim, double ebn0_db, uint64_t end,
                                     bxp_sim_counts *counts, bxp_error *error);

/* An error rate and its 95% confidence interval. With no frames these are NaN, 0 and 1. */
typedef struct bxp_estimate {
    double value, low, high;
} bxp_estimate;

/* Clopper and Pearson's interval. */
BXP_API bxp_estimate bxp_sim_fer(const bxp_sim_counts *counts);

/* Bit errors come in bursts, so this interval takes the frame as the independent unit. */
BXP_API bxp_estimate bxp_sim_ber(const bxp_sim_counts *counts);

BXP_END_DECLARATIONS

#endif
