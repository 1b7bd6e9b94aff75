#include "link/link.h"

#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/random.h"
#include "core/sized.h"
#include "decode/engine.h"
#include "link/interleaver.h"
#include "modulation/rcm.h"
#include "modulation/space_time.h"

enum { FEW_VECTORS = 64 };

void bxp_link_defaults(bxp_link_settings *settings, size_t size)
{
    const bxp_link_settings defaults = {.iterations = 100};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bxp_status take_settings(bxp_link_settings *settings, const bxp_link_settings *given,
                                bxp_error *error)
{
    bxp_link_defaults(settings, sizeof *settings);
    return bxp_take_settings(settings, sizeof *settings, given, error);
}

static bool allocated(const bxp_link *link, bxp_error *error)
{
    if (link->pool.failed)
        bxp_fail_memory(error);
    return !link->pool.failed;
}

static void keep_text(bxp_pool *pool, const char **text)
{
    if (!*text)
        return;
    const size_t size = strlen(*text) + 1;
    char *copy = bxp_pool_allocate(pool, size, 1);
    *text = copy ? memcpy(copy, *text, size) : NULL;
}

/* Clones are made from the settings, long after the caller's strings may have gone. */
static bool keep_settings(bxp_link *link, const bxp_link_settings *given, bxp_error *error)
{
    bxp_link_settings *settings = &link->settings;
    if (take_settings(settings, given, error) != BXP_OK)
        return false;
    keep_text(&link->pool, &settings->modulation);
    keep_text(&link->pool, &settings->antennas);
    keep_text(&link->pool, &settings->detector);
    keep_text(&link->pool, &settings->decoder);
    keep_text(&link->pool, &settings->interleaver);
    keep_text(&link->pool, &settings->channel);
    keep_text(&link->pool, &settings->stbc);
    keep_text(&link->pool, &settings->pilots);
    keep_text(&link->pool, &settings->estimator);
    if (settings->custom_detector) {
        bxp_detector_ops *ops = bxp_pool_allocate(&link->pool, 1, sizeof *ops);
        if (ops) /* a bad size leaves it zeroed, which the detector then refuses */
            bxp_take_settings(ops, sizeof *ops, settings->custom_detector, NULL);
        settings->custom_detector = ops;
    }
    return allocated(link, error);
}

static bool init_modulator(bxp_link *link, const bxp_link *original, bxp_error *error)
{
    bxp_link_settings *settings = &link->settings;
    settings->modulation =
        bxp_rcm_complete_spec(settings->modulation, link->code->k, link->code->n, &link->pool);
    if (allocated(link, error))
        link->modulator =
            bxp_modulator_create(settings->modulation, link->transmit_antennas, error);
    return link->modulator &&
           bxp_modulator_add_space_time(link->modulator, settings->stbc, settings->pilots,
                                        original ? original->modulator : NULL, error) == BXP_OK;
}

static uint64_t fingerprint(const bxp_link *link, bxp_interleaver interleaver)
{
    uint64_t codes = bxp_code_fingerprint(link->code);
    for (size_t i = 1; i < link->stage_count; i++)
        codes = bxp_hash(codes, bxp_code_fingerprint(link->stages[i].code));
    return bxp_hash(bxp_hash(codes, link->modulator->fingerprint), interleaver);
}

/* Taps join neighbouring symbols, whose bits in a quasi-cyclic code would all have one degree. */
static const char *interleaver_name(const bxp_link *link)
{
    const char *given = link->settings.interleaver;
    bxp_channel_traits traits;
    if ((given && *given) || bxp_channel_traits_parse(link->settings.channel, &traits, NULL))
        return given;
    return traits.memory == BXP_MEMORY_ISI ? "random" : NULL;
}

static bool init_order(bxp_link *link, bxp_error *error)
{
    const bxp_code *code = link->code;
    bxp_interleaver interleaver;
    if (bxp_interleaver_choose(interleaver_name(link), code, link->modulator, &interleaver,
                               error) != BXP_OK)
        return false;
    link->fingerprint = fingerprint(link, interleaver);
    if (interleaver == BXP_INTERLEAVER_NONE && link->places == code->n)
        return true;
    link->order = bxp_pool_allocate(&link->pool, link->coded_bits, sizeof *link->order);
    link->place = bxp_pool_allocate(&link->pool, link->coded_bits, sizeof *link->place);
    if (!allocated(link, error) ||
        bxp_interleaver_order(interleaver, code, link->modulator, link->order, error) != BXP_OK)
        return false;
    for (uint32_t i = 0; i < link->coded_bits; i++) {
        const size_t bit = link->order[i];
        link->place[bit] = i;
        link->order[i] =
            (uint32_t)(bxp_link_stage_start(link, bit / link->stage_bits) + bit % link->stage_bits);
    }
    return true;
}

static bool allocate_buffers(bxp_link *link, bxp_error *error)
{
    bxp_pool *pool = &link->pool;
    const size_t bits = link->batch * link->coded_bits;
    link->results = bxp_pool_allocate(pool, link->batch, sizeof *link->results);
    link->earlier = bxp_pool_allocate(pool, link->batch, sizeof *link->earlier);
    link->encoded = bxp_pool_allocate(
        pool, bxp_link_stage_start(link, link->stage_count - 1) + link->stage_bits, 1);
    link->detected = bxp_pool_allocate(pool, link->batch * link->stage_bits, sizeof(float));
    link->decoded = bxp_pool_allocate(pool, bits, sizeof(float));
    if (link->stage_count > 1)
        link->stage_information = bxp_pool_allocate(pool, link->batch, link->information_bits);
    if (link->order) {
        link->placed_bits = bxp_pool_allocate(pool, link->places, 1);
        link->placed_priors = bxp_pool_allocate(pool, link->places, sizeof(float));
        link->placed_extrinsic = bxp_pool_allocate(pool, link->places, sizeof(float));
    }
    return allocated(link, error);
}

static bxp_detector *create_detector(const bxp_link *link, const bxp_detector *first,
                                     size_t vectors, bxp_error *error)
{
    bxp_detector_settings settings;
    bxp_detector_defaults(&settings, sizeof settings);
    settings.detector = link->settings.detector;
    settings.modulation = link->settings.modulation;
    settings.transmit_antennas = link->transmit_antennas;
    settings.receive_antennas = link->receive_antennas;
    settings.max_vectors = vectors;
    settings.custom = link->settings.custom_detector;
    settings.channel = link->settings.channel;
    settings.stbc = link->settings.stbc;
    settings.pilots = link->settings.pilots;
    settings.estimator = link->settings.estimator;
    return bxp_detector_create_beside(first, link->modulator, &settings, error);
}

/* A long code takes seconds to draw, so a detector for a few vectors finds other faults first.
 * That cannot be done for those that need the frame's length, may read a pipe, or are the user's.
 */
static bool try_detector(bxp_link *link, bxp_error *error)
{
    const bxp_link_settings *settings = &link->settings;
    if (bxp_antennas_parse(settings->antennas, &link->transmit_antennas, &link->receive_antennas,
                           error) != BXP_OK)
        return false;
    if (settings->custom_detector || settings->stbc || settings->pilots ||
        (settings->modulation && strcasestr(settings->modulation, "rcm")))
        return true;
    bxp_detector *detector = create_detector(link, NULL, FEW_VECTORS, error);
    const bool is_sound = detector != NULL;
    bxp_detector_destroy(detector);
    return is_sound;
}

/* What one frame's detector holds has a say in how many frames make a batch. */
static bool init_first_detector(bxp_link *link, bxp_error *error)
{
    link->detectors = bxp_pool_allocate(&link->pool, BXP_MAX_BATCH, sizeof(bxp_detector *));
    if (!allocated(link, error))
        return false;
    link->detectors[0] = create_detector(link, NULL, link->vectors, error);
    return link->detectors[0] != NULL;
}

static bool init_detectors(bxp_link *link, bxp_error *error)
{
    for (size_t frame = 1; frame < link->batch; frame++) {
        link->detectors[frame] = create_detector(link, link->detectors[0], link->vectors, error);
        if (!link->detectors[frame])
            return false;
    }
    const bxp_detector *detector = link->detectors[0];
    const unsigned asked = link->settings.detector_period;
    /* A level has one bit of each symbol, so its own priors could not change its LLRs. */
    if (detector->uses_priors && asked < link->iterations && link->stage_count == 1)
        link->period = asked ? asked : detector->period;
    return true;
}

static bool take_codes(bxp_link *link, const bxp_link *original, bxp_error *error)
{
    for (; original && link->stage_count < original->stage_count; link->stage_count++)
        link->stages[link->stage_count].code =
            bxp_code_retain(original->stages[link->stage_count].code);
    const bool taken = original || bxp_link_create_codes(link, error);
    link->code = link->stages[0].code;
    link->settings.code = NULL;
    return taken;
}

/* It shares the codes of `original`, unless that is NULL. */
static bxp_link *create(const bxp_link_settings *settings, const bxp_link *original,
                        bxp_error *error)
{
    bxp_link *link = bxp_allocate(1, sizeof *link);
    if (!link) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (keep_settings(link, settings, error) && try_detector(link, error) &&
        take_codes(link, original, error) && init_modulator(link, original, error) &&
        bxp_link_fit_codes(link, error) && init_first_detector(link, error) &&
        bxp_link_start_stages(link, error) && init_order(link, error) &&
        allocate_buffers(link, error) && init_detectors(link, error))
        return link;
    bxp_link_destroy(link);
    return NULL;
}

bxp_link *bxp_link_create(const bxp_link_settings *settings, bxp_error *error)
{
    return create(settings, NULL, error);
}

bxp_link *bxp_link_clone(const bxp_link *link, bxp_error *error)
{
    bxp_link *clone = create(&link->settings, link, error);
    if (clone)
        clone->iterations = link->iterations;
    return clone;
}

void bxp_link_destroy(bxp_link *link)
{
    if (!link)
        return;
    for (size_t frame = 0; link->detectors && frame < BXP_MAX_BATCH; frame++)
        bxp_detector_destroy(link->detectors[frame]);
    for (size_t i = 0; i < link->stage_count; i++)
        bxp_stage_release(&link->stages[i]);
    bxp_modulator_destroy(link->modulator);
    bxp_pool_free(&link->pool);
    free(link);
}

const bxp_code *bxp_link_code(const bxp_link *link)
{
    return link->code;
}

size_t bxp_link_information_bits(const bxp_link *link)
{
    return link->information_bits;
}

size_t bxp_link_coded_bits(const bxp_link *link)
{
    return link->coded_bits;
}

size_t bxp_link_vectors(const bxp_link *link)
{
    return link->vectors;
}

unsigned bxp_link_transmit_antennas(const bxp_link *link)
{
    return link->modulator->antennas;
}

unsigned bxp_link_receive_antennas(const bxp_link *link)
{
    return link->receive_antennas;
}

size_t bxp_link_batch(const bxp_link *link)
{
    return link->batch;
}

uint64_t bxp_link_fingerprint(const bxp_link *link)
{
    return link->fingerprint;
}

static const uint8_t *place_bits(const bxp_link *link)
{
    const uint32_t *order = link->order;
    const uint8_t *coded = link->encoded;
    uint8_t *placed = link->placed_bits;
    if (!order)
        return coded;
    for (size_t i = 0, n = link->coded_bits; i < n; i++)
        placed[i] = coded[order[i]];
    return placed;
}

void bxp_link_transmit(bxp_link *link, const uint8_t *information, bxp_cf32 *symbols)
{
    const bxp_modulator *modulator = link->modulator;
    for (size_t i = 0; i < link->stage_count; i++) {
        bxp_stage *stage = &link->stages[i];
        bxp_stage_encode(stage, information, link->encoded + bxp_link_stage_start(link, i));
        information += stage->words * stage->code->k;
    }
    modulator->kind->map(modulator, place_bits(link), link->places / modulator->block_bits,
                         symbols);
}
