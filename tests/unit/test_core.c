#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/bits.h"
#include "core/random.h"
#include "core/simd.h"
#include "core/sized.h"
#include "core/spec.h"
#include "support/testing.h"

/* The first outputs of the authors' reference code from the state 1, 2, 3, 4. */
static void the_generator_is_xoshiro256_star_star(void **state)
{
    (void)state;
    bxp_random random = {{1, 2, 3, 4}};
    assert_int_equal(bxp_random_next(&random), 11520);
    assert_int_equal(bxp_random_next(&random), 0);
    assert_int_equal(bxp_random_next(&random), 1509978240);
    assert_int_equal(bxp_random_next(&random), 1215971899390074240);
}

static void shuffles_are_uniform(void **state)
{
    (void)state;
    enum { TRIALS = 60000 };
    unsigned counts[9] = {0};
    bxp_random random = bxp_random_seeded(1, 0);
    for (int trial = 0; trial < TRIALS; trial++) {
        uint32_t values[] = {0, 1, 2};
        bxp_random_shuffle(&random, values, 3);
        counts[3 * values[0] + values[1]]++;
    }
    for (int i = 0; i < 9; i++)
        assert_near(counts[i], i % 4 ? TRIALS / 6.0 : 0, 400);
}

static void the_first_bit_is_the_most_significant(void **state)
{
    (void)state;
    const uint8_t bytes[] = {0xc5, 0xa0}, bits[] = {1, 1, 0, 0, 0, 1, 0, 1, 1, 0, 1};
    uint8_t unpacked[sizeof bits], packed[] = {0xff, 0xff};
    bxp_unpack_bits(bytes, sizeof bits, unpacked);
    bxp_pack_bits(bits, sizeof bits, packed);
    assert_memory_equal(unpacked, bits, sizeof bits);
    assert_memory_equal(packed, bytes, sizeof bytes);
}

static void vector_exp_and_log_match_the_c_library(void **state)
{
    (void)state;
    for (int step = -8600; step <= 8600; step++) {
        const float x = (float)step / 100, y = expf(x);
        assert_near(vf_exp(vf_splat(x))[0] / exp((double)x), 1, 3e-7);
        assert_near(vf_log(vf_splat(y))[0], log((double)y), 3e-7 * fabs(log((double)y)));
    }
}

static void specs_allow_spaces_fractions_and_bare_values(void **state)
{
    (void)state;
    bxp_spec spec;
    assert_int_equal(bxp_spec_parse(&spec, "code", " list : 64, rate = 3/4 ,", NULL), BXP_OK);
    assert_string_equal(spec.name, "list");
    assert_int_equal(bxp_spec_integer(&spec, BXP_SPEC_BARE, 0, 1, 100), 64);
    assert_near(bxp_spec_number(&spec, "rate", 0, 0, 1), 0.75, 0);
    assert_int_equal(bxp_spec_integer(&spec, "seed", 5, 0, 9), 5);
    assert_int_equal(bxp_spec_finish(&spec, NULL), BXP_OK);
}

static void faults_in_specs_are_named(void **state)
{
    (void)state;
    const char *const faults[][2] = {{"a:n=1,n=2", "n is given twice"},
                                     {"a:n=", "n has no value"},
                                     {"a:n=1.5", "whole number from 1 to 9, not '1.5'"},
                                     {"a:n=nan", "not 'nan'"},
                                     {"a:n=1/0", "not '1/0'"},
                                     {"a:n=1,m=2", "unknown setting 'm'; it takes n"},
                                     {"a", "n is missing"},
                                     {"a:n=1,2", "'2' is not of the form key=value"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        bxp_spec spec;
        bxp_error error;
        bxp_spec_parse(&spec, "code", faults[i][0], NULL);
        bxp_spec_require(&spec, "n");
        bxp_spec_integer(&spec, "n", 1, 1, 9);
        assert_int_equal(bxp_spec_finish(&spec, &error), BXP_ERROR_INVALID);
        assert_contains(error.message, faults[i][1]);
    }
}

static void settings_from_an_older_release_keep_the_newer_defaults(void **state)
{
    (void)state;
    struct older {
        size_t size, first;
    } theirs;
    struct newer {
        size_t size, first, second;
    } ours = {0, 1, 2};
    bxp_give_defaults(&theirs, sizeof theirs, &ours, sizeof ours);
    assert_int_equal(theirs.first, 1);
    theirs.first = 7;
    assert_int_equal(bxp_take_settings(&ours, sizeof ours, &theirs, NULL), BXP_OK);
    assert_int_equal(ours.first, 7);
    assert_int_equal(ours.second, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_generator_is_xoshiro256_star_star),
        cmocka_unit_test(shuffles_are_uniform),
        cmocka_unit_test(the_first_bit_is_the_most_significant),
        cmocka_unit_test(vector_exp_and_log_match_the_c_library),
        cmocka_unit_test(specs_allow_spaces_fractions_and_bare_values),
        cmocka_unit_test(faults_in_specs_are_named),
        cmocka_unit_test(settings_from_an_older_release_keep_the_newer_defaults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
