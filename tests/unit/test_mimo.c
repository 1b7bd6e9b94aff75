/* The MIMO detectors against brute force and the textbook filter, at every SIMD level. */
#include "support/testing.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "support/mimo_scene.h"
#include "support/simd_levels.h"

#define NO_LIST SIZE_MAX

/* Small enough to enumerate. */
static const mimo_case small_cases[] = {
    {"bpsk", 1, 2, 1, false},       {"bpsk", 3, 2, 0.5F, false},   {"bpsk", 8, 8, 4, false},
    {"bpsk", 5, 3, 1, true},        {"qpsk", 2, 2, 0.5F, false},   {"qpsk", 4, 4, 1, false},
    {"qpsk", 4, 1, 0.05F, false},   {"qpsk", 5, 8, 3, false},      {"qpsk", 4, 16, 8, true},
    {"8psk", 1, 3, 1, false},       {"8psk", 3, 2, 0.2F, false},   {"8psk", 2, 2, 0.3F, true},
    {"16qam", 2, 2, 0.2F, false},   {"16qam", 2, 2, 1e-3F, false}, {"16qam", 2, 1, 0.02F, false},
    {"16qam", 2, 3, 0.4F, true},    {"16qam", 3, 3, 0.5F, false},  {"64qam", 2, 2, 0.05F, false},
    {"256qam", 1, 2, 0.02F, false}, {"256qam", 1, 1, 0.01F, true},
};

static void assert_matches(const mimo_scene *scene, size_t index, const reference_result *expected,
                           bool with_products)
{
    const size_t width = 2 * scene->model.streams;
    for (size_t bit = 0; bit < scene->bits; bit++)
        assert_near(scene->llrs[index * scene->bits + bit], expected->llrs[bit],
                    2e-3 + 1e-3 * fabs(expected->llrs[bit]));
    for (size_t i = 0; i < width; i++)
        assert_near(((const float *)scene->means)[index * width + i], expected->means[i], 1e-3);
    for (size_t i = 0; with_products && i < width * width; i++)
        assert_near(scene->products[index * width * width + i], expected->products[i], 1e-3);
}

static reference_result refer(const reference_vector *vector, const char *name, size_t list_size)
{
    if (strcmp(name, "sic-mmse") == 0)
        return reference_sic_mmse(vector);
    if (strcmp(name, "k-best") == 0)
        return reference_k_best(vector, list_size, 8);
    return reference_enumerate(vector, name, list_size, list_size == NO_LIST ? 1e6 : 8);
}

/* Compares `detector` with the reference called `name`. A vector whose list is a near tie proves
 * nothing, but few may be. */
static void compare(mimo_scene *scene, const char *detector, const char *name, size_t list_size,
                    const float *priors)
{
    const bool filter = strcmp(name, "sic-mmse") == 0;
    reference_result *expected = testing_allocate(SCENE_VECTORS, sizeof *expected);
    for (size_t index = 0; index < SCENE_VECTORS; index++) {
        const reference_vector vector = mimo_scene_vector(scene, index, priors);
        expected[index] = refer(&vector, name, list_size);
    }
    for (int level = 0; testing_use_simd_level(level); level++) {
        size_t compared = 0;
        mimo_scene_detect(scene, detector, priors);
        for (size_t index = 0; index < SCENE_VECTORS; index++) {
            if (expected[index].margin < 1e-4)
                continue;
            assert_matches(scene, index, &expected[index], !filter);
            compared++;
        }
        assert_true(compared >= SCENE_VECTORS - 3);
    }
    free(expected);
}

static void app_and_max_log_match_enumeration(void **state)
{
    (void)state;
    for (size_t i = 0; i < BXP_COUNT_OF(small_cases); i++) {
        mimo_scene *scene = mimo_scene_create(&small_cases[i]);
        compare(scene, "app", "app", NO_LIST, i % 4 ? scene->priors : NULL);
        compare(scene, "max-log", "max-log", NO_LIST, scene->priors);
        free(scene);
    }
}

static void sic_mmse_matches_the_textbook_filter(void **state)
{
    (void)state;
    static const char *const names[] = {"bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam"};
    for (unsigned streams = 1; streams <= 8; streams++)
        for (unsigned rows = 1; rows <= 8; rows++)
            for (unsigned m = (streams + rows) % 3; m < BXP_COUNT_OF(names); m += 3) {
                const mimo_case shape = {names[m], streams, rows, 0.1F, rows % 4 == 3};
                mimo_scene *scene = mimo_scene_create(&shape);
                compare(scene, "sic-mmse", "sic-mmse", NO_LIST, rows == 5 ? NULL : scene->priors);
                free(scene);
            }
}

static void lists_are_the_true_best(void **state)
{
    (void)state;
    static const char *const names[] = {"ml-lsd", "map-lsd", "ext-lsd"};
    static const size_t sizes[] = {1, 5, 16, 37};
    for (size_t i = 0; i < BXP_COUNT_OF(small_cases); i++) {
        mimo_scene *scene = mimo_scene_create(&small_cases[i]);
        for (size_t kind = 0; kind < (scene->bits <= 9 ? 3 : 2); kind++) {
            const size_t size = sizes[(i + kind) % BXP_COUNT_OF(sizes)];
            char detector[32];
            snprintf(detector, sizeof detector, "%s:%zu", names[kind], size);
            compare(scene, detector, names[kind], size, scene->priors);
        }
        free(scene);
    }
}

