/* Min-max design by a sequence of linear programmes. At the threshold for each end of the range,
 * density evolution shows the messages that decoding meets. On those, the information that a
 * variable of each degree would lose is linear in lambda, so a programme finds the nearby lambda
 * whose tunnels stay open at the lowest SNR. True thresholds then accept the step or shorten it. */
#include <string.h>

#include "core/error.h"
#include "design/ldpc/search.h"
#include "design/programme.h"

enum { MOST_STEPS = 60, MAX_COLUMNS = BXP_LDPC_MAX_DEGREE };

static const double FIRST_REACH = 0.08, LAST_REACH = 0.002;  /* of a step, in each fraction */
static const double SNR_NUDGE_DB = 0.05, CHECK_NUDGE = 0.02; /* for slopes */
static const double ROW_SPACING = 0.98, LAST_LOSS = 1e-4;

/* Column d - 2 is the fraction of degree d, and the last column is the worst threshold. */
typedef struct fitter {
    bxp_ldpc_search search;
    size_t fractions;
    double lambda[MAX_COLUMNS], check_degree;
    bxp_ensemble *heavier; /* the same with heavier checks */
    double *weights;       /* the information that each LLR loses, by signed level */
    double *better_channel, *before, *after, *output, *spare;
    bxp_pool pool;
} fitter;

static bxp_degrees degrees_of(const fitter *f, const double *lambda)
{
    bxp_degrees degrees = {0};
    for (size_t i = 0; i < f->fractions; i++)
        bxp_profile_append(&degrees.lambda, i + 2, lambda[i] > 1e-6 ? lambda[i] : 0);
    degrees.rho = bxp_concentrated_degrees(
        1 / ((1 - f->search.settings.rate) * bxp_nodes_per_edge(&degrees.lambda)));
    return degrees;
}

static void copy(const fitter *f, double *to, const double *from)
{
    memcpy(to, from, f->search.density->grid.model.size * sizeof *to);
}

/* To first order around the density that set the weights. */
static double loss(const fitter *f)
{
    const bxp_grid *grid = &f->search.density->grid;
    double sum = 0;
    for (int level = 1 - grid->levels; level < grid->levels; level++)
        sum += f->weights[level] * grid->pmf[level];
    return sum;
}

static void set_weights(fitter *f)
{
    const bxp_grid *grid = &f->search.density->grid;
    for (int level = 1 - grid->levels; level < grid->levels; level++)
        f->weights[level] = log2(1 + (grid->pmf[-level] + 1e-13) / (grid->pmf[level] + 1e-13));
}

static void find_losses_by_degree(fitter *f, double *losses)
{
    bxp_density *density = f->search.density;
    copy(f, f->output, density->grid.channel);
    for (size_t i = 0; i < f->fractions; i++) {
        density->grid.model.variable.multiply(&density->grid, f->output,
                                              density->evolution.to_variables, f->spare);
        copy(f, f->output, f->spare);
        bxp_grid_unpack(&density->grid, f->output);
        losses[i] = loss(f);
    }
}

/* The iteration from `before` must lose less than `allowed`; it has just lost `now`. */
static void add_row(fitter *f, bxp_programme *programme, double snr_db, double now, double allowed)
{
    bxp_density *density = f->search.density;
    bxp_evolution *evolution = &density->evolution;
    double row[MAX_COLUMNS];
    copy(f, f->after, evolution->to_checks);
    find_losses_by_degree(f, row);

    density->grid.model.channel = f->better_channel;
    bxp_evolution_variables(evolution, density->ensemble);
    density->grid.model.channel = density->grid.channel;
    const double by_snr = row[f->fractions] = fmin(loss(f) - now, 0) / SNR_NUDGE_DB;

    /* At a fixed rate, more variables for each edge make the checks lighter. */
    copy(f, evolution->to_checks, f->before);
    bxp_evolution_checks(evolution, f->heavier);
    bxp_evolution_variables(evolution, density->ensemble);
    const double by_log_check = (loss(f) - now) / CHECK_NUDGE;
    const double mean_degree = f->check_degree * (1 - f->search.settings.rate);
    for (size_t i = 0; i < f->fractions; i++)
        row[i] += by_log_check * (1 - mean_degree / (double)(i + 2));

    for (size_t i = 0; i <= f->fractions; i++)
        row[i] /= allowed;
    bxp_programme_add_row(programme, row, -INFINITY, 1 + by_snr * snr_db / allowed);
    copy(f, evolution->to_checks, f->after);
}

static void add_tunnel(fitter *f, bxp_programme *programme, double snr_db, double mismatch_db)
{
    bxp_density *density = f->search.density;
    bxp_evolution *evolution = &density->evolution;
    const double ebn0_db = snr_db - bxp_to_db(density->ensemble->rate);
    bxp_density_set_channel(density, ebn0_db + SNR_NUDGE_DB, mismatch_db);
    copy(f, f->better_channel, density->grid.channel);
    bxp_density_set_channel(density, ebn0_db, mismatch_db);
    bxp_evolution_start(evolution, density->ensemble);
    double last = 1, last_row = 2;
    for (unsigned i = 0; i < evolution->iterations && last > LAST_LOSS; i++) {
        bxp_evolution_variables(evolution, density->ensemble);
        set_weights(f);
        const double now = loss(f);
        if (i > 0 && now < last_row * ROW_SPACING) {
            add_row(f, programme, snr_db, now, fmax(last, now));
            last_row = now;
        }
        last = now;
        copy(f, f->before, evolution->to_checks);
        bxp_evolution_checks(evolution, density->ensemble);
    }
}

