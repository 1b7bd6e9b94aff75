/* Puts a user's detector behind the common interface, with the same promise of finite output. */
#include "core/error.h"
#include "core/simd.h"
#include "core/sized.h"
#include "detect/detector.h"

typedef struct custom_detector {
    bxp_detector_ops ops;
    void *state;
} custom_detector;

static bxp_status load(bxp_detector *detector, bxp_error *error)
{
    const custom_detector *custom = detector->state;
    if (!custom->ops.load)
        return BXP_OK;
    bxp_error fault = {BXP_OK, "the custom detector refused the observation"};
    const bxp_status status = custom->ops.load(custom->state, &detector->observation, &fault);
    return status == BXP_OK ? BXP_OK : bxp_fail(error, status, "%s", fault.message);
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    const custom_detector *custom = detector->state;
    custom->ops.run(custom->state, &detector->observation, priors, extrinsic);
    const size_t count = bxp_detector_bits(detector, detector->observation.vectors);
    for (size_t i = 0; i < count; i += VF_LANES) {
        const vf32 llrs = vf_load_first(extrinsic + i, count - i);
        vf_store_first(extrinsic + i, vf_clip(llrs, BXP_LLR_LIMIT), count - i);
    }
}

static void release(bxp_detector *detector)
{
    const custom_detector *custom = detector->state;
    if (custom->ops.destroy)
        custom->ops.destroy(custom->state);
}

bxp_status bxp_custom_detector_init(bxp_detector *detector, const bxp_detector_settings *settings,
                                    bxp_error *error)
{
    static const bxp_detector_kind kind = {"custom", .load = load, .run = run, .release = release};
    custom_detector *custom = bxp_pool_allocate(&detector->pool, 1, sizeof *custom);
    if (!custom)
        return bxp_fail_memory(error);
    bxp_detector_ops *ops = &custom->ops;
    if (bxp_take_settings(ops, sizeof *ops, settings->custom, NULL) != BXP_OK || !ops->run)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "a custom detector needs its size and its run function");
    bxp_error fault = {BXP_ERROR_INVALID, "the custom detector could not be created"};
    custom->state = ops->create ? ops->create(ops->context, settings, &fault) : ops->context;
    if (ops->create && !custom->state)
        return bxp_fail(error, fault.status ? fault.status : BXP_ERROR_INVALID, "%s",
                        fault.message);
    detector->kind = &kind;
    detector->state = custom;
    detector->uses_priors = ops->uses_priors;
    detector->period = ops->uses_priors ? BXP_USUAL_DETECTOR_PERIOD : 0;
    return BXP_OK;
}
