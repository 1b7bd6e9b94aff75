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
    {"bpsk", 1, 1, 1, false},       {"bpsk", 3, 2, 0.5F, false},   {"bpsk", 8, 8, 4, false},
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

/* Compares `detector` with the reference called `name`. A vector whose list is a near tie proves
 * nothing, but few may be. */
static void compare(mimo_scene *scene, const char *detector, const char *name, size_t list_size,
                    const float *priors)
{
    const bool filter = strcmp(name, "sic-mmse") == 0;
    reference_result *expected = testing_allocate(SCENE_VECTORS, sizeof *expected);
    for (size_t index = 0; index < SCENE_VECTORS; index++) {
        const reference_vector vector = mimo_scene_vector(scene, index, priors);
        expected[index] = filter ? reference_sic_mmse(&vector)
                                 : reference_enumerate(&vector, name, list_size, 1e6);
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(app_and_max_log_match_enumeration),
        cmocka_unit_test(sic_mmse_matches_the_textbook_filter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
