/* The public decoder: it maps the bits sent to variables and back, around the engine. */
#include <boxplus/decoder.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/sized.h"
#include "decode/engine.h"
#include "decode/positions.h"

enum { DEFAULT_ITERATIONS = 100, MOST_ITERATIONS = 1000000 };

struct bxp_decoder {
    bxp_pool pool;
    bxp_code *code;
    unsigned iterations;
    bxp_engine engine;
    bxp_positions sent, information;
    char *channel, *posteriors; /* tables */
    size_t current;             /* how many variables of `posteriors` are up to date */
    size_t information_end;     /* one past the last information variable */
    char *row, *listed;         /* scratch: one table row, and one element for each bit sent */
    /* Only where some variable is sent more than once. */
    float *totals; /* scratch: the sum of each variable's LLRs */
    float *others; /* for each frame and bit sent, the LLRs of the other copies */
};

void bxp_decoder_defaults(bxp_decoder_settings *settings, size_t size)
{
    const bxp_decoder_settings defaults = {.decoder = "fast", .iterations = DEFAULT_ITERATIONS};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

/* A shortened bit that is sent all the same counts as a repeat. */
static bool has_repeats(const bxp_code *code, char *zeroed)
{
    bool repeats = false;
    for (size_t i = 0; i < code->shortened_count; i++)
        zeroed[code->shortened[i]] = true;
    for (size_t i = 0; i < code->n; i++) {
        repeats |= zeroed[code->sent[i]];
        zeroed[code->sent[i]] = true;
    }
    return repeats;
}

static bool allocate_tables(bxp_decoder *decoder)
{
    const bxp_code *code = decoder->code;
    const bxp_engine *engine = &decoder->engine;
    const size_t bytes = engine->rule.element_bytes;
    bxp_pool *pool = &decoder->pool;

    for (size_t i = 0; i < code->k; i++)
        decoder->information_end = BXP_MAX(decoder->information_end, code->information[i] + 1);
    decoder->sent = bxp_positions_build(code->sent, code->n, bytes, pool);
    decoder->information = bxp_positions_build(code->information, code->k, bytes, pool);
    decoder->channel = bxp_engine_allocate_table(engine, pool);
    decoder->posteriors = bxp_engine_allocate_table(engine, pool);
    decoder->row = bxp_engine_allocate(engine->row_bytes, pool);
    decoder->listed = bxp_engine_allocate(BXP_MAX(code->n, code->k) * bytes, pool);
    if (pool->failed)
        return false;
    if (has_repeats(code, decoder->row)) {
        decoder->totals = bxp_pool_allocate(pool, code->graph.variables, sizeof(float));
        decoder->others = bxp_pool_allocate(pool, engine->batch * code->n, sizeof(float));
    }
    return !pool->failed;
}

static void mark_shortened(const bxp_decoder *decoder, char *row)
{
    const bxp_rule *rule = &decoder->engine.rule;
    for (size_t i = 0; i < decoder->code->shortened_count; i++)
        bxp_rule_store_certain(rule, row + decoder->code->shortened[i] * rule->element_bytes);
}

static char *row_of(const bxp_decoder *decoder, char *table, size_t frame)
{
    return table + frame * decoder->engine.row_bytes;
}

static bxp_status set_up(bxp_decoder *decoder, const bxp_decoder_settings *given, bxp_error *error)
{
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    bxp_status status = bxp_take_settings(&settings, sizeof settings, given, error);
    if (status != BXP_OK)
        return status;
    if (settings.iterations < 1 || settings.iterations > MOST_ITERATIONS)
        return bxp_fail(error, BXP_ERROR_INVALID, "iterations must be from 1 to %d, not %u",
                        MOST_ITERATIONS, settings.iterations);
    decoder->iterations = settings.iterations;

    bxp_rule rule;
    status =
        bxp_rule_parse(&rule, settings.decoder ? settings.decoder : "fast", decoder->code, error);
    if (status == BXP_OK)
        status = bxp_engine_init(&decoder->engine, decoder->code, &rule, settings.batch,
                                 &decoder->pool, error);
    if (status != BXP_OK)
        return status;
    if (!allocate_tables(decoder))
        return bxp_fail_memory(error);
    for (size_t frame = 0; frame < decoder->engine.batch; frame++)
        mark_shortened(decoder, row_of(decoder, decoder->channel, frame));
    return BXP_OK;
}

bxp_decoder *bxp_decoder_create(const bxp_code *code, const bxp_decoder_settings *settings,
                                bxp_error *error)
{
    if (!code) {
        bxp_fail(error, BXP_ERROR_INVALID, "a decoder needs a code, not NULL");
        return NULL;
    }
    bxp_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder) {
        bxp_fail_memory(error);
        return NULL;
    }
    decoder->code = bxp_code_retain(code);
    if (set_up(decoder, settings, error) != BXP_OK) {
        bxp_decoder_destroy(decoder);
        return NULL;
    }
    return decoder;
}

void bxp_decoder_destroy(bxp_decoder *decoder)
{
    if (!decoder)
        return;
    bxp_code_destroy(decoder->code);
    bxp_pool_free(&decoder->pool);
    free(decoder);
}

size_t bxp_decoder_batch(const bxp_decoder *decoder)
{
    return decoder->engine.batch;
}

