/* Density evolution: how an endless code of an ensemble decodes under the flooding schedule.
 * `mismatch_db` is the SNR that the receiver assumes, less the true one, from -20 to 20 dB. */
#ifndef BOXPLUS_DENSITY_H
#define BOXPLUS_DENSITY_H

#include <boxplus/design.h>
#include <boxplus/link.h>

BXP_BEGIN_DECLARATIONS

typedef struct bxp_density bxp_density;

typedef struct bxp_density_settings {
    size_t size;
    /* Its decoder picks sum-product or min-sum, and its cap on iterations is not used. The LLRs of
     * BPSK and QPSK on AWGN are exact; any others are measured, without feedback. */
    const bxp_link_settings *link;
    const char *channel; /* "awgn" for NULL */
    /* "de" (also for NULL) follows whole densities. The Gaussian approximations are for
     * sum-product on AWGN: "ga" follows a mean and allows no mismatch, "ga2" a variance too. */
    const char *method;
    double ber;          /* at which decoding has succeeded; default 1e-6 */
    unsigned iterations; /* default 5000 */
    unsigned levels;     /* LLR magnitudes, a power of 2 from 64 to 4096; default 512 */
} bxp_density_settings;

BXP_API void bxp_density_defaults(bxp_density_settings *settings, size_t size);
BXP_API bxp_density *bxp_density_create(const bxp_density_settings *settings, bxp_error *error);
BXP_API void bxp_density_destroy(bxp_density *density);
BXP_API const bxp_ensemble *bxp_density_ensemble(const bxp_density *density);

/* The least Eb/N0 at which decoding succeeds, to 0.002 dB. */
BXP_API bxp_status bxp_density_threshold(bxp_density *density, double mismatch_db, double *ebn0_db,
                                         bxp_error *error);

/* The least Eb/N0 at which the last errors die out, whatever the mismatch. It is -INFINITY if no
 * SNR is too low, and NaN if variables of degree 1 leave a floor. */
BXP_API double bxp_density_stability(bxp_density *density);

/* The range of mismatch around 0 in which decoding succeeds. An end past 20 dB is infinite. */
BXP_API bxp_status bxp_density_tolerance(bxp_density *density, double ebn0_db, double *least_db,
                                         double *most_db, bxp_error *error);

/* The rest need the method "de". Information is the mean over the edges, and is that of the
 * messages' true densities, so it holds under mismatch. */
typedef struct bxp_density_step {
    double to_checks, to_variables; /* information, in that order within an iteration */
    double ber;
} bxp_density_step;

/* Fills a step of `size` bytes for each iteration until decoding succeeds or stalls. `count` gives
 * the room, and then the number of steps. */
BXP_API bxp_status bxp_density_trace(bxp_density *density, double ebn0_db, double mismatch_db,
                                     bxp_density_step *steps, size_t size, size_t *count,
                                     bxp_error *error);

/* An EXIT chart: what variables and checks put out for inputs at `count` even steps from 0 to 1.
 * The inputs have the densities that decoding meets, at the threshold if `ebn0_db` is below it. */
BXP_API bxp_status bxp_density_chart(bxp_density *density, double ebn0_db, double mismatch_db,
                                     size_t count, double *variables, double *checks,
                                     bxp_error *error);

/* The highest erasure probability that an ensemble corrects. With variables of degree 1, that is
 * down to a BER of 1e-6. */
BXP_API bxp_status bxp_erasure_threshold(const bxp_ensemble *ensemble, double *erasures,
                                         bxp_error *error);

BXP_END_DECLARATIONS

#endif
