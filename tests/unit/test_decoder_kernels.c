/* Every rule, schedule, layout and SIMD level against the one-number-at-a-time reference. */
#include <math.h>
#include <stdlib.h>

#include <boxplus/decoder.h>

#include "core/cpu.h"
#include "core/memory.h"
#include "core/random.h"
#include "decode/int8_tables.h"
#include "support/reference_decoder.h"
#include "support/testing.h"

static const char *const codes[] = {
    "wifi:n=648,rate=1/2",                               /* a column under one vector */
    "wifi:n=1944,rate=5/6",                              /* just over; rows too wide to unroll */
    "nr:bg=2,z=3",                                       /* tiny; bits that are never sent */
    "ccsds:n=256,k=128",                                 /* two circulants in one block */
    "ira:k=640,rate=1/2,z=80,dv=3",                      /* a circulant with a gap */
    "scldgm:k=1000,rate=1/2,z=64,p=4/16,d1=3,d2=4,dp=3", /* shortened; exactly one vector */
    "wifi:n=648,rate=2/3,repeat=100",                    /* bits sent twice */
    "scldgm:k=300,rate=1/2,p=0.1,d1=3,d2=5,dp=8",        /* a random graph: lanes are frames */
};

/* No codeword is near these, so no frame stops early. A wide spread saturates the posteriors. */
static void draw_llrs(bxp_random *random, float *llrs, size_t count, double spread)
{
    for (size_t i = 0; i < count; i++)
        llrs[i] = (float)(spread * (0.3 + bxp_random_normal(random)));
}

static void compare_level(const bxp_code *code, const char *spec, const float *llrs, size_t frames,
                          unsigned iterations, const double *expected, double tolerance)
{
    const size_t n = bxp_code_n(code);
    bxp_error error;
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    settings.decoder = spec;
    bxp_decoder *decoder = testing_created(bxp_decoder_create(code, &settings, &error), &error);
    frames = BXP_MIN(frames, bxp_decoder_batch(decoder));
    float *posteriors = testing_allocate(frames * n, sizeof *posteriors);

    assert_int_equal(bxp_decoder_load(decoder, llrs, frames), BXP_OK);
    assert_false(bxp_decoder_iterate(decoder, iterations, NULL));
    bxp_decoder_posterior(decoder, posteriors);
    for (size_t i = 0; i < frames * n; i++)
        if (!(fabs(posteriors[i] - expected[i]) <= tolerance * (1 + fabs(expected[i]))))
            fail_msg("%s at %s, n = %zu: LLR %zu is %g, not %g", spec, bxp_simd_name(), n, i,
                     posteriors[i], expected[i]);
    free(posteriors);
    bxp_decoder_destroy(decoder);
}

static void compare(const char *spec, unsigned iterations, double spread, double tolerance)
{
    enum { FRAMES = 2 };
    bxp_random random = bxp_random_seeded(1, 0);
    for (size_t c = 0; c < BXP_COUNT_OF(codes); c++) {
        bxp_error error;
        bxp_code *code = testing_created(bxp_code_create(codes[c], &error), &error);
        bxp_rule rule;
        assert_int_equal(bxp_rule_parse(&rule, spec, code, &error), BXP_OK);
        const size_t n = bxp_code_n(code);
        float *llrs = testing_allocate(FRAMES * n, sizeof *llrs);
        double *expected = testing_allocate(FRAMES * n, sizeof *expected);
        draw_llrs(&random, llrs, FRAMES * n, spread);
        for (size_t frame = 0; frame < FRAMES; frame++)
            reference_decode(code, &rule, llrs + frame * n, iterations, expected + frame * n);

        unsetenv("BOXPLUS_SIMD");
        for (bxp_simd_level level = 0, best = bxp_simd_best(); level <= best; level++) {
            setenv("BOXPLUS_SIMD", bxp_simd_level_name(level), 1);
            compare_level(code, spec, llrs, FRAMES, iterations, expected, tolerance);
        }
        free(llrs);
        free(expected);
        bxp_code_destroy(code);
    }
}

static void fixed_point_matches_bit_for_bit(void **state)
{
    (void)state;
    compare("fast:bits=8", 4, 3, 0);
    compare("fast:bits=8", 4, 20, 0);
    compare("fast:bits=16", 4, 2, 0);
    compare("fast:bits=16", 4, 40, 0);
}

/* The tolerance is for float rounding, which each layer passes on to the next. */
static void floating_point_matches_closely(void **state)
{
    (void)state;
    compare("exact", 3, 3, 1e-4);
    compare("exact:schedule=flooding", 3, 3, 1e-4);
    compare("amin", 2, 3, 1e-4);
    compare("amin:schedule=flooding", 2, 3, 1e-4);
    compare("min-sum", 2, 3, 1e-4);
    compare("min-sum:scale=0.75,schedule=flooding", 3, 3, 1e-4);
    compare("min-sum:offset=0.5", 2, 3, 1e-4);
}

static void tables_follow_their_formulas(void **state)
{
    (void)state;
    const double s = INT8_STEPS_PER_NAT;
    for (int i = 0; i < 16; i++) {
        assert_near(int8_weight[i], 16 * exp(-i / s), 0.5);
        assert_near(int8_lift[i], INT8_SOFT_BIAS - s * log((16.5 + 4 * i) / 16), 0.5);
        assert_near(int8_small[i], -s * log(tanh(exp(-(i - INT8_SOFT_BIAS) / s))), 0.5);
        assert_near(int8_correction[i], 4 * s * log1p(exp(-i / s)), 0.5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fixed_point_matches_bit_for_bit),
        cmocka_unit_test(floating_point_matches_closely),
        cmocka_unit_test(tables_follow_their_formulas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
