#include "link/stage.h"

#include "core/error.h"

bool bxp_stage_init(bxp_stage *stage, const bxp_decoder_settings *settings, bool exact,
                    bxp_pool *pool, bxp_error *error)
{
    bxp_decoder_settings own = *settings;
    own.batch *= (unsigned)stage->words;
    bxp_decoder *first = bxp_decoder_create(stage->code, &own, error);
    if (!first)
        return false;
    stage->lanes = bxp_decoder_batch(first);
    stage->batch = exact ? settings->batch : BXP_MAX(stage->lanes / stage->words, 1);
    const size_t words = stage->batch * stage->words, count = bxp_divide_up(words, stage->lanes);
    stage->decoders = bxp_pool_allocate(pool, count, sizeof(bxp_decoder *));
    stage->results = bxp_pool_allocate(pool, words, sizeof *stage->results);
    if (pool->failed) {
        bxp_decoder_destroy(first);
        bxp_fail_memory(error);
        return false;
    }
    stage->decoders[stage->decoder_count++] = first;
    while (stage->decoder_count < count) {
        own.batch = (unsigned)BXP_MIN(words - stage->decoder_count * stage->lanes, stage->lanes);
        bxp_decoder *next = bxp_decoder_create(stage->code, &own, error);
        if (!next)
            return false;
        stage->decoders[stage->decoder_count++] = next;
    }
    stage->encoder = bxp_encoder_create(stage->code, error);
    return stage->encoder != NULL;
}

void bxp_stage_release(bxp_stage *stage)
{
    for (size_t i = 0; i < stage->decoder_count; i++)
        bxp_decoder_destroy(stage->decoders[i]);
    bxp_encoder_destroy(stage->encoder);
    bxp_code_destroy(stage->code);
}

void bxp_stage_encode(bxp_stage *stage, const uint8_t *information, uint8_t *sent)
{
    for (size_t word = 0; word < stage->words; word++)
        bxp_encoder_encode(stage->encoder, information + word * stage->code->k,
                           sent + word * stage->code->n);
}

static size_t loaded_words(const bxp_stage *stage)
{
    return stage->frames * stage->words;
}

static bxp_decoder *decoder_of(const bxp_stage *stage, size_t word)
{
    return stage->decoders[word / stage->lanes];
}

void bxp_stage_load(bxp_stage *stage, const float *llrs, size_t frames)
{
    stage->frames = frames;
    for (size_t word = 0; word < loaded_words(stage); word += stage->lanes)
        bxp_decoder_load(decoder_of(stage, word), llrs + word * stage->code->n,
                         BXP_MIN(loaded_words(stage) - word, stage->lanes));
}

void bxp_stage_update(bxp_stage *stage, const float *llrs)
{
    for (size_t word = 0; word < loaded_words(stage); word += stage->lanes)
        bxp_decoder_update(decoder_of(stage, word), llrs + word * stage->code->n);
}

void bxp_stage_iterate(bxp_stage *stage, unsigned iterations, bxp_frame_result *results)
{
    for (size_t word = 0; word < loaded_words(stage); word += stage->lanes)
        bxp_decoder_iterate(decoder_of(stage, word), iterations, stage->results + word);
    const bxp_frame_result *result = stage->results;
    for (size_t frame = 0; frame < stage->frames; frame++) {
        results[frame] = (bxp_frame_result){.converged = true};
        for (size_t word = 0; word < stage->words; word++, result++) {
            results[frame].iterations = BXP_MAX(results[frame].iterations, result->iterations);
            results[frame].converged &= result->converged;
        }
    }
}

void bxp_stage_information(bxp_stage *stage, uint8_t *information)
{
    for (size_t word = 0; word < loaded_words(stage); word += stage->lanes)
        bxp_decoder_information(decoder_of(stage, word), information + word * stage->code->k);
}

void bxp_stage_extrinsic(bxp_stage *stage, float *llrs)
{
    for (size_t word = 0; word < loaded_words(stage); word += stage->lanes)
        bxp_decoder_extrinsic(decoder_of(stage, word), llrs + word * stage->code->n);
}

void bxp_stage_posterior(bxp_stage *stage, float *llrs)
{
    for (size_t word = 0; word < loaded_words(stage); word += stage->lanes)
        bxp_decoder_posterior(decoder_of(stage, word), llrs + word * stage->code->n);
}
