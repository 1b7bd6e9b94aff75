/* The fast node steps against plain tables of all pairs, and the C API's edges. */
#include <math.h>
#include <string.h>

#include <boxplus/ldpc_design.h>

#include "core/random.h"
#include "design/density/density.h"
#include "support/testing.h"

enum { LEVELS = 128, TOP = LEVELS - 1, WIDTH = 2 * TOP + 1, SIZE = 4 * LEVELS + 8 };

typedef struct message {
    _Alignas(BXP_ALIGNMENT) double values[SIZE];
} message;

/* Mostly right, and in no way symmetric. */
static void draw_pmf(bxp_random *random, double *pmf)
{
    double sum = 0;
    for (int level = -TOP; level <= TOP; level++)
        sum += pmf[level + TOP] = bxp_random_uniform(random) * exp(fmin(level, 0) / 4);
    for (int i = 0; i < WIDTH; i++)
        pmf[i] /= sum;
}

static void assert_pmf(const bxp_grid *grid, const double *expected, double tolerance)
{
    for (int level = -TOP; level <= TOP; level++)
        assert_near(grid->pmf[level], expected[level + TOP], tolerance);
}

static int combine(const bxp_grid *grid, int first, int second)
{
    const double a = first * grid->step, b = second * grid->step;
    const double least = copysign(fmin(fabs(a), fabs(b)), a * b);
    const double correction = log1p(exp(-fabs(a + b))) - log1p(exp(-fabs(a - b)));
    return (int)lround((least + (grid->rule.min_sum ? 0 : correction)) / grid->step);
}

static void checks_match_the_table_of_all_pairs(void **state)
{
    (void)state;
    bxp_random random = bxp_random_seeded(1, 0);
    for (int variant = 0; variant < 4; variant++) {
        bxp_pool pool = {0};
        bxp_grid grid;
        bxp_grid_init(&grid, LEVELS, &(bxp_check_rule){variant == 3, 1, 0}, &pool);
        assert_false(pool.failed);
        bxp_grid_set_scale(&grid, pow(10, variant % 3));
        double pmfs[2][WIDTH], expected[WIDTH] = {0};
        message inputs[2] = {0}, output = {0}, sent;
        for (int i = 0; i < 2; i++) {
            draw_pmf(&random, pmfs[i]);
            memcpy(grid.pmf - TOP, pmfs[i], sizeof pmfs[i]);
            bxp_grid_to_checks(&grid, inputs[i].values);
        }
        for (int a = -TOP; a <= TOP; a++)
            for (int b = -TOP; b <= TOP; b++)
                expected[TOP + combine(&grid, a, b)] += pmfs[0][TOP + a] * pmfs[1][TOP + b];
        grid.model.check.multiply(&grid, inputs[0].values, inputs[1].values, output.values);
        grid.model.check.send(&grid, output.values, sent.values);
        assert_pmf(&grid, expected, 1e-14);
        bxp_grid_release(&grid);
        bxp_pool_free(&pool);
    }
}

/* The sum of six reaches round the transform, where an untilted one would make it an error. */
static void variables_match_direct_convolution(void **state)
{
    (void)state;
    enum { TERMS = 6, REACH = TERMS * TOP };
    bxp_random random = bxp_random_seeded(2, 0);
    bxp_pool pool = {0};
    bxp_grid grid;
    bxp_grid_init(&grid, LEVELS, &(bxp_check_rule){0}, &pool);
    assert_false(pool.failed);
    double sum[2 * REACH + 1] = {1}, expected[WIDTH] = {0};
    message product, factor = {0}, next;
    memcpy(product.values, grid.model.variable.unit, sizeof product.values);
    for (int term = 0; term < TERMS; term++) {
        double pmf[WIDTH], longer[2 * REACH + 1] = {0};
        draw_pmf(&random, pmf);
        for (int i = 0; i <= 2 * TOP * term; i++)
            for (int j = 0; j < WIDTH; j++)
                longer[i + j] += sum[i] * pmf[j];
        memcpy(sum, longer, sizeof sum);
        memcpy(grid.pmf - TOP, pmf, sizeof pmf);
        bxp_grid_to_variables(&grid, factor.values);
        grid.model.variable.multiply(&grid, product.values, factor.values, next.values);
        product = next;
    }
    for (int level = -REACH; level <= REACH; level++)
        expected[TOP + BXP_MAX(BXP_MIN(level, TOP), -TOP)] += sum[level + REACH];
    bxp_grid_unpack(&grid, product.values);
    assert_pmf(&grid, expected, 1e-11);
    bxp_grid_release(&grid);
    bxp_pool_free(&pool);
}

