/* The RCM half of the joint decoder. Each pass updates every row that has been received, layer by
 * layer, and keeps its messages for the next. The output includes the source's own bias. */
#include <math.h>
#include <string.h>

#include "core/cf32.h"
#include "core/error.h"
#include "core/simd.h"
#include "detect/detector.h"
#include "detect/rcm/check.h"
#include "detect/trellis/intake.h"

enum { CHUNK = 128 }; /* rows */

static const float SAMPLE_LIMIT = 1e4F, PRIOR_LIMIT = 200;

typedef struct rcm_detector {
    const bxp_rcm *rcm;
    bxp_rcm_check *check;
    bxp_trellis_intake intake;
    double doubt;                /* the bit errors that a settled frame may be expected to hold */
    size_t reals;                /* received so far */
    float *samples, *precisions; /* of each real symbol, in the units of the weights */
    float *messages;             /* from the rows, laid out as the columns are */
    float *beliefs;              /* for each source bit, its bias and its rows' messages */
    float *totals;               /* during a pass, those and its prior */
    float *inputs, *outputs;     /* of a chunk */
    void *scratch;
} rcm_detector;

static bool suits(const bxp_detector *detector)
{
    return bxp_rcm_of(detector->modulator) != NULL;
}

static void init(bxp_detector *detector, bxp_spec *spec)
{
    static const char *const engines[] = {"fast", "reference", NULL};
    bxp_pool *pool = &detector->pool;
    rcm_detector *self = detector->state = bxp_pool_allocate(pool, 1, sizeof *self);
    if (!self)
        return;
    const bxp_rcm *rcm = self->rcm = bxp_rcm_of(detector->modulator);
    const size_t vectors = detector->modulator->block_vectors, degree = rcm->weights.degree;
    self->check = bxp_spec_choice(spec, "engine", false, engines) ? bxp_rcm_check_reference
                                                                  : bxp_rcm_check_fast();
    self->doubt = bxp_spec_number(spec, "doubt", 0.01, 1e-9, 1e6);
    bxp_trellis_intake_init(&self->intake, detector->receive_antennas, vectors, pool);
    self->samples = bxp_pool_allocate(pool, 2 * vectors, sizeof(float));
    self->precisions = bxp_pool_allocate(pool, 2 * vectors, sizeof(float));
    self->messages = bxp_pool_allocate(pool, degree * rcm->rows, sizeof(float));
    self->beliefs = bxp_pool_allocate(pool, rcm->k, sizeof(float));
    self->totals = bxp_pool_allocate(pool, rcm->k, sizeof(float));
    self->inputs = bxp_pool_allocate(pool, degree * CHUNK, sizeof(float));
    self->outputs = bxp_pool_allocate(pool, degree * CHUNK, sizeof(float));
    self->scratch = bxp_pool_allocate(pool, bxp_rcm_scratch_bytes(&rcm->weights), 1);
    detector->uses_priors = true;
    detector->period = 1;
}

static float clip(float value, float limit)
{
    return isnan(value) ? 0 : BXP_MAX(BXP_MIN(value, limit), -limit);
}

static void take_samples(rcm_detector *self, const bxp_observation *seen)
{
    const bxp_trellis_frame frame = bxp_trellis_take_in(&self->intake, seen);
    const float scale = self->rcm->scale;
    for (size_t i = 0; i < seen->vectors; i++) {
        const bxp_cf32 sample = bxp_product(frame.samples[i], frame.turn);
        const float precision = frame.precisions ? frame.precisions[i] : frame.precision;
        const bool usable = isfinite(sample.re) && isfinite(sample.im);
        self->samples[2 * i] = clip(sample.re / scale, SAMPLE_LIMIT);
        self->samples[2 * i + 1] = clip(sample.im / scale, SAMPLE_LIMIT);
        self->precisions[2 * i] = self->precisions[2 * i + 1] =
            usable ? precision * scale * scale : 0;
    }
}

static void forget(rcm_detector *self, double p0)
{
    const bxp_rcm *rcm = self->rcm;
    const float bias = (float)log(p0 / (1 - p0));
    memset(self->messages, 0, rcm->weights.degree * rcm->rows * sizeof *self->messages);
    for (size_t bit = 0; bit < rcm->k; bit++)
        self->beliefs[bit] = bias;
}

