#include "design/rcm/model.h"

#include <math.h>
#include <stdlib.h>

#include <boxplus/capacity.h>

#include "code/outline.h"
#include "core/error.h"
#include "core/random.h"
#include "core/sized.h"
#include "detect/rcm/check.h"

enum { MOST_BITS = 1 << 18, MOST_ITERATIONS = 10000 };

void bxp_rcm_defaults(bxp_rcm_settings *settings, size_t size)
{
    const bxp_rcm_settings defaults = {.ber = 1e-5, .iterations = 100};
    bxp_give_defaults(settings, size, &defaults, sizeof defaults);
}

static bxp_status take_settings(bxp_rcm_model *model, const bxp_rcm_settings *given,
                                bxp_error *error)
{
    bxp_rcm_settings *settings = &model->settings;
    bxp_rcm_defaults(settings, sizeof *settings);
    if (bxp_take_settings(settings, sizeof *settings, given, error))
        return BXP_ERROR_INVALID;
    settings->code = settings->code ? settings->code : "named:rcm-ldgm";
    settings->modulation = settings->modulation ? settings->modulation : "rcm:rate=7.4";
    model->fading = settings->channel && strcmp(settings->channel, "rayleigh") == 0;
    if (settings->channel && !model->fading && strcmp(settings->channel, "awgn") != 0)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the channel must be awgn or rayleigh, not '%.60s'", settings->channel);
    if (!(settings->ber >= 1e-9 && settings->ber <= 0.1))
        return bxp_fail(error, BXP_ERROR_INVALID, "the BER must be from 1e-9 to 0.1, not %g",
                        settings->ber);
    if (settings->iterations < 1 || settings->iterations > MOST_ITERATIONS)
        return bxp_fail(error, BXP_ERROR_INVALID, "iterations must be from 1 to %d, not %u",
                        MOST_ITERATIONS, settings->iterations);
    return BXP_OK;
}

static bool read_code(bxp_rcm_model *model, size_t *k, size_t *n, bxp_error *error)
{
    bxp_code_outline outline;
    if (bxp_code_outline_read(model->settings.code, &outline, error))
        return false;
    const bxp_layered_design *design = &outline.layers;
    if (outline.kind == BXP_OUTLINE_LAYERED && design->layer_count == 1 &&
        !design->layers[0].accumulated) {
        model->parity_degree = bxp_profile_mean(&design->layers[0].degrees[0]);
        *k = design->k;
        *n = design->n;
        return true;
    }
    bxp_code *code = bxp_code_create(model->settings.code, error);
    if (!code)
        return false;
    *k = bxp_code_k(code);
    *n = bxp_code_n(code);
    bxp_code_destroy(code);
    if (*k != *n)
        bxp_fail(error, BXP_ERROR_INVALID,
                 "the code beside RCM must be ldgm or uncoded, not '%.60s'", model->settings.code);
    return *k == *n;
}

static bool create_modulator(bxp_rcm_model *model, bxp_error *error)
{
    size_t k, n;
    if (!read_code(model, &k, &n, error))
        return false;
    if (k > MOST_BITS)
        return !bxp_fail(error, BXP_ERROR_LIMIT, "k must be at most %d, not %zu", MOST_BITS, k);
    const char *spec = model->settings.modulation;
    model->modulator =
        bxp_modulator_create(bxp_rcm_complete_spec(spec, k, n, &model->pool), 1, error);
    if (!model->modulator)
        return false;
    model->rcm = bxp_rcm_of(model->modulator);
    if (!model->rcm || model->rcm->k != k || model->rcm->parities != n - k)
        return !bxp_fail(error, BXP_ERROR_INVALID,
                         "the modulation must be rcm with the code's own k, such as rcm:rate=4, "
                         "not '%.60s'",
                         spec);
    return true;
}

/* Adds the bits whose own LLR is `bias` in their favour, by the trapezoidal rule. */
static void add_to_tables(bxp_rcm_model *model, double share, double bias)
{
    const double step = 0.1, density = step / sqrt(2 * M_PI);
    for (int i = 0; i < BXP_RCM_SIGMAS; i++) {
        const double sigma = fmax(i * (double)BXP_RCM_SIGMA_STEP, 1e-9);
        const double mean = bias + sigma * sigma / 2;
        model->ber[i] += share * erfc(mean / sigma / M_SQRT2) / 2;
        for (int point = -120; point <= 50; point++) {
            const double x = point * step;
            model->residual[i] +=
                share * density * exp(-x * x / 2) * log1p(exp(-mean - sigma * x)) / M_LN2;
        }
    }
}

static void tabulate(bxp_rcm_model *model)
{
    const double p0 = model->modulator->p0;
    model->bias = log(p0 / (1 - p0));
    bxp_j_tables_init(&model->j);
    add_to_tables(model, p0, model->bias);
    add_to_tables(model, 1 - p0, -model->bias);
    for (size_t i = 0; i < BXP_TABLE_ENTRIES; i++) {
        const double llr = bxp_table_argument(i), odds = exp(-llr);
        model->entropy[i] = (log1p(odds) + llr * odds / (1 + odds)) / M_LN2;
    }
}

