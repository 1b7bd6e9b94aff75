#include "radio/stream/payload.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <zlib.h>

#include "core/bits.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/sized.h"
#include "link/link.h"
#include "modulation/differential.h"
#include "modulation/dispersion.h"
#include "radio/whitening.h"

enum {
    CRC_BYTES = 4,
    SHORT_CODEWORDS = 4,    /* the most in a short frame */
    CUSTOM_BITS = 8192,     /* short custom codewords share a frame up to this many bits, */
    CUSTOM_VECTORS = 16384, /* or this many channel uses */
    MOST_VECTORS = 1 << 20, /* in any frame */
    REFINEMENTS = 9,        /* of the channel estimate, for a codeword that will not decode */
    LEAST_ITERATIONS = 8,   /* between two of them */
};

struct bxp_payload_coder {
    bxp_pool pool;
    bxp_link *link;
    bxp_payload_coder *twin; /* the next */
    uint32_t format;
    const char *mode_name;
    size_t bits, vectors;                 /* of a codeword */
    unsigned antennas;                    /* that send */
    const bxp_differential *differential; /* NULL for other modulations */
    size_t codewords, capacity;           /* the most in a frame, and their bytes */
    unsigned iterations, detector_passes;
    uint8_t *block, *information; /* the same data, packed and a bit to a byte */
    bxp_cf32 *means;
    float *variances;
};

bxp_status bxp_take_link_settings(bxp_link_settings *ours, const bxp_link_settings *theirs,
                                  bxp_error *error)
{
    bxp_link_defaults(ours, sizeof *ours);
    const bxp_status status = bxp_take_settings(ours, sizeof *ours, theirs, error);
    ours->batch = 1; /* no frame waits for another */
    if (status == BXP_OK && (ours->pilots || ours->estimator))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "pilots and an estimator are for simulation: the modem brings its own");
    return status;
}

bool bxp_is_custom_link(const bxp_link_settings *settings)
{
    unsigned transmit, receive;
    return settings->code || settings->modulation || settings->interleaver ||
           bxp_dispersion_is_named(settings->stbc) || settings->stbc || settings->pilots ||
           bxp_antennas_parse(settings->antennas, &transmit, &receive, NULL) != BXP_OK ||
           !bxp_mode_named(NULL, transmit, NULL);
}

static size_t codewords_for(const bxp_payload_coder *coder, size_t length)
{
    return bxp_divide_up(8 * (length + CRC_BYTES), coder->bits);
}

static size_t custom_codewords(const bxp_payload_coder *coder)
{
    const size_t fitting = BXP_MIN(CUSTOM_BITS / coder->bits, CUSTOM_VECTORS / coder->vectors);
    return BXP_MAX(fitting, codewords_for(coder, 1));
}

/* `codewords` is the most in a frame, or 0 to suit a custom link. */
static bxp_status set_up(bxp_payload_coder *coder, size_t codewords, bxp_error *error)
{
    coder->bits = bxp_link_information_bits(coder->link);
    coder->vectors = bxp_link_vectors(coder->link);
    coder->antennas = bxp_link_transmit_antennas(coder->link);
    coder->differential = bxp_differential_of(coder->link->modulator);
    if (coder->link->modulator->users > 1)
        return bxp_fail(error, BXP_ERROR_INVALID, "the modem carries one user, not %u",
                        coder->link->modulator->users);
    if (coder->bits == 0)
        return bxp_fail(error, BXP_ERROR_INVALID, "the code carries no information bits");
    coder->codewords = codewords = codewords ? codewords : custom_codewords(coder);
    if (codewords * coder->vectors > MOST_VECTORS)
        return bxp_fail(error, BXP_ERROR_LIMIT,
                        "a frame holds at most %d symbols, and this link needs %zu", MOST_VECTORS,
                        codewords * coder->vectors);

    const size_t bits = codewords * coder->bits, symbols = coder->vectors * coder->antennas;
    coder->capacity = BXP_MIN(bits / 8 - CRC_BYTES, BXP_MAX_FRAME_BYTES);
    coder->block = bxp_pool_allocate(&coder->pool, bxp_divide_up(bits, 8), 1);
    coder->information = bxp_pool_allocate(&coder->pool, bits, 1);
    coder->means = bxp_pool_allocate(&coder->pool, symbols, sizeof *coder->means);
    coder->variances = bxp_pool_allocate(&coder->pool, symbols, sizeof *coder->variances);
    return coder->pool.failed ? bxp_fail_memory(error) : BXP_OK;
}

static bxp_payload_coder *create(const bxp_link_settings *settings, size_t codewords,
                                 bxp_error *error)
{
    bxp_payload_coder *coder = bxp_allocate(1, sizeof *coder);
    if (!coder) {
        bxp_fail_memory(error);
        return NULL;
    }
    coder->iterations = settings->iterations;
    coder->detector_passes = settings->detector_passes;
    bxp_link_settings link = *settings;
    if (!link.detector && !link.channel && !link.custom_detector)
        link.detector = bxp_air_detector(link.modulation);
    coder->link = bxp_link_create(&link, error);
    if (coder->link && set_up(coder, codewords, error) == BXP_OK)
        return coder;
    bxp_payload_coder_destroy(coder);
    return NULL;
}

