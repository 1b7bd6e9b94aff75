/* Exact LLRs for the binary channels. An axis of a sample that is positive was received as 0, one
 * that is negative as 1, and any other was erased. Gains and noise variances play no part. */
#include <math.h>

#include "detect/detector.h"

static bool suits(const bxp_detector *detector)
{
    return detector->channel.binary;
}

static void init(bxp_detector *detector, bxp_spec *spec)
{
    const bxp_modulator *modulator = detector->modulator;
    if (modulator->kind != &bxp_memoryless_modulator || !modulator->bits_alike ||
        detector->receive_antennas != 1)
        bxp_spec_reject(spec, "a binary channel needs bpsk or qpsk on 1x1 antennas");
}

static bxp_status load(bxp_detector *detector, bxp_error *error)
{
    (void)detector, (void)error;
    return BXP_OK;
}

/* From the probability of an output after a 0, and after a 1. */
static float llr_of(double after_zero, double after_one)
{
    if (after_zero == after_one)
        return 0;
    if (after_zero == 0 || after_one == 0)
        return after_one == 0 ? BXP_LLR_LIMIT : -BXP_LLR_LIMIT;
    return (float)(log(after_zero) - log(after_one));
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    (void)priors;
    const double *flips = detector->channel.flips;
    const float zero = llr_of(1 - flips[0], flips[1]), one = llr_of(flips[0], 1 - flips[1]);
    const float *axes = (const float *)detector->observation.samples;
    const size_t width = detector->modulator->constellation.bits, stride = 2 / width;
    for (size_t i = 0; i < detector->observation.vectors * width; i++)
        extrinsic[i] = axes[i * stride] > 0 ? zero : axes[i * stride] < 0 ? one : 0;
}

const bxp_detector_kind bxp_binary_detector = {"binary", suits, init, load, run, NULL};
