/* The iterative receiver: detector and decoder trade extrinsic LLRs until the frame converges. */
#include <string.h>

#include "core/error.h"
#include "link/link.h"

static void gather(const float *source, const uint32_t *indices, size_t count,
                   float *restrict target)
{
    for (size_t i = 0; i < count; i++)
        target[i] = source[indices[i]];
}

/* One frame of the decoder's output in the modulator's order. The padding is known to be 0. */
static const float *place_llrs(bxp_link *link, size_t frame)
{
    const size_t n = link->code->n;
    const float *llrs = link->decoded + frame * n;
    if (!link->order)
        return llrs;
    gather(llrs, link->order, n, link->placed_priors);
    for (size_t i = n; i < link->places; i++)
        link->placed_priors[i] = BXP_LLR_LIMIT;
    return link->placed_priors;
}

static void detect_frame(bxp_link *link, size_t frame, bool with_priors)
{
    const size_t n = link->code->n;
    float *llrs = link->detected + frame * n;
    bxp_detector_run(link->detectors[frame], with_priors ? place_llrs(link, frame) : NULL,
                     link->order ? link->placed_extrinsic : llrs);
    if (link->order)
        gather(link->placed_extrinsic, link->place, n, llrs);
}

static void detect_again(bxp_link *link)
{
    if (link->period)
        bxp_decoder_extrinsic(link->decoder, link->decoded);
    for (size_t frame = 0; frame < link->frames; frame++)
        if (!link->results[frame].converged)
            detect_frame(link, frame, link->period != 0);
    bxp_decoder_update(link->decoder, link->detected);
}

static void iterate(bxp_link *link, uint8_t *information, bxp_frame_result *results)
{
    for (unsigned left = link->iterations, passes = 1;; detect_again(link), passes++) {
        const bool last = !link->period || passes == link->settings.detector_passes;
        const unsigned step = last ? left : BXP_MIN(link->period, left);
        left -= step;
        if (bxp_decoder_iterate(link->decoder, step, link->results) || left == 0)
            break;
    }
    link->holds_posteriors = false;
    bxp_decoder_information(link->decoder, information);
    if (results)
        memcpy(results, link->results, link->frames * sizeof *results);
}

/* The caller's observations may be of an older, shorter struct, so they set the stride. */
static bxp_status load_detectors(bxp_link *link, const bxp_observation *observations, size_t frames,
                                 bxp_error *error)
{
    const bxp_observation *observation = observations;
    for (size_t frame = 0; frame < frames; frame++) {
        bxp_detector *detector = link->detectors[frame];
        const bxp_status status = bxp_detector_load(detector, observation, error);
        if (status == BXP_ERROR_LIMIT || (status == BXP_OK && observation->vectors < link->vectors))
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "a frame of this link has %zu vectors, but the observation has %zu",
                            link->vectors, observation->vectors);
        if (status != BXP_OK)
            return status;
        observation = (const bxp_observation *)((const char *)observation + observation->size);
    }
    return BXP_OK;
}

bxp_status bxp_link_receive(bxp_link *link, const bxp_observation *observations, size_t frames,
                            uint8_t *information, bxp_frame_result *results, bxp_error *error)
{
    link->frames = 0;
    if (frames < 1 || frames > link->batch)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "this link receives 1 to %zu frames at once, not %zu", link->batch, frames);
    const bxp_status status = load_detectors(link, observations, frames, error);
    if (status != BXP_OK)
        return status;
    link->frames = frames;
    for (size_t frame = 0; frame < frames; frame++)
        detect_frame(link, frame, false);
    bxp_decoder_load(link->decoder, link->detected, frames);
    iterate(link, information, results);
    return BXP_OK;
}

bxp_status bxp_link_resume(bxp_link *link, const bxp_observation *observations,
                           uint8_t *information, bxp_frame_result *results, bxp_error *error)
{
    if (!link->frames)
        return bxp_fail(error, BXP_ERROR_INVALID, "the link has received no frame to resume");
    const bxp_status status = load_detectors(link, observations, link->frames, error);
    if (status != BXP_OK)
        return status;
    detect_again(link);
    iterate(link, information, results);
    return BXP_OK;
}

void bxp_link_set_iterations(bxp_link *link, unsigned iterations)
{
    link->iterations = iterations;
}

void bxp_link_expected_symbols(bxp_link *link, size_t frame, bxp_cf32 *means, float *variances)
{
    if (frame >= link->frames)
        return;
    if (!link->holds_posteriors)
        bxp_decoder_posterior(link->decoder, link->decoded);
    link->holds_posteriors = true;
    const bxp_modulator *modulator = link->modulator;
    modulator->kind->expect(modulator, place_llrs(link, frame),
                            link->places / modulator->block_bits, means, variances);
}
