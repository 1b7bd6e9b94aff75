/* The inside of a detector. To add one, define a bxp_detector_kind in a new file and list it in
 * detector.c. A detector holds one frame, so it may keep anything from one pass to the next. */
#ifndef BOXPLUS_DETECT_DETECTOR_H
#define BOXPLUS_DETECT_DETECTOR_H

#include <boxplus/detector.h>

#include "channel/traits.h"
#include "modulation/modulator.h"

#define BXP_LLR_LIMIT 1e6F /* the largest LLR that a detector gives */

typedef struct bxp_detector_kind {
    /* Kinds may share a name, if they suit different modulators or antennas. */
    const char *name;
    bool (*suits)(const bxp_detector *detector);
    /* Reads its keys and sets `state`, `uses_priors` and `period`. It reports faults through the
     * spec and allocates from the pool, and the caller checks both. */
    void (*init)(bxp_detector *detector, bxp_spec *spec);
    /* Both work on `observation`, which has been checked and is not empty. */
    bxp_status (*load)(bxp_detector *detector, bxp_error *error);
    void (*run)(bxp_detector *detector, const float *priors, float *extrinsic);
    void (*release)(bxp_detector *detector); /* frees what is not in the pool; may be NULL */
} bxp_detector_kind;

struct bxp_detector {
    const bxp_detector_kind *kind;
    bxp_modulator *modulator; /* what was sent: the constellation, antennas and frame layout */
    unsigned receive_antennas;
    bxp_channel_traits channel;
    size_t max_vectors;
    bool estimates_channel; /* from pilots, so that observations need none */
    bool uses_priors;
    unsigned period; /* decoder iterations between passes by default; 0 if feedback does not pay */
    bxp_observation observation;
    bool same_frame; /* the observation is a better or longer one of the last frame */
    /* Set by a pass of a detector that is itself part of the code: the frame has not converged,
     * whatever the decoder's checks say. */
    bool in_doubt;
    void *state;           /* the kind's own */
    bool state_is_scratch; /* it holds nothing between calls and needs no release, so may be lent */
    bxp_pool pool;
};

enum { BXP_USUAL_DETECTOR_PERIOD = 10 };

extern const bxp_detector_kind bxp_app_demapper, bxp_max_log_demapper;
extern const bxp_detector_kind bxp_cheap_app_detector, bxp_costly_app_detector,
    bxp_max_log_detector, bxp_sic_mmse_detector, bxp_ml_list_detector, bxp_map_list_detector,
    bxp_extrinsic_list_detector, bxp_k_best_detector;
extern const bxp_detector_kind bxp_coherent_detector, bxp_noncoherent_detector, bxp_markov_detector,
    bxp_multi_trellis_detector, bxp_finite_memory_detector, bxp_equaliser, bxp_viterbi_detector;
extern const bxp_detector_kind bxp_binary_detector, bxp_idma_detector, bxp_rcm_detector;

/* The name of the default for the channel's memory: empty if it has none, NULL if nothing fits. */
const char *bxp_detector_for_memory(const bxp_detector *detector);

/* bxp_detector_create() for another frame on the same thread. `first` was made from the same
 * settings, or is NULL; it may lend its state, so it must be there whenever the new one runs.
 * So was `sender`, whose space-time code is then not read again. */
bxp_detector *bxp_detector_create_beside(const bxp_detector *first, const bxp_modulator *sender,
                                         const bxp_detector_settings *settings, bxp_error *error);

/* bxp_detector_load() on the same frame as before, so that what has been learnt may be kept. */
bxp_status bxp_detector_reload(bxp_detector *detector, const bxp_observation *observation,
                               bxp_error *error);

/* Makes `detector` an adapter for `settings->custom`. */
bxp_status bxp_custom_detector_init(bxp_detector *detector, const bxp_detector_settings *settings,
                                    bxp_error *error);

/* Reads an estimator's spec: whether it estimates at all, and its steps of EM in each pass. */
bxp_status bxp_estimator_parse(const char *text, bool has_pilots, bool *estimates, unsigned *steps,
                               bxp_error *error);

/* Makes `detector` the receiver of a space-time modulator, around the detector in `settings`. */
bxp_status bxp_space_time_detector_init(bxp_detector *detector,
                                        const bxp_detector_settings *settings, unsigned steps,
                                        bxp_error *error);

#endif