static bxp_status load(bxp_detector *detector, bxp_error *error)
{
    rcm_detector *self = detector->state;
    const bxp_observation *seen = &detector->observation;
    if (seen->vectors > detector->modulator->block_vectors)
        return bxp_fail(error, BXP_ERROR_LIMIT,
                        "this RCM frame has %zu vectors, but the observation has %zu",
                        detector->modulator->block_vectors, seen->vectors);
    const size_t reals = BXP_MIN(2 * seen->vectors, self->rcm->parities + self->rcm->rows);
    if (!detector->same_frame || reals < self->reals)
        forget(self, detector->modulator->p0);
    self->reals = reals;
    take_samples(self, seen);
    return BXP_OK;
}

/* The rows share no bit. */
static void update_rows(rcm_detector *self, size_t first, size_t count)
{
    const bxp_rcm *rcm = self->rcm;
    float *restrict totals = self->totals;
    for (size_t edge = 0; edge < rcm->weights.degree; edge++) {
        const uint32_t *columns = rcm->columns + edge * rcm->rows + first;
        const float *messages = self->messages + edge * rcm->rows + first;
        float *restrict inputs = self->inputs + edge * CHUNK;
        for (size_t i = 0; i < count; i++)
            inputs[i] = totals[columns[i]] - messages[i];
    }
    const size_t real = rcm->parities + first;
    self->check(&(bxp_rcm_rows){&rcm->weights, count, self->samples + real, self->precisions + real,
                                CHUNK, self->scratch},
                self->inputs, self->outputs);
    for (size_t edge = 0; edge < rcm->weights.degree; edge++) {
        const uint32_t *columns = rcm->columns + edge * rcm->rows + first;
        const float *inputs = self->inputs + edge * CHUNK, *outputs = self->outputs + edge * CHUNK;
        for (size_t i = 0; i < count; i++)
            totals[columns[i]] = inputs[i] + outputs[i];
        memcpy(self->messages + edge * rcm->rows + first, outputs, count * sizeof *outputs);
    }
}

/* Whether the LLRs promise more bit errors than a settled frame may have. */
static bool is_in_doubt(const rcm_detector *self)
{
    double errors = 0;
    for (size_t bit = 0; bit < self->rcm->k && errors <= self->doubt; bit++) {
        const float size = fabsf(self->totals[bit]);
        errors += size < 40 ? 1 / (1 + expf(size)) : 0;
    }
    return errors > self->doubt;
}

/* `llrs` and `sums` are padded to whole vectors. */
static void add_priors(const float *llrs, float sign, const float *priors, size_t count,
                       float *sums)
{
    for (size_t i = 0; i < count; i += VF_LANES) {
        const vf32 prior = priors ? vf_load_first(priors + i, count - i) : vf_splat(0);
        const vf32 sum = vf_load(llrs + i) + sign * vf_clip(prior, PRIOR_LIMIT);
        vf_store(sums + i, vf_clip(sum, BXP_LLR_LIMIT));
    }
}

static void run(bxp_detector *detector, const float *priors, float *extrinsic)
{
    rcm_detector *self = detector->state;
    const bxp_rcm *rcm = self->rcm;
    add_priors(self->beliefs, 1, priors, rcm->k, self->totals);
    const size_t parities = BXP_MIN(self->reals, rcm->parities), rows = self->reals - parities;
    for (size_t first = 0, count; first < rows; first += count) {
        count = BXP_MIN(rcm->layer_rows - first % rcm->layer_rows, rows - first);
        count = BXP_MIN(count, CHUNK);
        update_rows(self, first, count);
    }
    detector->in_doubt = is_in_doubt(self);
    add_priors(self->totals, -1, priors, rcm->k, self->beliefs);
    memcpy(extrinsic, self->beliefs, rcm->k * sizeof *extrinsic);
    for (size_t i = 0; i < rcm->parities; i++)
        extrinsic[rcm->k + i] =
            i < parities
                ? clip(4 * rcm->amplitude * self->samples[i] * self->precisions[i], BXP_LLR_LIMIT)
                : 0;
}

const bxp_detector_kind bxp_rcm_detector = {"rcm", suits, init, load, run, NULL};
