/* The iterations of the model. */
#include <math.h>

#include "core/sized.h"
#include "design/rcm/model.h"
#include "design/solve.h"
#include "detect/rcm/check.h"

static const double STALLED = 5e-4; /* the relative fall of the BER in an iteration */

typedef struct flow {
    bxp_rcm_model *model;
    double from_rows[BXP_RCM_MAX_WEIGHTS], from_parity; /* variances */
    double parity_dual; /* the dual variance of a parity bit's own sample */
    bxp_rcm_step step;
} flow;

static double at_variance(const double *table, float variance)
{
    const float place = BXP_MIN(sqrtf(variance) / BXP_RCM_SIGMA_STEP, BXP_RCM_SIGMAS - 1.001F);
    const int below = (int)place;
    return table[below] + (table[below + 1] - table[below]) * (place - (float)below);
}

static double variance_with_residual(const bxp_rcm_model *model, double residual)
{
    const double *table = model->residual;
    int below = 0;
    while (below + 2 < BXP_RCM_SIGMAS && table[below + 1] > residual)
        below++;
    const double share = (table[below] - residual) / (table[below] - table[below + 1]);
    return pow((below + fmin(fmax(share, 0), 1)) * BXP_RCM_SIGMA_STEP, 2);
}

static void receive(flow *f, double esn0_db)
{
    bxp_rcm_model *model = f->model;
    const bxp_rcm *rcm = model->rcm;
    const double precision = bxp_from_db(esn0_db) * rcm->scale * rcm->scale;
    double parity_loss = 0;
    for (size_t row = 0; row < BXP_RCM_SAMPLED_ROWS; row++) {
        const double faded = precision * model->gains[row];
        double sum = model->noise[row] / sqrt(2 * faded);
        for (size_t edge = 0; edge < rcm->weights.degree; edge++)
            if (model->signs[edge * BXP_RCM_SAMPLED_ROWS + row] < 0)
                sum += (edge % 2 ? -1.0 : 1.0) * rcm->weights.sizes[edge];
        model->samples[row] = (float)sum;
        model->precisions[row] = (float)faded;
        parity_loss += bxp_look_up(model->j.loss, 8 * faded * rcm->amplitude * rcm->amplitude);
    }
    f->parity_dual = bxp_variance_of_information(&model->j, parity_loss / BXP_RCM_SAMPLED_ROWS);
}

/* The sampled rows are spread over the frame's own, so they meet its bits' true mix of weights. */
static void draw_inputs(const flow *f, size_t edge)
{
    const bxp_rcm_model *model = f->model;
    const bxp_rcm *rcm = model->rcm;
    const uint32_t *columns = rcm->columns + edge * rcm->rows;
    const float own = (float)f->from_rows[edge / 2], bias = (float)model->bias;
    for (size_t row = 0, i = edge * BXP_RCM_SAMPLED_ROWS; row < BXP_RCM_SAMPLED_ROWS; row++, i++) {
        const float sum = model->variances[columns[row * rcm->rows / BXP_RCM_SAMPLED_ROWS]];
        const float variance = BXP_MAX(sum - own, 0);
        model->inputs[i] =
            bias + model->signs[i] * variance / 2 + sqrtf(variance) * model->normals[i];
    }
}

/* The mean entropy that the messages of a weight's two edges leave, with this added to each. */
static double residual_of(const bxp_rcm_model *model, const float *llrs, size_t weight, double bias)
{
    const size_t count = (size_t)2 * BXP_RCM_SAMPLED_ROWS;
    double sum = 0;
    for (size_t i = weight * count; i < (weight + 1) * count; i++)
        sum += bxp_look_up(model->entropy, fabs(llrs[i] + bias));
    return sum / (double)count;
}