static void large_trees_give_the_true_best(void **state)
{
    (void)state;
    static const mimo_case shapes[] = {
        {"16qam", 4, 4, 0.6F, false}, {"256qam", 2, 1, 0.01F, false}, {"qpsk", 7, 3, 1, false}};
    for (size_t i = 0; i < BXP_COUNT_OF(shapes); i++) {
        mimo_scene *scene = mimo_scene_create(&shapes[i]);
        compare(scene, i ? "ml-lsd:24" : "map-lsd:64", i ? "ml-lsd" : "map-lsd", i ? 24 : 64,
                scene->priors);
        free(scene);
    }
}

static void k_best_matches_a_plain_search(void **state)
{
    (void)state;
    static const struct {
        mimo_case shape;
        size_t size;
    } cases[] = {{{"16qam", 4, 4, 0.5F, false}, 64},  {{"16qam", 8, 8, 0.5F, false}, 12},
                 {{"qpsk", 8, 5, 0.5F, false}, 20},   {{"64qam", 3, 4, 0.1F, true}, 16},
                 {{"256qam", 4, 4, 0.01F, false}, 3}, {{"16qam", 3, 1, 0.1F, false}, 1}};
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        mimo_scene *scene = mimo_scene_create(&cases[i].shape);
        char detector[32];
        snprintf(detector, sizeof detector, "k-best:%zu", cases[i].size);
        compare(scene, detector, "k-best", cases[i].size, scene->priors);
        free(scene);
    }
}

static void a_list_of_everything_is_app(void **state)
{
    (void)state;
    for (size_t i = 0; i < BXP_COUNT_OF(small_cases); i++) {
        mimo_scene *scene = mimo_scene_create(&small_cases[i]);
        if (scene->bits <= 9)
            compare(scene, "k-best:512,clip=1e6", "app", NO_LIST, scene->priors);
        free(scene);
    }
}

/* Then the search can only keep what K-best found. */
static void a_sphere_search_stops_at_its_node_limit(void **state)
{
    (void)state;
    mimo_scene *scene = mimo_scene_create(&(mimo_case){"16qam", 4, 4, 0.5F, false});
    compare(scene, "map-lsd:8,nodes=5", "k-best", 8, scene->priors);
    free(scene);
}

static void matrices_may_be_shared_and_noise_may_vary(void **state)
{
    (void)state;
    static const size_t spans[] = {0, 2, 7, 17, SIZE_MAX};
    float n0_each[SCENE_VECTORS];
    for (size_t i = 0; i < SCENE_VECTORS; i++)
        n0_each[i] = 0.05F * (float)(1 + i % 5);
    for (size_t i = 0; i < BXP_COUNT_OF(spans); i++) {
        mimo_scene *scene = mimo_scene_create(&(mimo_case){"16qam", 2, 2 + i % 2, 1, i == 3});
        scene->observation.channel_span = spans[i];
        scene->observation.n0_each = n0_each;
        mimo_scene_send(scene);
        compare(scene, "sic-mmse", "sic-mmse", NO_LIST, scene->priors);
        compare(scene, "ml-lsd:9", "ml-lsd", 9, scene->priors);
        free(scene);
    }
}

static void no_matrix_is_the_identity(void **state)
{
    (void)state;
    mimo_scene *scene = mimo_scene_create(&(mimo_case){"8psk", 3, 3, 0.3F, false});
    for (size_t i = 0; i < SCENE_VECTORS * scene->matrix_size; i++)
        scene->channel[i] = (bxp_cf32){i % 9 % 4 == 0, 0};
    mimo_scene_send(scene);
    scene->observation.channel = NULL;
    compare(scene, "app", "app", NO_LIST, scene->priors);
    free(scene);
}

/* With every other symbol known, cancellation is exact. */
static void sure_priors_cost_no_precision(void **state)
{
    (void)state;
    mimo_scene *scene = mimo_scene_create(&(mimo_case){"16qam", 2, 2, 0.2F, false});
    for (size_t i = 0; i < SCENE_BITS; i++)
        scene->priors[i] = scene->sent[i] ? -1e6F : 1e6F;
    compare(scene, "app", "app", NO_LIST, scene->priors);
    compare(scene, "sic-mmse", "app", NO_LIST, scene->priors);
    compare(scene, "ext-lsd:1", "ext-lsd", 1, scene->priors);
    free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(app_and_max_log_match_enumeration),
        cmocka_unit_test(sic_mmse_matches_the_textbook_filter),
        cmocka_unit_test(lists_are_the_true_best),
        cmocka_unit_test(large_trees_give_the_true_best),
        cmocka_unit_test(k_best_matches_a_plain_search),
        cmocka_unit_test(a_list_of_everything_is_app),
        cmocka_unit_test(a_sphere_search_stops_at_its_node_limit),
        cmocka_unit_test(matrices_may_be_shared_and_noise_may_vary),
        cmocka_unit_test(no_matrix_is_the_identity),
        cmocka_unit_test(sure_priors_cost_no_precision),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
