/* The MIMO detectors on channels and input that are as bad as they can be, and what they refuse. */
#include "support/testing.h"

#include <math.h>
#include <string.h>

#include "detect/detector.h"
#include "support/mimo_scene.h"
#include "support/simd_levels.h"

/* The first two refuse large vectors. */
enum { COSTLY_DETECTORS = 2, SMALL_VECTOR_BITS = 12 };
static const char *const detectors[] = {"app",       "max-log",    "ext-lsd:4", "sic-mmse",
                                        "ml-lsd:32", "map-lsd:32", "k-best:32"};

static void for_each_detector(mimo_scene *scene, const float *priors,
                              void (*check)(const mimo_scene *scene))
{
    for (int level = 0; testing_use_simd_level(level); level++)
        for (size_t i = scene->bits > SMALL_VECTOR_BITS ? COSTLY_DETECTORS : 0;
             i < BXP_COUNT_OF(detectors); i++) {
            mimo_scene_detect(scene, detectors[i], priors);
            for (size_t bit = 0; bit < SCENE_VECTORS * scene->bits; bit++)
                assert_between(scene->llrs[bit], -BXP_LLR_LIMIT, BXP_LLR_LIMIT);
            for (size_t axis = 0; axis < SCENE_VECTORS * 2 * scene->model.streams; axis++)
                assert_between(((const float *)scene->means)[axis], -1.2, 1.2);
            if (check)
                check(scene);
        }
}

static double agreement(const mimo_scene *scene, size_t bit)
{
    return scene->sent[bit] ? -scene->llrs[bit] : scene->llrs[bit];
}

static void all_bits_are_sure(const mimo_scene *scene)
{
    for (size_t bit = 0; bit < SCENE_VECTORS * scene->bits; bit++)
        assert_between(agreement(scene, bit), 7.99, INFINITY);
}

static void without_noise_every_size_is_decided(void **state)
{
    (void)state;
    static const mimo_case shapes[] = {{"bpsk", 2, 1, 0, false},     {"qpsk", 4, 4, 1e-30F, false},
                                       {"8psk", 8, 8, 0, false},     {"16qam", 2, 2, 1e-12F, false},
                                       {"64qam", 5, 7, 1e-8F, true}, {"256qam", 8, 8, 0, false}};
    for (size_t i = 0; i < BXP_COUNT_OF(shapes); i++) {
        mimo_scene *scene = mimo_scene_create(&shapes[i]);
        for_each_detector(scene, NULL, all_bits_are_sure);
        free(scene);
    }
}

static void the_scale_of_the_input_does_not_matter(void **state)
{
    (void)state;
    static const float scales[] = {1e-15F, 1e25F};
    for (size_t i = 0; i < BXP_COUNT_OF(scales); i++) {
        mimo_scene *scene = mimo_scene_create(&(mimo_case){"16qam", 2, 2, 0, false});
        for (size_t part = 0; part < 2 * SCENE_VECTORS * scene->matrix_size; part++)
            ((float *)scene->channel)[part] *= scales[i];
        mimo_scene_send(scene);
        for_each_detector(scene, NULL, all_bits_are_sure);
        free(scene);
    }
}

/* Makes the first column `share` of the second, plus `rest` of itself. */
static void mix_columns(mimo_scene *scene, float share, float rest)
{
    for (size_t row = 0; row < SCENE_VECTORS * scene->model.rows; row++) {
        bxp_cf32 *gains = scene->channel + row * scene->model.streams;
        gains[0] = (bxp_cf32){share * gains[1].re + rest * gains[0].re,
                              share * gains[1].im + rest * gains[0].im};
    }
    mimo_scene_send(scene);
}

static void a_condition_number_of_thousands_is_resolved(void **state)
{
    (void)state;
    mimo_scene *scene = mimo_scene_create(&(mimo_case){"16qam", 2, 4, 1e-12F, false});
    mix_columns(scene, 1, 1e-3F);
    for_each_detector(scene, NULL, all_bits_are_sure);
    free(scene);
}

/* Of two equal columns only the sum is heard, which is 0 on an axis where the bits differ. */
static void only_the_sum_is_known(const mimo_scene *scene)
{
    for (size_t bit = 0; bit < SCENE_VECTORS * scene->bits; bit++)
        if (bit % 6 < 4 && scene->sent[bit] != scene->sent[bit - bit % 6 + (bit % 6 ^ 2)])
            assert_near(scene->llrs[bit], 0, 0.1);
        else
            assert_between(agreement(scene, bit), 3, INFINITY);
}

static void a_singular_channel_leaves_only_true_doubt(void **state)
{
    (void)state;
    static const float noise[] = {1e-4F, 0};
    for (size_t i = 0; i < BXP_COUNT_OF(noise); i++) {
        mimo_scene *scene = mimo_scene_create(&(mimo_case){"qpsk", 3, 3, noise[i], false});
        mix_columns(scene, 1, 0);
        for_each_detector(scene, NULL, only_the_sum_is_known);
        free(scene);
    }
}

static void the_first_stream_is_unknown(const mimo_scene *scene)
{
    for (size_t bit = 0; bit < SCENE_VECTORS * scene->bits; bit++)
        if (bit % scene->bits < scene->constellation.bits)
            assert_near(scene->llrs[bit], 0, 1e-3);
        else
            assert_between(agreement(scene, bit), 7.99, INFINITY);
}

static void a_dead_antenna_gives_zeros(void **state)
{
    (void)state;
    mimo_scene *scene = mimo_scene_create(&(mimo_case){"64qam", 2, 2, 1e-5F, false});
    mix_columns(scene, 0, 0);
    for_each_detector(scene, scene->priors, the_first_stream_is_unknown);
    free(scene);
}