/* A check with one other input passes it on, so the moments must give the Gaussian back. */
static void two_moments_give_back_their_gaussian(void **state)
{
    (void)state;
    bxp_gaussians gaussians;
    bxp_gaussians_init(&gaussians, true);
    const bxp_message_model *model = &gaussians.model;
    for (int i = 0; i < 40; i++) {
        const double mean = 0.01 * pow(2.1, i % 10), ratio = 1 << i / 10;
        double sent[3] = {mean, ratio * mean}, moments[3] = {0}, mixture[3] = {0}, back[3];
        model->variable.mix(&gaussians, sent, 1, moments);
        model->check.mix(&gaussians, moments, 1, mixture);
        model->check.send(&gaussians, mixture, back);
        assert_near(back[0] / sent[0], 1, 1e-4);
        assert_near(back[1] / sent[1], 1, 1e-4);
    }
}

static void bad_numbers_are_refused(void **state)
{
    (void)state;
    bxp_error error;
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.code = "ldpc:dv=3,dc=6";
    bxp_density_settings settings;
    bxp_density_defaults(&settings, sizeof settings);
    settings.link = &link;
    bxp_density *density = testing_created(bxp_density_create(&settings, &error), &error);
    double first, second;
    assert_int_equal(bxp_density_threshold(density, NAN, &first, &error), BXP_ERROR_INVALID);
    assert_contains(error.message, "mismatch");
    assert_int_equal(bxp_density_tolerance(density, NAN, &first, &second, NULL), BXP_ERROR_INVALID);
    assert_int_equal(bxp_density_chart(density, 2, 0, 1, &first, &second, NULL), BXP_ERROR_INVALID);
    bxp_density_step steps[3];
    size_t count = 3;
    assert_int_equal(bxp_density_trace(density, 2, 0, steps, sizeof *steps, &count, NULL), BXP_OK);
    assert_int_equal(count, 3);
    bxp_density_destroy(density);
    settings.ber = NAN;
    assert_null(bxp_density_create(&settings, NULL));
}

static bool stop_at_second_design(void *context, double done, const bxp_design *best)
{
    double *first_db = context;
    assert_between(done, 0, 1);
    if (best && isnan(*first_db))
        *first_db = best->threshold_db;
    return !best || best->threshold_db == *first_db;
}

static void a_stopped_search_keeps_its_best(void **state)
{
    (void)state;
    double first_db = NAN;
    bxp_ldpc_settings settings;
    bxp_ldpc_defaults(&settings, sizeof settings);
    settings.rate = 0.5;
    settings.max_degree = 6;
    settings.n = 5000;
    settings.progress = stop_at_second_design;
    settings.context = &first_db;
    bxp_design design;
    assert_int_equal(bxp_design_robust(&settings, &design, sizeof design, NULL), BXP_OK);
    assert_true(design.interrupted);
    assert_between(design.threshold_db, design.limit_db, first_db - 0.01);
    assert_contains(design.code, "ldpc:n=5000,rate=0.5,");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(checks_match_the_table_of_all_pairs),
        cmocka_unit_test(variables_match_direct_convolution),
        cmocka_unit_test(two_moments_give_back_their_gaussian),
        cmocka_unit_test(bad_numbers_are_refused),
        cmocka_unit_test(a_stopped_search_keeps_its_best),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