/* Copies are added before they are quantised, since each alone may be under a step. */
static void take_repeated(bxp_decoder *decoder, const float *llrs, size_t frame)
{
    const bxp_code *code = decoder->code;
    const bxp_rule *rule = &decoder->engine.rule;
    const float limit = rule->channel_limit / rule->steps_per_nat;
    float *others = decoder->others + frame * code->n;

    memset(decoder->totals, 0, code->graph.variables * sizeof *decoder->totals);
    for (size_t i = 0; i < code->n; i++) {
        const float llr = isnan(llrs[i]) ? 0 : BXP_MAX(BXP_MIN(llrs[i], limit), -limit);
        decoder->totals[code->sent[i]] += llr;
        others[i] = -llr;
    }
    for (size_t i = 0; i < code->n; i++)
        others[i] += decoder->totals[code->sent[i]];

    char *row = row_of(decoder, decoder->channel, frame);
    decoder->engine.kernels->quantise(rule, decoder->totals, code->graph.variables, row);
    mark_shortened(decoder, row);
}

/* Fills a frame's row of the channel table. */
static void take_channel(bxp_decoder *decoder, const float *llrs, size_t frame)
{
    const bxp_engine *engine = &decoder->engine;
    llrs += frame * decoder->code->n;
    if (decoder->others) {
        take_repeated(decoder, llrs, frame);
        return;
    }
    engine->kernels->quantise(&engine->rule, llrs, decoder->code->n, decoder->listed);
    bxp_positions_scatter(&decoder->sent, decoder->listed,
                          row_of(decoder, decoder->channel, frame));
}

bxp_status bxp_decoder_load(bxp_decoder *decoder, const float *llrs, size_t frames)
{
    if (frames < 1 || frames > decoder->engine.batch)
        return BXP_ERROR_INVALID;
    for (size_t frame = 0; frame < frames; frame++)
        take_channel(decoder, llrs, frame);
    bxp_engine_start(&decoder->engine, decoder->channel, frames);
    decoder->current = 0;
    return BXP_OK;
}

bool bxp_decoder_iterate(bxp_decoder *decoder, unsigned iterations, bxp_frame_result *results)
{
    bxp_engine *engine = &decoder->engine;
    bxp_engine_iterate(engine, iterations);
    decoder->current = 0;
    if (results)
        memcpy(results, engine->results, engine->frames * sizeof *results);
    return engine->running == 0;
}

static char *first_posteriors(bxp_decoder *decoder, size_t frame, size_t variables)
{
    if (decoder->current < variables) {
        bxp_engine_get_posteriors(&decoder->engine, variables, decoder->posteriors);
        decoder->current = variables;
    }
    return row_of(decoder, decoder->posteriors, frame);
}

static char *posteriors_of(bxp_decoder *decoder, size_t frame)
{
    return first_posteriors(decoder, frame, decoder->code->graph.variables);
}

void bxp_decoder_update(bxp_decoder *decoder, const float *llrs)
{
    bxp_engine *engine = &decoder->engine;
    if (!engine->running)
        return;
    for (size_t frame = 0; frame < engine->frames; frame++) {
        if (engine->results[frame].converged)
            continue;
        char *posteriors = posteriors_of(decoder, frame);
        const char *channel = row_of(decoder, decoder->channel, frame);
        memcpy(decoder->row, channel, engine->row_bytes);
        take_channel(decoder, llrs, frame);
        engine->kernels->add_difference(posteriors, channel, decoder->row, engine->row_bytes,
                                        engine->rule.element_bytes, posteriors);
    }
    bxp_engine_set_posteriors(engine, decoder->posteriors);
}

void bxp_decoder_information(bxp_decoder *decoder, uint8_t *information)
{
    const bxp_engine *engine = &decoder->engine;
    const size_t k = decoder->code->k;
    for (size_t frame = 0; frame < engine->frames; frame++) {
        const char *row = first_posteriors(decoder, frame, decoder->information_end);
        bxp_positions_gather(&decoder->information, row, decoder->listed);
        engine->kernels->to_bits(&engine->rule, decoder->listed, k, information + frame * k);
    }
}

static void give_llrs(bxp_decoder *decoder, const char *row, float *llrs)
{
    bxp_positions_gather(&decoder->sent, row, decoder->listed);
    decoder->engine.kernels->to_llrs(&decoder->engine.rule, decoder->listed, decoder->code->n,
                                     llrs);
}

void bxp_decoder_posterior(bxp_decoder *decoder, float *llrs)
{
    for (size_t frame = 0; frame < decoder->engine.frames; frame++)
        give_llrs(decoder, posteriors_of(decoder, frame), llrs + frame * decoder->code->n);
}

void bxp_decoder_extrinsic(bxp_decoder *decoder, float *llrs)
{
    const bxp_engine *engine = &decoder->engine;
    const size_t n = decoder->code->n;
    for (size_t frame = 0; frame < engine->frames; frame++) {
        engine->kernels->add_difference(posteriors_of(decoder, frame), NULL,
                                        row_of(decoder, decoder->channel, frame), engine->row_bytes,
                                        engine->rule.element_bytes, decoder->row);
        give_llrs(decoder, decoder->row, llrs + frame * n);
    }
    for (size_t i = 0; decoder->others && i < engine->frames * n; i++)
        llrs[i] += decoder->others[i];
}

void bxp_decoder_decode(bxp_decoder *decoder, const float *llrs, size_t frames,
                        uint8_t *information, bxp_frame_result *results)
{
    for (size_t done = 0; done < frames; done += decoder->engine.batch) {
        bxp_decoder_load(decoder, llrs + done * decoder->code->n,
                         BXP_MIN(frames - done, decoder->engine.batch));
        bxp_decoder_iterate(decoder, decoder->iterations, results ? results + done : NULL);
        bxp_decoder_information(decoder, information + done * decoder->code->k);
    }
}
