#include "link/link.h"

#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/random.h"
#include "core/sized.h"
#include "link/interleaver.h"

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
    settings->code = NULL;
    keep_text(&link->pool, &settings->modulation);
    keep_text(&link->pool, &settings->antennas);
    keep_text(&link->pool, &settings->detector);
    keep_text(&link->pool, &settings->decoder);
    keep_text(&link->pool, &settings->interleaver);
    keep_text(&link->pool, &settings->channel);
    if (settings->custom_detector) {
        bxp_detector_ops *ops = bxp_pool_allocate(&link->pool, 1, sizeof *ops);
        if (ops) /* a bad size leaves it zeroed, which the detector then refuses */
            bxp_take_settings(ops, sizeof *ops, settings->custom_detector, NULL);
        settings->custom_detector = ops;
    }
    return allocated(link, error);
}

static bool init_modulator(bxp_link *link, bxp_error *error)
{
    unsigned transmit_antennas;
    if (bxp_antennas_parse(link->settings.antennas, &transmit_antennas, &link->receive_antennas,
                           error) != BXP_OK)
        return false;
    link->modulator = bxp_modulator_create(link->settings.modulation, transmit_antennas, error);
    if (!link->modulator)
        return false;
    link->vectors = bxp_modulator_vectors(link->modulator, link->code->n);
    link->places = bxp_modulator_bits(link->modulator, link->vectors);
    return true;
}

static bool init_order(bxp_link *link, bxp_error *error)
{
    const bxp_code *code = link->code;
    bxp_interleaver interleaver;
    if (bxp_interleaver_choose(link->settings.interleaver, code, link->modulator, &interleaver,
                               error) != BXP_OK)
        return false;
    link->fingerprint =
        bxp_hash(bxp_hash(bxp_code_fingerprint(code), link->modulator->fingerprint), interleaver);
    if (interleaver == BXP_INTERLEAVER_NONE && link->places == code->n)
        return true;
    link->order = bxp_pool_allocate(&link->pool, code->n, sizeof *link->order);
    link->place = bxp_pool_allocate(&link->pool, code->n, sizeof *link->place);
    if (!allocated(link, error) ||
        bxp_interleaver_order(interleaver, code, link->modulator, link->order, error) != BXP_OK)
        return false;
    for (uint32_t i = 0; i < code->n; i++)
        link->place[link->order[i]] = i;
    return true;
}

static bool init_coding(bxp_link *link, bxp_error *error)
{
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    settings.decoder = link->settings.decoder;
    settings.iterations = link->iterations = link->settings.iterations;
    settings.batch = link->settings.batch;
    link->decoder = bxp_decoder_create(link->code, &settings, error);
    if (!link->decoder)
        return false;
    link->batch = bxp_decoder_batch(link->decoder);
    link->encoder = bxp_encoder_create(link->code, error);
    return link->encoder != NULL;
}

static bool allocate_buffers(bxp_link *link, bxp_error *error)
{
    bxp_pool *pool = &link->pool;
    const size_t n = link->code->n;
    link->detectors = bxp_pool_allocate(pool, link->batch, sizeof(bxp_detector *));
    link->results = bxp_pool_allocate(pool, link->batch, sizeof *link->results);
    link->coded_bits = bxp_pool_allocate(pool, n, 1);
    link->detected = bxp_pool_allocate(pool, link->batch * n, sizeof(float));
    link->decoded = bxp_pool_allocate(pool, link->batch * n, sizeof(float));
    if (link->order) {
        link->placed_bits = bxp_pool_allocate(pool, link->places, 1);
        link->placed_priors = bxp_pool_allocate(pool, link->places, sizeof(float));
        link->placed_extrinsic = bxp_pool_allocate(pool, link->places, sizeof(float));
    }
    return allocated(link, error);
}

static bool init_detectors(bxp_link *link, bxp_error *error)
{
    bxp_detector_settings settings;
    bxp_detector_defaults(&settings, sizeof settings);
    settings.detector = link->settings.detector;
    settings.modulation = link->settings.modulation;
    settings.transmit_antennas = link->modulator->antennas;
    settings.receive_antennas = link->receive_antennas;
    settings.max_vectors = link->vectors;
    settings.custom = link->settings.custom_detector;
    settings.channel = link->settings.channel;
    for (size_t frame = 0; frame < link->batch; frame++) {
        link->detectors[frame] = bxp_detector_create_beside(link->detectors[0], &settings, error);
        if (!link->detectors[frame])
            return false;
    }
    const bxp_detector *detector = link->detectors[0];
    const unsigned asked = link->settings.detector_period;
    if (detector->uses_priors && asked < link->iterations)
        link->period = asked ? asked : detector->period;
    return true;
}

bxp_link *bxp_link_create_on(const bxp_code *code, const bxp_link_settings *settings,
                             bxp_error *error)
{
    bxp_link *link = bxp_allocate(1, sizeof *link);
    if (!link) {
        bxp_fail_memory(error);
        return NULL;
    }
    link->code = bxp_code_retain(code);
    if (keep_settings(link, settings, error) && init_modulator(link, error) &&
        init_order(link, error) && init_coding(link, error) && allocate_buffers(link, error) &&
        init_detectors(link, error))
        return link;
    bxp_link_destroy(link);
    return NULL;
}

bxp_code *bxp_link_create_code(const bxp_link_settings *settings, bxp_error *error)
{
    bxp_link_settings taken;
    if (take_settings(&taken, settings, error) != BXP_OK)
        return NULL;
    return bxp_code_create(taken.code ? taken.code : BXP_DEFAULT_CODE, error);
}

bxp_link *bxp_link_create(const bxp_link_settings *settings, bxp_error *error)
{
    bxp_code *code = bxp_link_create_code(settings, error);
    bxp_link *link = code ? bxp_link_create_on(code, settings, error) : NULL;
    bxp_code_destroy(code);
    return link;
}

bxp_link *bxp_link_clone(const bxp_link *link, bxp_error *error)
{
    bxp_link *clone = bxp_link_create_on(link->code, &link->settings, error);
    if (clone)
        clone->iterations = link->iterations;
    return clone;
}

void bxp_link_destroy(bxp_link *link)
{
    if (!link)
        return;
    for (size_t frame = 0; link->detectors && frame < link->batch; frame++)
        bxp_detector_destroy(link->detectors[frame]);
    bxp_decoder_destroy(link->decoder);
    bxp_encoder_destroy(link->encoder);
    bxp_modulator_destroy(link->modulator);
    bxp_code_destroy(link->code);
    bxp_pool_free(&link->pool);
    free(link);
}

const bxp_code *bxp_link_code(const bxp_link *link)
{
    return link->code;
}

size_t bxp_link_information_bits(const bxp_link *link)
{
    return link->code->k;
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
    const uint8_t *coded = link->coded_bits;
    uint8_t *placed = link->placed_bits;
    if (!order)
        return coded;
    for (size_t i = 0, n = link->code->n; i < n; i++)
        placed[i] = coded[order[i]];
    return placed;
}

void bxp_link_transmit(bxp_link *link, const uint8_t *information, bxp_cf32 *symbols)
{
    const bxp_modulator *modulator = link->modulator;
    bxp_encoder_encode(link->encoder, information, link->coded_bits);
    modulator->kind->map(modulator, place_bits(link), link->places / modulator->block_bits,
                         symbols);
}
