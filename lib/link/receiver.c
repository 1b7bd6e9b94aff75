/* The iterative receiver: detector and decoder trade extrinsic LLRs until the frame converges.
 * Where a link has several stages they take turns, and each hands its decisions on as certain. */
#include <math.h>
#include <string.h>

#include "core/error.h"
#include "link/link.h"

static void gather(const float *source, const uint32_t *indices, size_t count,
                   float *restrict target)
{
    for (size_t i = 0; i < count; i++)
        target[i] = source[indices[i]];
}

/* One frame of the decoders' output in the modulator's order. The padding is known to be 0. */
static const float *place_llrs(bxp_link *link, size_t frame)
{
    const float *llrs = link->decoded + frame * link->stage_bits;
    if (!link->order)
        return llrs;
    gather(llrs, link->order, link->coded_bits, link->placed_priors);
    for (size_t i = link->coded_bits; i < link->places; i++)
        link->placed_priors[i] = BXP_LLR_LIMIT;
    return link->placed_priors;
}

static void detect_frame(bxp_link *link, size_t stage, size_t frame, bool with_priors)
{
    const size_t bits = link->stage_bits;
    float *llrs = link->detected + frame * bits;
    bxp_detector_run(link->detectors[frame], with_priors ? place_llrs(link, frame) : NULL,
                     link->order ? link->placed_extrinsic : llrs);
    if (link->order)
        gather(link->placed_extrinsic, link->place + stage * bits, bits, llrs);
}

static bxp_frame_result whole_result(const bxp_link *link, size_t frame)
{
    const bxp_frame_result earlier = link->earlier[frame], latest = link->results[frame];
    return (bxp_frame_result){earlier.iterations + latest.iterations,
                              earlier.converged && latest.converged};
}

/* Only links of one stage come back to the detector. A decoder that has converged takes no more
 * updates, so one that was overruled starts again. */
static void detect_again(bxp_link *link)
{
    bxp_stage *stage = &link->stages[0];
    if (link->period)
        bxp_stage_extrinsic(stage, link->decoded);
    for (size_t frame = 0; frame < link->frames; frame++)
        if (!link->results[frame].converged)
            detect_frame(link, 0, frame, link->period != 0);
    if (!link->overruled) {
        bxp_stage_update(stage, link->detected);
        return;
    }
    for (size_t frame = 0; frame < link->frames; frame++)
        link->earlier[frame].iterations += link->results[frame].iterations;
    bxp_stage_load(stage, link->detected, link->frames);
}

/* Tells whether every frame has converged. */
static bool decode(bxp_link *link, size_t stage, unsigned iterations)
{
    bxp_stage_iterate(&link->stages[stage], iterations, link->results);
    bool done = true;
    link->overruled = false;
    for (size_t frame = 0; frame < link->frames; frame++) {
        bool *converged = &link->results[frame].converged;
        if (*converged && link->detectors[frame]->in_doubt) {
            *converged = false;
            link->overruled = true;
        }
        done &= *converged;
    }
    return done;
}

static void iterate(bxp_link *link, size_t stage)
{
    for (unsigned left = link->iterations, passes = 1;; detect_again(link), passes++) {
        const bool last = !link->period || passes == link->settings.detector_passes;
        const unsigned step = last ? left : BXP_MIN(link->period, left);
        left -= step;
        if (decode(link, stage, step) || left == 0)
            break;
    }
}

static void hand_on_decisions(bxp_link *link, size_t stage)
{
    float *llrs = link->decoded + bxp_link_stage_start(link, stage);
    bxp_stage_posterior(&link->stages[stage], llrs);
    for (size_t i = 0; i < link->frames * link->stage_bits; i++)
        llrs[i] = copysignf(BXP_LLR_LIMIT, llrs[i]);
    for (size_t frame = 0; frame < link->frames; frame++)
        link->earlier[frame] = whole_result(link, frame);
}

static void run_stages(bxp_link *link)
{
    for (size_t frame = 0; frame < link->frames; frame++)
        link->earlier[frame] = (bxp_frame_result){.converged = true};
    for (size_t stage = 1; stage < link->stage_count; stage++)
        memset(link->decoded + bxp_link_stage_start(link, stage), 0,
               link->frames * link->stage_bits * sizeof *link->decoded);
    for (size_t stage = 0; stage < link->stage_count; stage++) {
        if (stage > 0)
            hand_on_decisions(link, stage - 1);
        for (size_t frame = 0; frame < link->frames; frame++)
            detect_frame(link, stage, frame, stage > 0);
        bxp_stage_load(&link->stages[stage], link->detected, link->frames);
        iterate(link, stage);
    }
}

static void give_information(bxp_link *link, uint8_t *information)
{
    if (link->stage_count == 1) {
        bxp_stage_information(&link->stages[0], information);
        return;
    }
    for (size_t stage = 0; stage < link->stage_count; stage++) {
        const size_t k = link->stages[stage].code->k;
        bxp_stage_information(&link->stages[stage], link->stage_information);
        for (size_t frame = 0; frame < link->frames; frame++)
            memcpy(information + frame * link->information_bits,
                   link->stage_information + frame * k, k);
        information += k;
    }
}

static void give_results(bxp_link *link, uint8_t *information, bxp_frame_result *results)
{
    link->holds_posteriors = false;
    give_information(link, information);
    for (size_t frame = 0; results && frame < link->frames; frame++)
        results[frame] = whole_result(link, frame);
}

/* The caller's observations may be of an older, shorter struct, so they set the stride. */
static bxp_status load_detectors(bxp_link *link, const bxp_observation *observations, size_t frames,
                                 bool same_frames, bxp_error *error)
{
    const size_t least = link->modulator->rateless ? 1 : link->vectors;
    const bxp_observation *observation = observations;
    for (size_t frame = 0; frame < frames; frame++) {
        const bxp_status status = (same_frames ? bxp_detector_reload : bxp_detector_load)(
            link->detectors[frame], observation, error);
        if (status == BXP_ERROR_LIMIT || (status == BXP_OK && observation->vectors < least))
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
    const bxp_status status = load_detectors(link, observations, frames, false, error);
    if (status != BXP_OK)
        return status;
    link->frames = frames;
    run_stages(link);
    give_results(link, information, results);
    return BXP_OK;
}

/* Later stages rest on the decisions of earlier ones, so several stages start again. */
bxp_status bxp_link_resume(bxp_link *link, const bxp_observation *observations,
                           uint8_t *information, bxp_frame_result *results, bxp_error *error)
{
    if (!link->frames)
        return bxp_fail(error, BXP_ERROR_INVALID, "the link has received no frame to resume");
    const bxp_status status = load_detectors(link, observations, link->frames, true, error);
    if (status != BXP_OK)
        return status;
    if (link->stage_count > 1) {
        run_stages(link);
    } else {
        detect_again(link);
        iterate(link, 0);
    }
    give_results(link, information, results);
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
    for (size_t stage = 0; !link->holds_posteriors && stage < link->stage_count; stage++)
        bxp_stage_posterior(&link->stages[stage],
                            link->decoded + bxp_link_stage_start(link, stage));
    link->holds_posteriors = true;
    const bxp_modulator *modulator = link->modulator;
    modulator->kind->expect(modulator, place_llrs(link, frame),
                            link->places / modulator->block_bits, means, variances);
}
