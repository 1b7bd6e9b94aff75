#include "detect/detector.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/sized.h"
#include "modulation/space_time.h"

enum { MAX_VECTORS = 1 << 26 };

/* The first kind that suits a link is its default. */
static const bxp_detector_kind *const kinds[] = {
    &bxp_binary_detector,         &bxp_app_demapper,      &bxp_max_log_demapper,
    &bxp_cheap_app_detector,      &bxp_sic_mmse_detector, &bxp_costly_app_detector,
    &bxp_max_log_detector,        &bxp_ml_list_detector,  &bxp_map_list_detector,
    &bxp_extrinsic_list_detector, &bxp_k_best_detector,   &bxp_coherent_detector,
    &bxp_noncoherent_detector,    &bxp_markov_detector,   &bxp_multi_trellis_detector,
    &bxp_finite_memory_detector,  &bxp_equaliser,         &bxp_viterbi_detector,
    &bxp_idma_detector,           &bxp_rcm_detector,
};

/* An empty name asks for the default. */
static const bxp_detector_kind *find_kind(const bxp_detector *detector, const char *name,
                                          bxp_error *error)
{
    char names[512] = "";
    for (size_t i = 0; i < BXP_COUNT_OF(kinds); i++) {
        if (!kinds[i]->suits(detector))
            continue;
        if (!*name || strcmp(kinds[i]->name, name) == 0)
            return kinds[i];
        const size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, length ? ", %s" : "%s", kinds[i]->name);
    }
    const unsigned transmit = detector->modulator->antennas, receive = detector->receive_antennas;
    if (*names)
        bxp_fail(
            error, BXP_ERROR_INVALID,
            "the detector for this modulation on %ux%u antennas must be one of %s, not '%.60s'",
            transmit, receive, names, name);
    else
        bxp_fail(error, BXP_ERROR_INVALID, "no detector serves this modulation on %ux%u antennas",
                 transmit, receive);
    return NULL;
}

static bxp_status init_built_in(bxp_detector *detector, const char *text, bxp_error *error)
{
    bxp_spec spec;
    if (bxp_spec_parse(&spec, "detector", text ? text : "", error) != BXP_OK)
        return spec.fault.status;
    const char *name = *spec.name ? spec.name : bxp_detector_for_memory(detector);
    if (!name)
        return bxp_fail(
            error, BXP_ERROR_INVALID,
            "this channel hides its phase: use a differential modulation such as "
            "de-qpsk, add known=yes to the channel, or name a detector that ignores it");
    detector->kind = find_kind(detector, name, error);
    spec.name = name;
    if (!detector->kind)
        return BXP_ERROR_INVALID;
    detector->kind->init(detector, &spec);
    return detector->pool.failed ? bxp_fail_memory(error) : bxp_spec_finish(&spec, error);
}

static void borrow_state(bxp_detector *detector, const bxp_detector *first)
{
    detector->kind = first->kind;
    detector->state = first->state;
    detector->uses_priors = first->uses_priors;
    detector->period = first->period;
}

static bxp_status init_kind(bxp_detector *detector, const bxp_detector_settings *settings,
                            bxp_error *error)
{
    const bool space_time = bxp_space_time_of(detector->modulator);
    unsigned steps = 0;
    if (bxp_estimator_parse(settings->estimator, space_time && detector->modulator->lead_vectors,
                            &detector->estimates_channel, &steps, error) != BXP_OK)
        return BXP_ERROR_INVALID;
    if (space_time)
        return bxp_space_time_detector_init(detector, settings, steps, error);
    if (settings->custom)
        return bxp_custom_detector_init(detector, settings, error);
    return init_built_in(detector, settings->detector, error);
}

