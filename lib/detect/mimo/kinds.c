/* The MIMO core as detectors of plain spatial multiplexing. */
#include <string.h>

#include "detect/detector.h"
#include "detect/mimo/mimo.h"

static bxp_mimo_model model_of(const bxp_detector *detector)
{
    return (bxp_mimo_model){.constellation = &detector->modulator->constellation,
                            .streams = detector->modulator->antennas,
                            .rows = detector->receive_antennas,
                            .max_vectors = detector->max_vectors};
}

static bool is_memoryless(const bxp_detector *detector)
{
    return detector->modulator->kind == &bxp_memoryless_modulator;
}

/* With one transmit antenna the demapper does the work of APP. */
static bool is_multiplexed(const bxp_detector *detector)
{
    return is_memoryless(detector) && detector->modulator->antennas > 1;
}

static bool app_is_cheap(const bxp_detector *detector)
{
    const bxp_mimo_model model = model_of(detector);
    return is_multiplexed(detector) && strcmp(bxp_mimo_default(&model), "app") == 0;
}

static bool app_is_costly(const bxp_detector *detector)
{
    return is_multiplexed(detector) && !app_is_cheap(detector);
}

static void init(bxp_detector *detector, bxp_spec *spec)
{
    const bxp_mimo_model model = model_of(detector);
    detector->state = bxp_mimo_create(&model, spec, &detector->pool);
    detector->uses_priors = !detector->modulator->bits_alike;
    detector->period = detector->uses_priors ? BXP_USUAL_DETECTOR_PERIOD : 0;
}

static bxp_status load(bxp_detector *detector, bxp_error *error)
{
    (void)error;
    bxp_mimo_load(detector->state, &detector->observation);
    return BXP_OK;
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    bxp_mimo_run(detector->state, priors, extrinsic, NULL);
}

#define KIND(its_name, its_test)                                                                   \
    {                                                                                              \
        .name = (its_name), .suits = (its_test), .init = init, .load = load, .run = run            \
    }

const bxp_detector_kind bxp_cheap_app_detector = KIND("app", app_is_cheap);
const bxp_detector_kind bxp_sic_mmse_detector = KIND("sic-mmse", is_memoryless);
const bxp_detector_kind bxp_costly_app_detector = KIND("app", app_is_costly);
const bxp_detector_kind bxp_max_log_detector = KIND("max-log", is_multiplexed);
const bxp_detector_kind bxp_ml_list_detector = KIND("ml-lsd", is_memoryless);
const bxp_detector_kind bxp_map_list_detector = KIND("map-lsd", is_memoryless);
const bxp_detector_kind bxp_extrinsic_list_detector = KIND("ext-lsd", is_memoryless);
const bxp_detector_kind bxp_k_best_detector = KIND("k-best", is_memoryless);
