/* What the trellis detectors share. Each holds nothing from one call to the next, so a link's
 * frames all use one engine. */
#ifndef BOXPLUS_DETECT_TRELLIS_DETECTORS_H
#define BOXPLUS_DETECT_TRELLIS_DETECTORS_H

#include "detect/detector.h"
#include "detect/trellis/intake.h"
#include "modulation/differential.h"

/* The start of each kind's state. */
typedef struct bxp_trellis_detector {
    bxp_trellis_engine engine;
    bxp_trellis_intake intake;
    bxp_channel_traits assumed;
    bool estimates_level;
    float highest_precision;
} bxp_trellis_detector;

/* Makes a zeroed state of `size` bytes, or gives NULL. */
void *bxp_trellis_detector_begin(bxp_detector *detector, size_t size);

/* Reads the keys that tell a noncoherent detector of its channel: phase-noise, doppler, level. */
void bxp_trellis_detector_assume(bxp_detector *detector, bxp_spec *spec);

/* Reads max-snr, the highest SNR that it will assume. A detector that takes the phase as steady
 * for `symbols` symbols must count the drift as noise, or it is sure of wrong answers. */
void bxp_trellis_detector_limit_snr(bxp_detector *detector, bxp_spec *spec, unsigned symbols);

/* Reads the keys `overlap` and `engine`, and makes the engine unless there has been a fault. */
void bxp_trellis_detector_finish(bxp_detector *detector, bxp_spec *spec,
                                 const bxp_trellis_graph *graph, size_t usual_overlap);

/* A number that may be given bare, as in noncoherent:8, or under its key. */
unsigned bxp_trellis_detector_count(bxp_spec *spec, const char *key, unsigned fallback,
                                    unsigned most);

bxp_trellis_frame bxp_trellis_detector_frame(const bxp_detector *detector, const float *priors);

/* For the tables of kinds. */
bool bxp_trellis_detector_suits_flat(const bxp_detector *detector);
bxp_status bxp_trellis_detector_load(bxp_detector *detector, bxp_error *error);
void bxp_trellis_detector_run(bxp_detector *detector, const float *priors, float *extrinsic);

#endif
