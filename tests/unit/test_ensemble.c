/* The J function, the solvers, and ensembles from specs and from graphs. */
#include <math.h>

#include <boxplus/density.h>

#include "design/ensemble.h"
#include "design/j.h"
#include "design/programme.h"
#include "design/solve.h"
#include "support/testing.h"

static double loss_by_quadrature(double sigma)
{
    const double step = fmin(sigma / 20, 0.05), mean = sigma * sigma / 2;
    double sum = 0;
    for (int i = -3000; i <= 3000; i++) {
        const double x = i * step;
        sum += exp(-pow((x - mean) / sigma, 2) / 2) * log1p(exp(-x));
    }
    return sum * step / (sigma * sqrt(2 * M_PI) * M_LN2);
}

static void j_matches_quadrature_and_inverts(void **state)
{
    (void)state;
    for (int i = 0; i < 100; i++) {
        const double sigma = 0.01 * pow(1.083, i), loss = loss_by_quadrature(sigma);
        assert_near(bxp_j(sigma) / (1 - loss), 1, 1e-8);
        assert_near(bxp_j_loss(sigma) / loss, 1, 1e-7);
        assert_near(bxp_j_loss_inverse(loss) / sigma, 1, 1e-8);
        if (sigma < 10)
            assert_near(bxp_j_inverse(1 - loss) / sigma, 1, 1e-8);
    }
    assert_true(bxp_j(0) == 0 && bxp_j(INFINITY) == 1);
    assert_true(bxp_j_inverse(0) == 0 && bxp_j_inverse(1) == BXP_MOST_SIGMA);
}

static double cube_less_two(void *context, double x)
{
    (void)context;
    return x * x * x - 2;
}

static bool cube_reaches_two(void *context, double x)
{
    return cube_less_two(context, x) >= 0;
}

static void searches_find_their_point_or_say_on_which_side_it_is(void **state)
{
    (void)state;
    assert_near(bxp_find_root(cube_less_two, NULL, (bxp_interval){-5, 1, -9, 9, 1e-9}), cbrt(2),
                1e-8);
    assert_between(bxp_find_threshold(cube_reaches_two, NULL, (bxp_interval){7, 1, -9, 9, 1e-3}),
                   cbrt(2), cbrt(2) + 1e-3);
    assert_true(bxp_find_root(cube_less_two, NULL, (bxp_interval){0, 1, -9, 1, 1e-9}) == INFINITY);
    assert_true(bxp_find_threshold(cube_reaches_two, NULL, (bxp_interval){5, 1, 2, 9, 1e-3}) ==
                -INFINITY);
}

static bool solve_corner(double slope, double most, double *solution)
{
    bxp_programme programme;
    bxp_programme_start(&programme, 2);
    bxp_programme_set_column(&programme, 0, 0, 3, -2);
    bxp_programme_set_column(&programme, 1, 0, INFINITY, -1);
    bxp_programme_add_row(&programme, (const double[]){1, slope}, -INFINITY, most);
    return bxp_programme_solve(&programme, solution);
}

static void a_programme_finds_its_corner(void **state)
{
    (void)state;
    double solution[2] = {0};
    assert_true(solve_corner(2, 7, solution));
    assert_near(solution[0], 3, 1e-9);
    assert_near(solution[1], 2, 1e-9);
    assert_false(solve_corner(2, -1, solution));
    assert_false(solve_corner(NAN, 7, solution));
}

static double erasure_threshold(bxp_ensemble *ensemble)
{
    double erasures = 0;
    for (uint32_t type = 0; type < ensemble->edge_types; type++)
        assert_near(ensemble->variables.edges[type], ensemble->checks.edges[type], 1e-3);
    assert_int_equal(bxp_erasure_threshold(ensemble, &erasures, NULL), BXP_OK);
    bxp_ensemble_destroy(ensemble);
    return erasures;
}

static void a_spec_and_its_graph_give_the_same_ensemble(void **state)
{
    (void)state;
    static const char *const specs[] = {
        "ldpc:n=4000,rate=1/2,dv=2:0.5+3:0.3+8:0.2,method=random",
        "scldgm:k=4000,rate=1/2,p=0.05,d1=3,d2=5,dp=16",
        "scldgm:k=4000,rate=1/3,p=0.05,d1=3,d2=4:0.5+8:0.5,dp=12",
    };
    for (size_t i = 0; i < sizeof specs / sizeof *specs; i++) {
        bxp_error error;
        bxp_code *code = testing_created(bxp_code_create(specs[i], &error), &error);
        bxp_ensemble *stated = testing_created(bxp_ensemble_create(specs[i], &error), &error);
        bxp_ensemble *found = testing_created(bxp_ensemble_of_code(code, &error), &error);
        assert_int_equal(stated->edge_types, found->edge_types);
        assert_near(stated->rate, found->rate, 1e-3);
        assert_near(erasure_threshold(stated) - erasure_threshold(found), 0, 5e-4);
        bxp_code_destroy(code);
    }
}

/* Puncturing a share of the bits at random is the same as erasing them first. */
static void punctured_bits_count_as_erased(void **state)
{
    (void)state;
    bxp_error error;
    bxp_ensemble draft = {.rate = 0.5 / 0.8};
    bxp_ensemble_add(&draft, &draft.variables, &(bxp_node_class){1, {3}, 1, true});
    bxp_ensemble_add(&draft, &draft.variables, &(bxp_node_class){0.25, {3}, 0, true});
    bxp_ensemble_add(&draft, &draft.checks, &(bxp_node_class){0.625, .degree = {6}});
    const double erasures =
        erasure_threshold(testing_created(bxp_ensemble_finish(&draft, &error), &error));
    assert_near(0.2 + 0.8 * erasures, 0.42944, 1e-4);
}

static void printed_degrees_read_back(void **state)
{
    (void)state;
    const bxp_degrees degrees = {{3, {2, 3, 11}, {0.25, 0.0625, 0.6875}},
                                 bxp_concentrated_degrees(9.25)};
    assert_near(1 / bxp_nodes_per_edge(&degrees.rho), 9.25, 1e-12);
    char text[200];
    bxp_degrees_print(&degrees, 2000, text, sizeof text);
    assert_contains(text, "lambda=2:0.25+3:0.0625+11:0.6875,");
    bxp_error error;
    bxp_ensemble *ensemble = testing_created(bxp_ensemble_create(text, &error), &error);
    bxp_degrees read;
    assert_true(bxp_ensemble_degrees(ensemble, &read));
    assert_near(read.lambda.fraction[2], 0.6875, 1e-6);
    assert_near(ensemble->rate, bxp_degrees_rate(&degrees), 1e-6);
    bxp_ensemble_destroy(ensemble);
    bxp_degrees_print(&degrees, 2000, text, 10);
    assert_string_equal(text, "ldpc:n=20");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(j_matches_quadrature_and_inverts),
        cmocka_unit_test(searches_find_their_point_or_say_on_which_side_it_is),
        cmocka_unit_test(a_programme_finds_its_corner),
        cmocka_unit_test(a_spec_and_its_graph_give_the_same_ensemble),
        cmocka_unit_test(punctured_bits_count_as_erased),
        cmocka_unit_test(printed_degrees_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