static void run_rows(flow *f, bool measures)
{
    bxp_rcm_model *model = f->model;
    const bxp_rcm_weights *weights = &model->rcm->weights;
    for (size_t edge = 0; edge < weights->degree; edge++)
        draw_inputs(f, edge);
    bxp_rcm_check_fast()(&(bxp_rcm_rows){weights, BXP_RCM_SAMPLED_ROWS, model->samples,
                                         model->precisions, BXP_RCM_SAMPLED_ROWS, model->scratch},
                         model->inputs, model->outputs);
    const double share = 2.0 / (double)weights->degree;
    f->step.to_checks = f->step.to_variables = model->residual[0];
    for (size_t weight = 0; weight < weights->degree / 2; weight++) {
        const double residual = residual_of(model, model->outputs, weight, model->bias);
        f->from_rows[weight] = variance_with_residual(model, residual);
        f->step.to_variables -= share * residual;
        if (measures)
            f->step.to_checks -= share * residual_of(model, model->inputs, weight, 0);
    }
    for (size_t weight = 0; model->settings.pooled && weight < weights->degree / 2; weight++)
        f->from_rows[weight] =
            variance_with_residual(model, model->residual[0] - f->step.to_variables);
}

static double mean_over_bits(const bxp_rcm_model *model, const double *table, double left_out)
{
    double sum = 0;
    for (size_t bit = 0; bit < model->rcm->k; bit++)
        sum += at_variance(table, BXP_MAX(model->variances[bit] - (float)left_out, 0));
    return sum / (double)model->rcm->k;
}

static void run_parity_checks(flow *f)
{
    const bxp_rcm_model *model = f->model;
    const bxp_j_tables *j = &model->j;
    const double inputs =
        (double)model->rcm->k * model->parity_degree / (double)model->rcm->parities;
    const double loss = mean_over_bits(model, model->residual, f->from_parity);
    const double dual = (inputs - 1) * bxp_variance_of_information(j, loss) + f->parity_dual;
    f->from_parity = bxp_variance_of_loss(j, bxp_look_up(j->information, dual));
}

static void run_variables(const flow *f)
{
    const bxp_rcm *rcm = f->model->rcm;
    float *variances = f->model->variances;
    for (size_t bit = 0; bit < rcm->k; bit++)
        variances[bit] = (float)(f->model->parity_degree * f->from_parity);
    for (size_t edge = 0; edge < rcm->weights.degree; edge++)
        for (size_t row = 0; row < rcm->rows; row++)
            variances[rcm->columns[edge * rcm->rows + row]] += (float)f->from_rows[edge / 2];
}

bool bxp_rcm_model_run(bxp_rcm_model *model, double esn0_db, bxp_rcm_step *steps, size_t size,
                       size_t *count)
{
    flow f = {model, .step.ber = 1};
    receive(&f, esn0_db);
    run_variables(&f);
    size_t done = 0;
    for (double before = INFINITY;
         done < *count && f.step.ber > model->settings.ber && f.step.ber < before * (1 - STALLED);
         done++) {
        before = done > 2 ? f.step.ber : INFINITY; /* a biased source's BER may start flat */
        run_rows(&f, steps != NULL);
        if (model->rcm->parities)
            run_parity_checks(&f);
        run_variables(&f);
        f.step.ber = mean_over_bits(model, model->ber, 0);
        if (steps)
            bxp_give_results((char *)steps + done * size, size, &f.step, sizeof f.step);
    }
    *count = done;
    return f.step.ber <= model->settings.ber;
}

static bool decodes_at(void *context, double esn0_db)
{
    bxp_rcm_model *model = context;
    size_t iterations = model->settings.iterations;
    return bxp_rcm_model_run(model, esn0_db, NULL, 0, &iterations);
}

double bxp_rcm_model_threshold(bxp_rcm_model *model, double guess_db, double most_db)
{
    const bxp_interval range = {guess_db, 0.16, BXP_RCM_LEAST_DB, most_db, 0.021};
    return bxp_find_threshold(decodes_at, model, range);
}
