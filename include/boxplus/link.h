/* Coded modulation: bits to symbols, and the iterative receiver that runs any detector with any
 * code. The simulator and the modem both use it. */
#ifndef BOXPLUS_LINK_H
#define BOXPLUS_LINK_H

#include <boxplus/decoder.h>
#include <boxplus/detector.h>

BXP_BEGIN_DECLARATIONS

#define BXP_DEFAULT_CODE "scldgm:k=8192,rate=1/2"

typedef struct bxp_link bxp_link;

/* The strings are those of the command line's link options; NULL means the default. */
typedef struct bxp_link_settings {
    size_t size;
    const char *code;       /* BXP_DEFAULT_CODE; for multilevel coding, "CODE;CODE;..." */
    const char *modulation; /* "qpsk" */
    const char *antennas;   /* transmit x receive: "1x1" */
    const char *detector;   /* chosen to suit the link */
    const char *decoder;    /* "fast" */
    unsigned iterations;    /* cap on the decoder's total for a frame; default 100 */
    /* Decoder iterations between detector passes. The default, 0, reruns the detector wherever
     * feedback helps it; `iterations` or more runs it once, which is plain BICM. */
    unsigned detector_period;
    unsigned batch; /* the most frames that the caller will offer at once; see decoder.h */
    /* The order in which coded bits fill the symbols: "none", "random", "systematic", which gives
     * the information bits the strongest places, or "degree", which keeps bits of one degree
     * together. The default suits the code and modulation. */
    const char *interleaver;
    const bxp_detector_ops *custom_detector; /* your own, in place of a built-in one */
    const char *channel; /* as in bxp_detector_settings; a simulator fills in its own for NULL */
    /* The most for a frame, after which only the decoder runs; 0 for any. */
    unsigned detector_passes;
    const char *stbc, *pilots, *estimator; /* as in bxp_detector_settings; none by default */
} bxp_link_settings;

BXP_API void bxp_link_defaults(bxp_link_settings *settings, size_t size);
BXP_API bxp_link *bxp_link_create(const bxp_link_settings *settings, bxp_error *error);

/* The same link for another thread. It shares the code, so it is quick to make. */
BXP_API bxp_link *bxp_link_clone(const bxp_link *link, bxp_error *error);
BXP_API void bxp_link_destroy(bxp_link *link);

/* A frame holds a codeword for each level or user, and their information bits one after another.
 * The code is that of the first. Each user counts as a transmit antenna. */
BXP_API const bxp_code *bxp_link_code(const bxp_link *link);
BXP_API size_t bxp_link_coded_bits(const bxp_link *link);       /* in a frame */
BXP_API size_t bxp_link_information_bits(const bxp_link *link); /* in a frame */
BXP_API size_t bxp_link_vectors(const bxp_link *link);          /* channel uses in a frame */
BXP_API unsigned bxp_link_transmit_antennas(const bxp_link *link);
BXP_API unsigned bxp_link_receive_antennas(const bxp_link *link);
BXP_API size_t bxp_link_batch(const bxp_link *link); /* frames that it receives at once */

/* A hash of all that the two ends must agree on: the code, the bit order and the modulation. */
BXP_API uint64_t bxp_link_fingerprint(const bxp_link *link);

/* Encodes and maps one frame. Each antenna's symbols have unit mean energy. */
BXP_API void bxp_link_transmit(bxp_link *link, const uint8_t *information, bxp_cf32 *symbols);

/* Detects and decodes 1 to bxp_link_batch() frames, one observation and one result each.
 * A frame that fails to converge is routine, and is no error. With RCM an observation may be any
 * first part of its frame. */
BXP_API bxp_status bxp_link_receive(bxp_link *link, const bxp_observation *observations,
                                    size_t frames, uint8_t *information, bxp_frame_result *results,
                                    bxp_error *error);

/* For receivers that refine their channel estimate from the decoder, as many times as they like.
 * `resume` is `receive` on better observations of the same frames, keeping the decoder's state.
 * With RCM they may be longer ones, which start as the last did.
 * Both stop after bxp_link_set_iterations() more iterations. */
BXP_API bxp_status bxp_link_resume(bxp_link *link, const bxp_observation *observations,
                                   uint8_t *information, bxp_frame_result *results,
                                   bxp_error *error);
BXP_API void bxp_link_set_iterations(bxp_link *link, unsigned iterations);

/* The posterior mean and variance of each symbol of a frame just received. `variances` may be
 * NULL. */
BXP_API void bxp_link_expected_symbols(bxp_link *link, size_t frame, bxp_cf32 *means,
                                       float *variances);

BXP_END_DECLARATIONS

#endif