static bool draw_rows(bxp_rcm_model *model, bxp_error *error)
{
    const size_t rows = BXP_RCM_SAMPLED_ROWS, edges = rows * model->rcm->weights.degree;
    float **of_rows[] = {&model->gains, &model->noise, &model->samples, &model->precisions};
    float **of_edges[] = {&model->signs, &model->normals, &model->inputs, &model->outputs};
    for (size_t i = 0; i < BXP_COUNT_OF(of_rows); i++) {
        *of_rows[i] = bxp_pool_allocate(&model->pool, rows, sizeof(float));
        *of_edges[i] = bxp_pool_allocate(&model->pool, edges, sizeof(float));
    }
    model->variances = bxp_pool_allocate(&model->pool, model->rcm->k, sizeof(float));
    model->scratch =
        bxp_pool_allocate(&model->pool, bxp_rcm_scratch_bytes(&model->rcm->weights), 1);
    if (model->pool.failed)
        return !bxp_fail_memory(error);
    bxp_random random = bxp_random_seeded(1, 0);
    for (size_t row = 0; row < rows; row++) {
        model->gains[row] = model->fading ? (float)(1e-9 - log1p(-bxp_random_uniform(&random))) : 1;
        model->noise[row] = (float)bxp_random_normal(&random);
    }
    for (size_t i = 0; i < edges; i++) {
        model->signs[i] = bxp_random_uniform(&random) < model->modulator->p0 ? 1 : -1;
        model->normals[i] = (float)bxp_random_normal(&random);
    }
    return true;
}

bxp_rcm_model *bxp_rcm_model_create(const bxp_rcm_settings *settings, bxp_error *error)
{
    bxp_rcm_model *model = bxp_allocate(1, sizeof *model);
    if (!model) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (take_settings(model, settings, error) || !create_modulator(model, error) ||
        !draw_rows(model, error)) {
        bxp_rcm_model_destroy(model);
        return NULL;
    }
    tabulate(model);
    return model;
}

void bxp_rcm_model_destroy(bxp_rcm_model *model)
{
    if (!model)
        return;
    bxp_modulator_destroy(model->modulator);
    bxp_pool_free(&model->pool);
    free(model);
}

bxp_status bxp_rcm_model_limit(const bxp_rcm_model *model, bxp_rcm_design *result, bxp_error *error)
{
    bxp_capacity_settings settings;
    bxp_capacity_defaults(&settings, sizeof settings);
    settings.channel = model->settings.channel;
    settings.gaussian = true;
    settings.p0 = model->modulator->p0;
    result->rate = (double)model->rcm->k / (double)model->modulator->block_vectors;
    bxp_capacity *capacity = bxp_capacity_create(&settings, error);
    bxp_capacity_point point = {0};
    const bxp_status status =
        capacity ? bxp_capacity_limit(capacity, result->rate, &point, sizeof point, error)
                 : BXP_ERROR_MEMORY;
    bxp_capacity_destroy(capacity);
    result->limit_db = point.esn0_db;
    return status;
}

bxp_status bxp_rcm_threshold(const bxp_rcm_settings *settings, bxp_rcm_design *result, size_t size,
                             bxp_error *error)
{
    bxp_rcm_design found = {0};
    bxp_rcm_model *model = bxp_rcm_model_create(settings, error);
    bxp_status status = model ? bxp_rcm_model_limit(model, &found, error) : BXP_ERROR_INVALID;
    if (status == BXP_OK) {
        found.threshold_db = bxp_rcm_model_threshold(model, found.limit_db + 2, BXP_RCM_MOST_DB);
        if (isinf(found.threshold_db))
            status = bxp_fail(error, BXP_ERROR_INVALID,
                              "this code passes a BER of %g at no SNR from %d to %d dB",
                              model->settings.ber, BXP_RCM_LEAST_DB, BXP_RCM_MOST_DB);
        bxp_give_results(result, size, &found, sizeof found);
    }
    bxp_rcm_model_destroy(model);
    return status;
}

bxp_status bxp_rcm_trace(const bxp_rcm_settings *settings, double esn0_db, bxp_rcm_step *steps,
                         size_t size, size_t *count, bxp_error *error)
{
    if (!(esn0_db >= BXP_RCM_LEAST_DB && esn0_db <= BXP_RCM_MOST_DB))
        return bxp_fail(error, BXP_ERROR_INVALID, "Es/N0 must be from %d to %d dB, not %g",
                        BXP_RCM_LEAST_DB, BXP_RCM_MOST_DB, esn0_db);
    bxp_rcm_model *model = bxp_rcm_model_create(settings, error);
    if (!model)
        return BXP_ERROR_INVALID;
    *count = BXP_MIN(*count, model->settings.iterations);
    bxp_rcm_model_run(model, esn0_db, steps, size, count);
    bxp_rcm_model_destroy(model);
    return BXP_OK;
}