static bool init(bxp_detector *detector, const bxp_detector *first, const bxp_modulator *sender,
                 const bxp_detector_settings *given, bxp_error *error)
{
    bxp_detector_settings settings;
    bxp_detector_defaults(&settings, sizeof settings);
    if (bxp_take_settings(&settings, sizeof settings, given, error) != BXP_OK ||
        bxp_antennas_check(settings.transmit_antennas, settings.receive_antennas, error) != BXP_OK)
        return false;
    if (settings.max_vectors < 1 || settings.max_vectors > MAX_VECTORS) {
        bxp_fail(error, settings.max_vectors ? BXP_ERROR_LIMIT : BXP_ERROR_INVALID,
                 "max_vectors must be from 1 to %d, not %zu", MAX_VECTORS, settings.max_vectors);
        return false;
    }
    detector->receive_antennas = settings.receive_antennas;
    detector->max_vectors = settings.max_vectors;
    detector->modulator =
        bxp_modulator_create(settings.modulation, settings.transmit_antennas, error);
    if (!detector->modulator ||
        bxp_modulator_add_space_time(detector->modulator, settings.stbc, settings.pilots, sender,
                                     error) != BXP_OK ||
        bxp_channel_traits_parse(settings.channel, &detector->channel, error) != BXP_OK)
        return false;
    if (first && first->state_is_scratch) {
        borrow_state(detector, first);
        return true;
    }
    return init_kind(detector, &settings, error) == BXP_OK;
}

void bxp_detector_defaults(bxp_detector_settings *settings, size_t size)
{
    const bxp_detector_settings defaults = {
        .transmit_antennas = 1, .receive_antennas = 1, .max_vectors = 4096};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

bxp_detector *bxp_detector_create(const bxp_detector_settings *settings, bxp_error *error)
{
    return bxp_detector_create_beside(NULL, NULL, settings, error);
}

bxp_detector *bxp_detector_create_beside(const bxp_detector *first, const bxp_modulator *sender,
                                         const bxp_detector_settings *settings, bxp_error *error)
{
    bxp_detector *detector = bxp_allocate(1, sizeof *detector);
    if (!detector) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (init(detector, first, sender, settings, error))
        return detector;
    bxp_detector_destroy(detector);
    return NULL;
}

void bxp_detector_destroy(bxp_detector *detector)
{
    if (!detector)
        return;
    if (detector->kind && detector->kind->release)
        detector->kind->release(detector);
    bxp_modulator_destroy(detector->modulator);
    bxp_pool_free(&detector->pool);
    free(detector);
}

size_t bxp_detector_bits(const bxp_detector *detector, size_t vectors)
{
    return bxp_modulator_bits(detector->modulator, vectors);
}

bool bxp_detector_uses_priors(const bxp_detector *detector)
{
    return detector->uses_priors;
}

bool bxp_detector_estimates_channel(const bxp_detector *detector)
{
    return detector->estimates_channel;
}

static bxp_status check_observation(const bxp_detector *detector,
                                    const bxp_observation *observation, bxp_error *error)
{
    if (observation->vectors > detector->max_vectors)
        return bxp_fail(error, BXP_ERROR_LIMIT,
                        "the observation has %zu vectors, but max_vectors is %zu",
                        observation->vectors, detector->max_vectors);
    if (observation->vectors && !observation->samples)
        return bxp_fail(error, BXP_ERROR_INVALID, "the observation has no samples");
    const bxp_modulator *modulator = detector->modulator;
    if (!observation->channel && !detector->estimates_channel &&
        modulator->antennas / modulator->users != detector->receive_antennas)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "an observation on %ux%u antennas needs its channel matrices",
                        modulator->antennas, detector->receive_antennas);
    return BXP_OK;
}

bxp_status bxp_detector_load(bxp_detector *detector, const bxp_observation *observation,
                             bxp_error *error)
{
    bxp_observation *held = &detector->observation;
    *held = (bxp_observation){0};
    if (!observation || bxp_take_settings(held, sizeof *held, observation, NULL) != BXP_OK)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the observation's size must be sizeof (bxp_observation)");
    bxp_status status = check_observation(detector, held, error);
    if (status == BXP_OK && held->vectors)
        status = detector->kind->load(detector, error);
    if (status != BXP_OK)
        held->vectors = 0;
    return status;
}

bxp_status bxp_detector_reload(bxp_detector *detector, const bxp_observation *observation,
                               bxp_error *error)
{
    detector->same_frame = true;
    const bxp_status status = bxp_detector_load(detector, observation, error);
    detector->same_frame = false;
    return status;
}

void bxp_detector_run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    if (detector->observation.vectors)
        detector->kind->run(detector, priors, extrinsic);
}
