/* Soft interference cancellation for IDMA, at a cost that is linear in the users.
 *
 * Each bit sends +-a, where the signature a is a point of the plane. The other bits' means are
 * taken from the sample, and what is left of them counts as Gaussian noise along a. Receive
 * antennas each give an LLR, and these are added.
 */
#include <math.h>

#include "core/simd.h"
#include "detect/demap.h"
#include "detect/detector.h"

enum { MAX_BITS = 2 * BXP_MAX_USERS, CHUNK_BITS = 4 * MAX_BITS };
enum { PERIOD = 4 }; /* a pass costs a few decoder iterations */

/* One antenna's view of one channel use. */
typedef struct scene {
    size_t bits;
    float re[MAX_BITS], im[MAX_BITS]; /* the signatures */
    bxp_cf32 sample;
    float n0;
} scene;

static bool suits(const bxp_detector *detector)
{
    return detector->modulator->kind == &bxp_idma_modulator;
}

static void init(bxp_detector *detector, bxp_spec *spec)
{
    (void)spec;
    detector->uses_priors = detector->modulator->users > 1;
    detector->period = detector->uses_priors ? PERIOD : 0;
}

static bxp_status load(bxp_detector *detector, bxp_error *error)
{
    (void)detector, (void)error;
    return BXP_OK;
}

static void find_signatures(const bxp_modulator *modulator, const bxp_cf32 *gains, scene *view)
{
    const size_t width = modulator->constellation.bits;
    const float size = width == 1 ? 1 : (float)M_SQRT1_2;
    for (size_t user = 0; user < modulator->users; user++) {
        const bxp_cf32 gain = gains ? gains[user] : (bxp_cf32){1, 0};
        view->re[user * width] = size * gain.re;
        view->im[user * width] = size * gain.im;
        if (width == 2) {
            view->re[user * width + 1] = -size * gain.im;
            view->im[user * width + 1] = size * gain.re;
        }
    }
}

/* The mean and variance of each bit as +-1. The variance is not 1 - mean^2, which rounds to 0. */
static void find_moments(const float *priors, size_t count, float *means, float *variances)
{
    for (size_t i = 0; i < count; i += VF_LANES) {
        const vf32 llrs = priors ? vf_load_first(priors + i, count - i) : vf_splat(0);
        const vf32 odds = vf_exp(vf_clip(llrs, 30)), inverse = 1 / (odds + 1);
        vf_store(means + i, (odds - 1) * inverse);
        vf_store(variances + i, 4 * odds * inverse * inverse);
    }
}

/* Adds to `llrs`. A bit's own variance comes out of the total again, so rounding may leave less
 * than the noise alone, and less than can be resolved. */
static void cancel(const scene *view, const float *means, const float *variances, float *llrs)
{
    float left_re = view->sample.re, left_im = view->sample.im, xx = 0, xy = 0, yy = 0;
    for (size_t i = 0; i < view->bits; i++) {
        const float x = view->re[i], y = view->im[i];
        left_re -= x * means[i];
        left_im -= y * means[i];
        xx += x * x * variances[i];
        xy += x * y * variances[i];
        yy += y * y * variances[i];
    }
    for (size_t i = 0; i < view->bits; i += VF_LANES) {
        const vf32 x = vf_load(view->re + i), y = vf_load(view->im + i), power = x * x + y * y;
        const vf32 spread = (x * x * xx + 2 * x * y * xy + y * y * yy) / power;
        const vf32 others = vf_max(spread - power * vf_load(variances + i), spread * 1e-6F);
        const vf32 noise = vf_max(others + view->n0 / 2, power * (1 / BXP_WEIGHT_LIMIT));
        const vf32 matched = x * left_re + y * left_im + power * vf_load(means + i);
        const vf32 llr = vf_select(power > 0, 2 * matched / noise, vf_splat(0));
        vf_store(llrs + i, vf_load(llrs + i) + vf_select(vf_abs(llr) < INFINITY, llr, vf_splat(0)));
    }
}

static void detect_vector(const bxp_detector *detector, size_t vector, scene *view,
                          const float *means, const float *variances, float *llrs)
{
    const bxp_observation *seen = &detector->observation;
    const size_t antennas = detector->receive_antennas, users = detector->modulator->users;
    const size_t matrix = seen->channel_span ? vector / seen->channel_span : 0;
    const bool same_signatures = vector > 0 && antennas == 1 && !seen->channel_span;
    view->n0 = seen->n0_each ? seen->n0_each[vector] : seen->n0;
    for (size_t i = 0; i < view->bits; i += VF_LANES)
        vf_store(llrs + i, vf_splat(0));
    for (size_t antenna = 0; view->n0 >= 0 && antenna < antennas; antenna++) {
        if (!same_signatures || seen->n0_each)
            find_signatures(
                detector->modulator,
                seen->channel ? seen->channel + (matrix * antennas + antenna) * users : NULL, view);
        view->sample = seen->samples[vector * antennas + antenna];
        cancel(view, means, variances, llrs);
    }
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    const size_t bits = detector->modulator->block_bits, vectors = detector->observation.vectors;
    const size_t chunk = CHUNK_BITS / bits;
    scene view = {.bits = bits};
    float means[CHUNK_BITS + VF_LANES] = {0}, variances[CHUNK_BITS + VF_LANES] = {0};
    float llrs[CHUNK_BITS + VF_LANES] = {0};
    for (size_t first = 0; first < vectors; first += chunk) {
        const size_t count = BXP_MIN(vectors - first, chunk), total = count * bits;
        find_moments(priors ? priors + first * bits : NULL, total, means, variances);
        for (size_t i = 0; i < count; i++)
            detect_vector(detector, first + i, &view, means + i * bits, variances + i * bits,
                          llrs + i * bits);
        for (size_t i = 0; i < total; i += VF_LANES)
            vf_store_first(extrinsic + first * bits + i, vf_clip(vf_load(llrs + i), BXP_LLR_LIMIT),
                           total - i);
    }
}

const bxp_detector_kind bxp_idma_detector = {"sic", suits, init, load, run, NULL};