/* The default link, with only the settings that leave the air format alone. */
static bxp_link_settings receiver_settings(const bxp_link_settings *settings)
{
    bxp_link_settings link;
    bxp_take_link_settings(&link, NULL, NULL);
    link.detector = settings->detector;
    link.decoder = settings->decoder;
    link.iterations = settings->iterations;
    link.detector_period = settings->detector_period;
    link.detector_passes = settings->detector_passes;
    return link;
}

bxp_payload_coder *bxp_payload_coder_for_mode(const bxp_air_mode *mode, bool is_short,
                                              const bxp_link_settings *settings, bxp_error *error)
{
    unsigned transmit, receive;
    if (bxp_antennas_parse(settings->antennas, &transmit, &receive, error) != BXP_OK)
        return NULL;
    char antennas[24];
    snprintf(antennas, sizeof antennas, "%ux%u", bxp_mode_antennas(mode), receive);
    bxp_link_settings link = receiver_settings(settings);
    link.antennas = antennas;
    link.stbc = mode->mode.stbc;
    if (!link.detector)
        link.detector = bxp_mode_detector(mode, settings);
    link.code = is_short ? mode->short_code : mode->mode.code;
    link.modulation = is_short ? mode->short_modulation : mode->mode.modulation;
    bxp_payload_coder *coder = create(&link, is_short ? SHORT_CODEWORDS : 1, error);
    if (coder) {
        coder->format = mode->number | (is_short ? BXP_FORMAT_SHORT : 0);
        coder->mode_name = mode->mode.name;
    }
    return coder;
}

bxp_payload_coder *bxp_payload_coder_for_link(const bxp_link_settings *settings, bxp_error *error)
{
    bxp_payload_coder *coder = create(settings, 0, error);
    if (coder) {
        coder->format = BXP_FORMAT_CUSTOM |
                        bxp_modulation_number(settings->modulation) << BXP_FORMAT_MODULATION_SHIFT |
                        bxp_link_fingerprint(coder->link) % (1U << BXP_FORMAT_MODULATION_SHIFT);
        coder->mode_name = "custom";
    }
    return coder;
}

bxp_payload_coder *bxp_payload_coder_for_modulation(const char *modulation,
                                                    const bxp_link_settings *settings,
                                                    bxp_error *error)
{
    bxp_link_settings link = receiver_settings(settings);
    link.antennas = settings->antennas;
    link.modulation = modulation;
    return bxp_payload_coder_for_link(&link, error);
}

void bxp_payload_coder_destroy(bxp_payload_coder *coder)
{
    for (bxp_payload_coder *next; coder; coder = next) {
        next = coder->twin;
        bxp_link_destroy(coder->link);
        bxp_pool_free(&coder->pool);
        free(coder);
    }
}

static bxp_status add_twin(bxp_payload_coder *coder, bxp_error *error)
{
    bxp_payload_coder *twin = bxp_allocate(1, sizeof *twin);
    if (!twin)
        return bxp_fail_memory(error);
    *twin = *coder;
    twin->pool = (bxp_pool){0};
    twin->link = bxp_link_clone(coder->link, error);
    coder->twin = twin;
    return twin->link ? set_up(twin, coder->codewords, error) : BXP_ERROR_MEMORY;
}

bxp_payload_coder *bxp_payload_add_twins(bxp_payload_coder *coder, unsigned threads,
                                         bxp_error *error)
{
    for (unsigned i = 1; coder && i < threads; i++)
        if (add_twin(coder, error) != BXP_OK) {
            bxp_payload_coder_destroy(coder);
            return NULL;
        }
    return coder;
}

bxp_payload_coder *bxp_payload_twin(bxp_payload_coder *coder, size_t thread)
{
    while (thread-- > 0)
        coder = coder->twin;
    return coder;
}

uint32_t bxp_payload_format(const bxp_payload_coder *coder)
{
    return coder->format;
}

const char *bxp_payload_mode_name(const bxp_payload_coder *coder)
{
    return coder->mode_name;
}

size_t bxp_payload_capacity(const bxp_payload_coder *coder)
{
    return coder->capacity;
}

size_t bxp_payload_vectors(const bxp_payload_coder *coder, size_t length)
{
    return codewords_for(coder, length) * coder->vectors;
}

static float energy_variance(const bxp_differential *encoder)
{
    float sum = 0;
    for (unsigned i = 0; i < 1U << encoder->bits; i++) {
        const bxp_cf32 point = encoder->points[i];
        const float excess = point.re * point.re + point.im * point.im - 1;
        sum += excess * excess;
    }
    return sum / (float)(1U << encoder->bits);
}