enum { SPOILED = 7 };

static void only_spoiled_vectors_are_unknown(const mimo_scene *scene)
{
    for (size_t bit = 0; bit < SCENE_VECTORS * scene->bits; bit++)
        if (bit < SPOILED * scene->bits)
            assert_near(scene->llrs[bit], 0, 1e-4);
        else
            assert_between(agreement(scene, bit), 7.99, INFINITY);
}

static void a_spoiled_vector_gives_zeros_and_spares_the_rest(void **state)
{
    (void)state;
    static const mimo_case shapes[] = {{"16qam", 2, 2, 0, false}, {"256qam", 6, 8, 0, false}};
    for (size_t i = 0; i < BXP_COUNT_OF(shapes); i++) {
        mimo_scene *scene = mimo_scene_create(&shapes[i]);
        const float n0_each[SCENE_VECTORS] = {NAN, -1, INFINITY};
        scene->observation.n0_each = n0_each;
        scene->samples[3 * scene->model.rows].re = NAN;
        scene->samples[4 * scene->model.rows + 1].im = -INFINITY;
        scene->channel[5 * scene->matrix_size + 2].im = INFINITY;
        memset(scene->channel + 6 * scene->matrix_size, 0, scene->matrix_size * sizeof(bxp_cf32));
        for_each_detector(scene, scene->priors, only_spoiled_vectors_are_unknown);
        free(scene);
    }
}

static void wild_numbers_give_finite_llrs(void **state)
{
    (void)state;
    static const float wild[] = {0, 1e-42F, 1e-20F, 1e20F, 3e38F, -3e38F, INFINITY, -INFINITY, NAN};
    static const mimo_case shapes[] = {{"bpsk", 8, 1, 1e-9F, false},
                                       {"8psk", 3, 2, 1, true},
                                       {"16qam", 3, 1, 0, false},
                                       {"qpsk", 4, 4, 1e30F, false}};
    for (size_t i = 0; i < BXP_COUNT_OF(shapes); i++) {
        mimo_scene *scene = mimo_scene_create(&shapes[i]);
        for (size_t k = 0; k < SCENE_VECTORS * scene->bits; k += 2)
            scene->priors[k] = wild[bxp_random_below(&scene->random, BXP_COUNT_OF(wild))];
        for (size_t k = 0; k < 6; k++) {
            scene->samples[k * scene->model.rows].re = wild[k];
            scene->channel[(6 + k) * scene->matrix_size].im = wild[k];
        }
        for_each_detector(scene, scene->priors, NULL);
        free(scene);
    }
}

static bxp_detector *create(const char *name, const char *modulation, unsigned transmit,
                            unsigned receive, bxp_error *error)
{
    const bxp_detector_settings settings = {.size = sizeof settings,
                                            .detector = name,
                                            .modulation = modulation,
                                            .transmit_antennas = transmit,
                                            .receive_antennas = receive,
                                            .max_vectors = 10000};
    return bxp_detector_create(&settings, error);
}

static void refusals_name_the_way_out(void **state)
{
    (void)state;
    static const struct {
        const char *name, *modulation;
        unsigned transmit, receive;
        const char *advice;
    } cases[] = {
        {"app", "256qam", 8, 8, "use k-best:64 or sic-mmse"},
        {"max-log", "64qam", 4, 4, "2^24 hypotheses"},
        {"ml-lsd:16", "256qam", 8, 1, "use k-best:16 or sic-mmse"},
        {"ml-lsd:4096", "16qam", 4, 4, "use shorter frames, or map-lsd:4096"},
        {"k-best:0", "qpsk", 2, 2, "1 to 4096"},
        {"map-lsd:4097", "qpsk", 2, 2, "1 to 4096"},
        {"k-best:8,nodes=9", "qpsk", 2, 2, "nodes"},
        {"zf", "qpsk", 2, 2, "app, sic-mmse, max-log, ml-lsd, map-lsd, ext-lsd, k-best"},
    };
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        bxp_error error;
        assert_null(create(cases[i].name, cases[i].modulation, cases[i].transmit, cases[i].receive,
                           &error));
        assert_contains(error.message, cases[i].advice);
    }
}

static void the_default_is_app_where_that_is_cheap(void **state)
{
    (void)state;
    static const struct {
        const char *modulation;
        unsigned transmit, receive;
        const char *name;
    } cases[] = {{"16qam", 2, 2, "app"}, {"qpsk", 4, 4, "app"},   {"64qam", 2, 2, "sic-mmse"},
                 {"64qam", 2, 1, "app"}, {"256qam", 1, 8, "app"}, {"256qam", 8, 1, "sic-mmse"}};
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        bxp_error error;
        bxp_detector *detector = testing_created(
            create(NULL, cases[i].modulation, cases[i].transmit, cases[i].receive, &error), &error);
        assert_string_equal(detector->kind->name, cases[i].name);
        bxp_detector_destroy(detector);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_noise_every_size_is_decided),
        cmocka_unit_test(the_scale_of_the_input_does_not_matter),
        cmocka_unit_test(a_condition_number_of_thousands_is_resolved),
        cmocka_unit_test(a_singular_channel_leaves_only_true_doubt),
        cmocka_unit_test(a_dead_antenna_gives_zeros),
        cmocka_unit_test(a_spoiled_vector_gives_zeros_and_spares_the_rest),
        cmocka_unit_test(wild_numbers_give_finite_llrs),
        cmocka_unit_test(refusals_name_the_way_out),
        cmocka_unit_test(the_default_is_app_where_that_is_cheap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