/* ln lambda_2 + ln rho'(1) <= Es/N0, to first order; rho'(1) is nearly the check degree less 1. */
static void add_stability(const fitter *f, bxp_programme *programme)
{
    const double snr_db = f->search.snr_db, snr = bxp_from_db(snr_db);
    const double spread = bxp_check_spread(&f->search.degrees.rho), bound = exp(snr) / spread;
    const double mean_degree = f->check_degree * (1 - f->search.settings.rate);
    double row[MAX_COLUMNS] = {1 / bound};
    for (size_t i = 0; i < f->fractions; i++)
        row[i] += f->check_degree / spread * (1 - mean_degree / (double)(i + 2));
    row[f->fractions] = -snr * M_LN10 / 10;
    bxp_programme_add_row(programme, row, -INFINITY, 1 + row[f->fractions] * snr_db);
}

static bool propose(fitter *f, double reach, double *lambda)
{
    bxp_ldpc_search *search = &f->search;
    bxp_degrees heavier = search->degrees;
    f->check_degree = 1 / bxp_nodes_per_edge(&heavier.rho);
    heavier.rho = bxp_concentrated_degrees(f->check_degree * (1 + CHECK_NUDGE));
    if (!bxp_density_set_degrees(search->density, &search->degrees) ||
        !(f->heavier = bxp_ensemble_of_degrees(&heavier, &search->density->fault)))
        return false;
    bxp_programme programme;
    double ones[MAX_COLUMNS] = {0};
    bxp_programme_start(&programme, f->fractions + 1);
    for (size_t i = 0; i < f->fractions; i++) {
        bxp_programme_set_column(&programme, i, fmax(f->lambda[i] - reach, 0), f->lambda[i] + reach,
                                 0);
        ones[i] = 1;
    }
    bxp_programme_set_column(&programme, f->fractions, search->snr_db - 3, INFINITY, 1);
    bxp_programme_add_row(&programme, ones, 1, 1);
    add_stability(f, &programme);
    for (size_t i = 0; i < search->mismatch_count; i++)
        add_tunnel(f, &programme, search->ends_db[i], search->mismatches[i]);
    bxp_ensemble_destroy(f->heavier);
    return bxp_programme_solve(&programme, lambda);
}

static bool accept(fitter *f, const double *lambda)
{
    const bxp_degrees degrees = degrees_of(f, lambda);
    const bool better = bxp_ldpc_search_try(&f->search, &degrees);
    if (better)
        memcpy(f->lambda, lambda, sizeof f->lambda);
    return better;
}

static void descend(fitter *f)
{
    double lambda[MAX_COLUMNS] = {0.2 * (1 - f->search.settings.rate), 0.35};
    lambda[f->fractions - 1] = 0.2;
    lambda[BXP_MIN(4, f->fractions - 1)] += 0.8 - lambda[0] - lambda[1];
    if (!accept(f, lambda))
        return;
    double reach = FIRST_REACH;
    for (int step = 0;
         step < MOST_STEPS && reach > LAST_REACH && bxp_ldpc_search_goes_on(&f->search); step++) {
        if (!propose(f, reach, lambda) || !accept(f, lambda))
            reach /= 2;
        f->search.done = fmin(1, fmax((double)step / MOST_STEPS,
                                      log(reach / FIRST_REACH) / log(LAST_REACH / FIRST_REACH)));
    }
}

static bxp_status prepare(fitter *f, bxp_error *error)
{
    const bxp_ldpc_settings *settings = &f->search.settings;
    const bxp_grid *grid = &f->search.density->grid;
    if (settings->rate == 0 || settings->check_degree || !isnan(settings->esn0_db))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "a robust design needs a rate, and finds the check degree and SNR itself");
    f->fractions = (settings->max_degree ? settings->max_degree : BXP_LDPC_USUAL_DEGREE) - 1;
    double **messages[] = {&f->weights, &f->better_channel, &f->before,
                           &f->after,   &f->output,         &f->spare};
    for (size_t i = 0; i < BXP_COUNT_OF(messages); i++)
        *messages[i] = bxp_pool_allocate(&f->pool, grid->model.size, sizeof(double));
    if (f->pool.failed)
        return bxp_fail_memory(error);
    f->weights += grid->levels;
    return BXP_OK;
}

bxp_status bxp_design_robust(const bxp_ldpc_settings *settings, bxp_design *design, size_t size,
                             bxp_error *error)
{
    fitter f = {0};
    if (bxp_ldpc_search_start(&f.search, settings, error))
        return BXP_ERROR_INVALID;
    const bxp_status status = prepare(&f, error);
    if (status == BXP_OK)
        descend(&f);
    else
        bxp_density_destroy(f.search.density);
    bxp_pool_free(&f.pool);
    return status ? status
                  : bxp_ldpc_search_finish(&f.search,
                                           "nothing decodes at an Eb/N0 below 40 dB: "
                                           "narrow the range of mismatch",
                                           design, size, error);
}