bxp_payload_shape bxp_payload_shape_of(const bxp_payload_coder *coder, size_t length)
{
    const size_t block = coder->link->modulator->block_vectors;
    const bool is_space_time = coder->antennas > 1 && block <= BXP_MAX_BLOCK_VECTORS;
    return (bxp_payload_shape){.vectors = bxp_payload_vectors(coder, length),
                               .antennas = coder->antennas,
                               .block = is_space_time ? block : 1,
                               .differential = coder->differential != NULL,
                               .energy_variance =
                                   coder->differential ? energy_variance(coder->differential) : 0};
}

void bxp_payload_size_waveform(const bxp_payload_coder *custom, bxp_waveform_settings *waveform)
{
    const size_t vectors = custom ? bxp_payload_vectors(custom, custom->capacity) : 0;
    waveform->max_vectors = BXP_MAX(vectors, BXP_MODE_MAX_VECTORS);
    waveform->max_symbols = BXP_MAX(custom ? vectors * custom->antennas : 0, BXP_MODE_MAX_SYMBOLS);
}

static uint32_t checksum(const bxp_header *header, const uint8_t *bytes)
{
    uint8_t packed[BXP_HEADER_BYTES];
    bxp_header_pack(header, packed);
    return (uint32_t)crc32(crc32(0, packed, sizeof packed), bytes, (unsigned)header->length);
}

void bxp_payload_encode(bxp_payload_coder *coder, const bxp_header *header, const uint8_t *bytes,
                        bxp_cf32 *symbols)
{
    const size_t codewords = codewords_for(coder, header->length);
    const size_t block_bytes = bxp_divide_up(codewords * coder->bits, 8);
    memset(coder->block, 0, block_bytes);
    memcpy(coder->block, bytes, header->length);
    bxp_put_number(coder->block + header->length, CRC_BYTES, checksum(header, bytes));
    bxp_whiten(BXP_WHITEN_PAYLOAD + header->sequence, coder->block, block_bytes);
    bxp_unpack_bits(coder->block, codewords * coder->bits, coder->information);
    for (size_t i = 0; i < codewords; i++)
        bxp_link_transmit(coder->link, coder->information + i * coder->bits,
                          symbols + i * coder->vectors * coder->antennas);
}

/* A codeword that resists has the channel estimated again from the decoder's soft symbols, between
 * equal shares of its iterations. Differential symbols are no use for that until all are sure.
 * Each estimate costs a detector pass, so a cap on those leaves them all to the link. */
static bxp_frame_result decode_codeword(bxp_payload_coder *coder, bxp_received_frame *frame,
                                        size_t index, unsigned limit)
{
    const size_t first = index * coder->vectors;
    uint8_t *information = coder->information + index * coder->bits;
    const unsigned share =
        coder->differential || coder->detector_passes
            ? coder->iterations
            : BXP_MAX((unsigned)bxp_divide_up(coder->iterations, REFINEMENTS + 1),
                      LEAST_ITERATIONS);
    bxp_frame_result result = {0};
    for (unsigned spent = 0; spent < limit && !result.converged; spent += share) {
        if (spent > 0) {
            bxp_link_expected_symbols(coder->link, 0, coder->means, coder->variances);
            frame->refine(frame, first, coder->vectors, coder->means, coder->variances);
        }
        const bxp_observation observation = frame->observe(frame, first, coder->vectors);
        bxp_link_set_iterations(coder->link, BXP_MIN(share, limit - spent));
        const bxp_status status =
            spent > 0 ? bxp_link_resume(coder->link, &observation, information, &result, NULL)
                      : bxp_link_receive(coder->link, &observation, 1, information, &result, NULL);
        if (status != BXP_OK)
            break;
    }
    return result;
}

bxp_payload_result bxp_payload_decode(bxp_payload_coder *coder, const bxp_header *header,
                                      bxp_received_frame *frame, unsigned limit, uint8_t *bytes)
{
    const size_t codewords = codewords_for(coder, header->length);
    bxp_payload_result result = {.outcome = BXP_PAYLOAD_UNDECODED};
    bool converged = true;
    for (size_t i = 0; i < codewords; i++) {
        const bxp_frame_result codeword = decode_codeword(coder, frame, i, limit);
        result.iterations += codeword.iterations;
        result.most_iterations = BXP_MAX(result.most_iterations, codeword.iterations);
        converged = codeword.converged;
        if (!converged && i + 1 < codewords)
            return result;
    }
    /* Even without convergence the information may be right, with only parity bits in doubt. */
    bxp_pack_bits(coder->information, 8 * (header->length + CRC_BYTES), coder->block);
    bxp_whiten(BXP_WHITEN_PAYLOAD + header->sequence, coder->block, header->length + CRC_BYTES);
    if (bxp_get_number(coder->block + header->length, CRC_BYTES) == checksum(header, coder->block))
        result.outcome = BXP_PAYLOAD_GOOD;
    else if (converged)
        result.outcome = BXP_PAYLOAD_BAD_CRC;
    memcpy(bytes, coder->block, header->length);
    return result;
}
