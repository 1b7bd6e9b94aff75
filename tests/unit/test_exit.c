/* EXIT analysis against closed forms, with a detector of the test's own. */
#include <math.h>

#include <boxplus/exit.h>

#include "design/exit/tables.h"
#include "design/j.h"
#include "support/testing.h"

static void tables_follow_the_functions(void **state)
{
    (void)state;
    static bxp_j_tables j;
    bxp_j_tables_init(&j);
    for (int step = 0; step < 200; step++) {
        const double variance = 1e-9 * pow(1.135, step), sigma = sqrt(variance);
        assert_near(bxp_look_up(j.information, variance) / bxp_j(sigma), 1, 1e-4);
        assert_near(bxp_look_up(j.loss, variance) / bxp_j_loss(sigma), 1, 3e-3);
        assert_near(bxp_variance_of_loss(&j, bxp_j_loss(sigma)) / variance, 1, 1e-4);
        assert_near(bxp_variance_of_information(&j, bxp_j(sigma)) / variance, 1, 1e-4);
    }
    assert_near(bxp_look_up(j.loss, NAN), 1, 1e-9);
    assert_near(bxp_look_up(j.information, INFINITY), 1, 1e-9);
}

static void known_channels_meet_the_ber_bounds(void **state)
{
    (void)state;
    const double p = 0.01, entropy = -p * log2(p) - (1 - p) * log2(1 - p);
    assert_near(bxp_ber_of_information(1 - entropy).least, p, 1e-9);
    assert_near(bxp_ber_of_information(0.9).most, 0.05, 1e-12);
    assert_near(bxp_ber_of_information(bxp_j(4)).gaussian, 0.02275013, 1e-7); /* Q(2) */
    assert_near(bxp_ber_of_information(1).most, 0, 0);
    assert_near(bxp_ber_of_information(0).least, 0.5, 1e-6);
}

/* Each bit's extrinsic LLR is its own sample's, and three times too large. */
static void boast(void *state, const bxp_observation *seen, const float *priors, float *extrinsic)
{
    (void)state, (void)priors;
    for (size_t i = 0; i < seen->vectors; i++)
        extrinsic[i] = 3 * 4 * seen->samples[i].re / seen->n0;
}

static void a_custom_detector_is_measured_by_its_errors(void **state)
{
    (void)state;
    const bxp_detector_ops ops = {sizeof ops, .run = boast};
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.modulation = "bpsk";
    link.custom_detector = &ops;
    bxp_exit_settings settings;
    bxp_exit_defaults(&settings, sizeof settings);
    settings.link = &link;
    settings.samples = 1 << 16;
    bxp_error error;
    bxp_exit *analysis = testing_created(bxp_exit_create(&settings, &error), &error);
    bxp_ensemble *regular = testing_created(bxp_ensemble_create("ldpc:dv=3,dc=6", &error), &error);

    bxp_exit_point points[3];
    assert_int_equal(bxp_exit_chart(analysis, regular, 0, points, sizeof *points, 3, &error),
                     BXP_OK);
    assert_near(points[1].detector, bxp_j(2), 0.004);
    assert_near(points[1].checks, 1 - bxp_j(sqrt(5) * bxp_j_inverse(0.5)), 1e-4);
    assert_near(points[1].variables, bxp_j(sqrt(4 + 2 * pow(bxp_j_inverse(0.5), 2))), 0.003);

    /* The chart sees only the information, and density evolution the wrong scale too. */
    double gaussian_db, joint_db;
    assert_int_equal(bxp_exit_threshold(analysis, regular, 0, &gaussian_db, &error), BXP_OK);
    assert_int_equal(bxp_exit_joint_threshold(analysis, regular, 0, &joint_db, &error), BXP_OK);
    assert_near(gaussian_db, 1.10, 0.05);
    assert_between(joint_db, 1.45, 1.70); /* min-sum's threshold is 1.70 */
    bxp_ensemble_destroy(regular);
    bxp_exit_destroy(analysis);
}

static bool stop_at_first_design(void *calls, double done, const bxp_design *best)
{
    assert_between(done, 0, 1);
    ++*(int *)calls;
    return best == NULL;
}

static void a_stopped_search_keeps_its_best(void **state)
{
    (void)state;
    static const char *const searches[][2] = {
        {"ldpc", "lp"}, {"ldpc", "walk"}, {"scldgm", "evolution"}, {"ira-ldgm", "exhaustive"}};
    bxp_exit_settings settings;
    bxp_exit_defaults(&settings, sizeof settings);
    settings.samples = 1 << 14;
    bxp_error error;
    bxp_exit *analysis = testing_created(bxp_exit_create(&settings, &error), &error);
    for (size_t i = 0; i < sizeof searches / sizeof *searches; i++) {
        int calls = 0;
        bxp_optimize_settings search;
        bxp_optimize_defaults(&search, sizeof search);
        search.family = searches[i][0];
        search.method = searches[i][1];
        search.n = 4096;
        search.progress = stop_at_first_design;
        search.context = &calls;
        bxp_design design;
        assert_int_equal(bxp_design_optimize(analysis, &search, &design, sizeof design, &error),
                         BXP_OK);
        assert_true(design.interrupted && calls > 0);
        assert_between(design.threshold_db, design.limit_db, 3);
        bxp_code *code = testing_created(bxp_code_create(design.code, &error), &error);
        assert_int_equal(bxp_code_k(code), 2048);
        bxp_code_destroy(code);
    }
    bxp_exit_destroy(analysis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_follow_the_functions),
        cmocka_unit_test(known_channels_meet_the_ber_bounds),
        cmocka_unit_test(a_custom_detector_is_measured_by_its_errors),
        cmocka_unit_test(a_stopped_search_keeps_its_best),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
