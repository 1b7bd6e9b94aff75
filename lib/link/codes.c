/* From the codes in a link's settings to its stages. */
#include <string.h>

#include "code/code_list.h"
#include "core/error.h"
#include "core/room.h"
#include "link/link.h"

enum {
    MAX_FRAME_BITS = 1 << 26,
    BATCH_BYTES = 1 << 29 /* unless a single frame needs more */
};

bool bxp_link_create_codes(bxp_link *link, bxp_error *error)
{
    const char *list = link->settings.code ? link->settings.code : BXP_DEFAULT_CODE;
    const char *specs[BXP_COUNT_OF(link->stages)];
    const size_t count = bxp_code_list_split(list, specs, BXP_COUNT_OF(specs), &link->pool);
    if (!count) {
        bxp_fail_memory(error);
        return false;
    }
    if (count > BXP_COUNT_OF(specs)) {
        bxp_fail(error, BXP_ERROR_LIMIT,
                 "a link has at most %zu codes, one for each level, not %zu", BXP_COUNT_OF(specs),
                 count);
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const bool repeated = i > 0 && strcmp(specs[i], specs[i - 1]) == 0;
        link->stages[i].code =
            repeated ? bxp_code_retain(link->stages[i - 1].code) : bxp_code_create(specs[i], error);
        if (!link->stages[i].code)
            return false;
        link->stage_count++;
    }
    return true;
}

static bool sends_information_first(const bxp_code *code)
{
    return code->n >= code->k &&
           memcmp(code->sent, code->information, code->k * sizeof *code->sent) == 0;
}

static bxp_status check_codes(const bxp_link *link, bxp_error *error)
{
    const bxp_modulator *modulator = link->modulator;
    const bxp_code *code = link->code;
    if (link->stage_count != modulator->levels)
        return bxp_fail(
            error, BXP_ERROR_INVALID,
            modulator->levels > 1
                ? "this modulation needs %u codes with ; between them, not %zu"
                : "this modulation needs %u code, not %zu; mlc-8psk and its like take more",
            modulator->levels, link->stage_count);
    for (size_t i = 1; i < link->stage_count; i++)
        if (link->stages[i].code->n != code->n)
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "the levels' codes must have one length, but level 1 has n = %u and "
                            "level %zu has n = %u",
                            code->n, i + 1, link->stages[i].code->n);
    if (modulator->users > 1 && code->n % (modulator->block_bits / modulator->users))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "each user's codeword must fill whole symbols, and n = %u does not",
                        code->n);
    if ((uint64_t)code->n * modulator->users > MAX_FRAME_BITS)
        return bxp_fail(error, BXP_ERROR_LIMIT,
                        "a frame may have %d coded bits, not %u users of %u", MAX_FRAME_BITS,
                        modulator->users, code->n);
    if (modulator->rateless && !sends_information_first(code))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "this modulation needs a code that sends its information bits first, such "
                        "as ldgm or uncoded");
    if (modulator->rateless &&
        (modulator->block_bits != code->n || modulator->source_bits != code->k))
        return bxp_fail(
            error, BXP_ERROR_INVALID,
            "the modulation's k and parities must be the code's, %u and %u; leave them out",
            code->k, code->n - code->k);
    return BXP_OK;
}

bool bxp_link_fit_codes(bxp_link *link, bxp_error *error)
{
    if (check_codes(link, error) != BXP_OK)
        return false;
    const bxp_modulator *modulator = link->modulator;
    for (size_t i = 0; i < link->stage_count; i++) {
        link->stages[i].words = modulator->users;
        link->information_bits += (size_t)link->stages[i].code->k * modulator->users;
    }
    link->stage_bits = (size_t)link->code->n * modulator->users;
    link->coded_bits = link->stage_bits * link->stage_count;
    link->vectors = bxp_modulator_vectors(modulator, link->coded_bits);
    link->places = bxp_modulator_bits(modulator, link->vectors);
    return true;
}

/* A frame in flight holds a message on each edge, LLRs for each bit, gains, and a detector. The
 * frames of a rateless link go alone, since each ends in its own time. */
static unsigned largest_batch(const bxp_link *link)
{
    const size_t gains = link->vectors * link->modulator->antennas * link->receive_antennas;
    size_t bytes = 48 * link->coded_bits + 2 * sizeof(bxp_cf32) * gains;
    if (!link->detectors[0]->state_is_scratch)
        bytes += bxp_pool_bytes(&link->detectors[0]->pool);
    for (size_t i = 0; i < link->stage_count; i++)
        bytes += 4 * link->stages[i].words * bxp_graph_edges(&link->stages[i].code->graph);
    const size_t fitting = link->modulator->rateless ? 1 : BXP_MAX(BATCH_BYTES / bytes, 1);
    return (unsigned)(link->settings.batch ? BXP_MIN(fitting, link->settings.batch) : fitting);
}

/* The few checks beside a rateless modulation are long, and 8 bits would clip what they hear. */
static const char *choose_decoder(const bxp_link *link)
{
    const char *asked = link->settings.decoder;
    const bool usual = !asked || strcmp(asked, "fast") == 0;
    return usual && link->modulator->rateless ? "fast:bits=16" : asked;
}

bool bxp_link_start_stages(bxp_link *link, bxp_error *error)
{
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    settings.decoder = choose_decoder(link);
    settings.iterations = link->iterations = link->settings.iterations;
    settings.batch = largest_batch(link);
    for (size_t i = 0; i < link->stage_count; i++) {
        if (!bxp_stage_init(&link->stages[i], &settings, i > 0, &link->pool, error))
            return false;
        link->batch = link->stages[0].batch;
        settings.batch = (unsigned)link->batch;
    }
    return true;
}
