/* The grid, and its variables, which convolve by FFT. A sum of many messages would wrap around any
 * short transform, so densities are first tilted by a falling exponential. That commutes with
 * convolution and leaves nothing of what wraps; the mass that is missing is the saturated mass. */
#include "design/density/grid.h"

#include <math.h>
#include <string.h>

#include <fftw3.h>

enum { PERIOD_IN_LEVELS = 4 };

static const double RANGE = 25;            /* nats, without mismatch */
static const double TILT_OF_A_PERIOD = 26; /* nats; it also raises the rounding noise, by e^6.5 */

static int period(const bxp_grid *grid)
{
    return PERIOD_IN_LEVELS * grid->levels;
}

void bxp_grid_to_variables(bxp_grid *grid, double *message)
{
    const int top = grid->levels - 1, length = period(grid);
    memset(grid->signal, 0, length * sizeof(double));
    for (int level = -top; level <= top; level++)
        grid->signal[level & (length - 1)] = grid->pmf[level] * grid->tilt[level];
    fftw_execute_dft_r2c(grid->forward, grid->signal, (fftw_complex *)message);
}

void bxp_grid_unpack(bxp_grid *grid, const double *mixture)
{
    const int top = grid->levels - 1, length = period(grid);
    memcpy(grid->spectrum, mixture, grid->model.size * sizeof(double));
    fftw_execute(grid->backward);
    double *restrict pmf = grid->pmf, below = 0, total = 0;
    for (int level = -2 * top; level <= -top; level++)
        below += grid->signal[length + level] * grid->untilt[level];
    pmf[-top] = total = BXP_MAX(below, 0);
    for (int level = 1 - top; level < top; level++) {
        const double mass = grid->signal[level & (length - 1)] * grid->untilt[level];
        total += pmf[level] = BXP_MAX(mass, 0);
    }
    pmf[top] = BXP_MAX(1 - total, 0);
    /* Rounding past 1 would be raised to the nodes' degrees in every iteration. */
    for (int level = -top; total > 1 && level < top; level++)
        pmf[level] *= 1 / total;
}

/* What is below `TINY` is dropped, since high powers would end in slow subnormal numbers. */
static void multiply_spectra(void *state, const double *restrict a, const double *restrict b,
                             double *restrict product)
{
    static const double TINY = 1e-40;
    const size_t size = ((const bxp_grid *)state)->model.size;
    for (size_t i = 0; i < size; i += 2) {
        product[i] = a[i] * b[i] - a[i + 1] * b[i + 1] + TINY - TINY;
        product[i + 1] = a[i] * b[i + 1] + a[i + 1] * b[i] + TINY - TINY;
    }
}

static void send_to_checks(void *state, const double *mixture, double *message)
{
    bxp_grid_unpack(state, mixture);
    bxp_grid_to_checks(state, message);
}

static double error_rate(void *state, const double *mixture)
{
    bxp_grid *grid = state;
    bxp_grid_unpack(grid, mixture);
    double errors = grid->pmf[0] / 2;
    for (int level = 1; level < grid->levels; level++)
        errors += grid->pmf[-level];
    return errors;
}

static double information(void *state)
{
    const bxp_grid *grid = state;
    double loss = grid->pmf[0];
    for (int level = 1; level < grid->levels; level++) {
        const double right = grid->pmf[level], wrong = grid->pmf[-level];
        if (right > 1e-100 && wrong > 1e-100)
            loss += right * log2(1 + wrong / right) + wrong * log2(1 + right / wrong);
    }
    return 1 - loss;
}

static double *allocate_signed(bxp_pool *pool, int reach)
{
    double *values = bxp_pool_allocate(pool, 2 * reach, sizeof *values);
    return values ? values + reach : NULL;
}

static void plan(bxp_grid *grid, bxp_pool *pool)
{
    /* The process shares one planner. Timed plans would round differently from run to run. */
    fftw_make_planner_thread_safe();
    fftw_complex *spectrum = (fftw_complex *)grid->spectrum;
    grid->forward = fftw_plan_dft_r2c_1d(period(grid), grid->signal, spectrum, FFTW_ESTIMATE);
    grid->backward = fftw_plan_dft_c2r_1d(period(grid), spectrum, grid->signal, FFTW_ESTIMATE);
    pool->failed = !grid->forward || !grid->backward;
}

void bxp_grid_init(bxp_grid *grid, unsigned levels, const bxp_check_rule *rule, bxp_pool *pool)
{
    *grid = (bxp_grid){.rule = *rule, .levels = (int)levels};
    const size_t size = bxp_round_up(period(grid) + 2, BXP_ALIGNMENT / sizeof(double));
    grid->pmf = allocate_signed(pool, grid->levels);
    grid->tilt = allocate_signed(pool, 2 * grid->levels);
    grid->untilt = allocate_signed(pool, 2 * grid->levels);
    grid->signal = bxp_pool_allocate(pool, size, sizeof(double));
    grid->spectrum = bxp_pool_allocate(pool, size, sizeof(double));
    grid->channel = bxp_pool_allocate(pool, size, sizeof(double));
    grid->no_news = bxp_pool_allocate(pool, size, sizeof(double));
    grid->model = (bxp_message_model){grid,
                                      size,
                                      {grid->no_news, multiply_spectra, NULL, send_to_checks},
                                      .channel = grid->channel,
                                      error_rate,
                                      information};
    bxp_grid_init_checks(grid, pool);
    if (pool->failed)
        return;
    plan(grid, pool);
    for (int level = -2 * grid->levels; level < 2 * grid->levels; level++) {
        grid->tilt[level] = exp(-TILT_OF_A_PERIOD * level / period(grid));
        grid->untilt[level] = 1 / (grid->tilt[level] * period(grid));
    }
    for (size_t i = 0; i < size; i += 2)
        grid->no_news[i] = 1;
    bxp_grid_set_scale(grid, 1);
}

void bxp_grid_release(bxp_grid *grid)
{
    if (grid->forward)
        fftw_destroy_plan(grid->forward);
    if (grid->backward)
        fftw_destroy_plan(grid->backward);
}

/* Sum-product's messages grow to their true size even from LLRs that are too small. */
void bxp_grid_set_scale(bxp_grid *grid, double scale)
{
    const double step = RANGE * (grid->rule.min_sum ? scale : fmax(scale, 1)) / grid->levels;
    if (step == grid->step)
        return;
    grid->step = step;
    bxp_grid_tabulate_checks(grid);
}

void bxp_grid_take_channel(bxp_grid *grid)
{
    bxp_grid_to_variables(grid, grid->channel);
}

void bxp_grid_set_gaussian(bxp_grid *grid, double mean, double variance)
{
    const int top = grid->levels - 1;
    double below = 0;
    for (int level = -top; level <= top; level++) {
        const double edge = level < top ? (level + 0.5) * grid->step : INFINITY;
        const double up_to_edge = erfc((mean - edge) / sqrt(2 * variance)) / 2;
        grid->pmf[level] = up_to_edge - below;
        below = up_to_edge;
    }
    bxp_grid_take_channel(grid);
}
