/* Constellations against the standard's formulas, and the demapper against brute force. */
#include "support/testing.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include <boxplus/detector.h>

#include "core/memory.h"
#include "core/random.h"
#include "modulation/constellation.h"
#include "support/simd_levels.h"

enum { VECTORS = 37, MOST_ANTENNAS = 3, MOST_LLRS = VECTORS * BXP_MAX_SYMBOL_BITS };

static const char *const names[] = {"bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam"};

static double complex widen(bxp_cf32 z)
{
    return z.re + I * z.im;
}

static bxp_constellation named(const char *name)
{
    bxp_constellation constellation;
    bxp_constellation_init(&constellation, bxp_constellation_find(name));
    return constellation;
}

static double sign_of(unsigned label, unsigned bit, unsigned bits)
{
    return label >> (bits - 1 - bit) & 1 ? -1 : 1;
}

static double standard_axis(unsigned label, unsigned axis, unsigned bits)
{
#define S(i) sign_of(label, axis + (i), bits)
    return bits == 2   ? S(0) / sqrt(2)
           : bits == 4 ? S(0) * (2 - S(2)) / sqrt(10)
           : bits == 6 ? S(0) * (4 - S(2) * (2 - S(4))) / sqrt(42)
                       : S(0) * (8 - S(2) * (4 - S(4) * (2 - S(6)))) / sqrt(170);
#undef S
}

static double complex standard_point(unsigned label, unsigned bits)
{
    static const int eighth_of_label[] = {0, 1, 3, 2, 7, 6, 4, 5};
    if (bits == 1)
        return sign_of(label, 0, 1);
    if (bits == 3)
        return cexp(I * M_PI / 4 * eighth_of_label[label]);
    return standard_axis(label, 0, bits) + I * standard_axis(label, 1, bits);
}

static void maps_every_label_to_its_standard_point(void **state)
{
    (void)state;
    bxp_error error;
    for (size_t m = 0; m < BXP_COUNT_OF(names); m++) {
        bxp_constellation *made =
            testing_created(bxp_constellation_create(names[m], &error), &error);
        const unsigned bits = bxp_constellation_bits(made), size = 1U << bits;
        uint8_t *labels = testing_allocate(size, bits);
        for (unsigned i = 0; i < size * bits; i++)
            labels[i] = sign_of(i / bits, i % bits, bits) < 0;
        bxp_cf32 symbols[256];
        bxp_constellation_map(made, labels, size, symbols);
        for (unsigned label = 0; label < size; label++)
            assert_near(cabs(widen(symbols[label]) - standard_point(label, bits)), 0, 1e-7);
        assert_memory_equal(symbols, bxp_constellation_points(made), size * sizeof *symbols);
        free(labels);
        bxp_constellation_destroy(made);
    }
    assert_null(bxp_constellation_create("32qam", &error));
    assert_contains(error.message, "256qam, not '32qam'");
}

static void expected_symbols_match_enumeration(void **state)
{
    (void)state;
    enum { COUNT = 70 };
    bxp_random random = bxp_random_seeded(1, 0);
    float llrs[COUNT * BXP_MAX_SYMBOL_BITS], variances[COUNT];
    bxp_cf32 means[COUNT];
    for (size_t i = 0; i < BXP_COUNT_OF(llrs); i++)
        llrs[i] = i % 11 ? (float)(3 * bxp_random_normal(&random)) : -INFINITY;
    for (size_t m = 0; m < BXP_COUNT_OF(names); m++) {
        const bxp_constellation constellation = named(names[m]);
        const unsigned bits = constellation.bits;
        bxp_constellation_expect(&constellation, llrs, COUNT, means, variances);
        for (size_t i = 0; i < COUNT; i++) {
            double complex mean = 0;
            double energy = 0;
            for (unsigned label = 0; label < 1U << bits; label++) {
                double chance = 1;
                for (unsigned bit = 0; bit < bits; bit++)
                    chance /= 1 + exp(-sign_of(label, bit, bits) * llrs[i * bits + bit]);
                mean += chance * standard_point(label, bits);
                energy += chance * pow(cabs(standard_point(label, bits)), 2);
            }
            assert_near(cabs(widen(means[i]) - mean), 0, 2e-6);
            assert_near(variances[i], energy - pow(cabs(mean), 2), 5e-6);
        }
    }
}

typedef struct scene {
    bxp_detector_settings settings;
    bxp_constellation constellation;
    bxp_observation seen;
    bxp_cf32 samples[VECTORS * MOST_ANTENNAS], gains[VECTORS * MOST_ANTENNAS];
    float n0_each[VECTORS], priors[MOST_LLRS];
} scene;

static double complex gain_at(const scene *s, size_t vector, size_t antenna)
{
    const size_t matrix = s->seen.channel_span ? vector / s->seen.channel_span : 0;
    return s->seen.channel ? widen(s->gains[matrix * s->settings.receive_antennas + antenna]) : 1;
}

/* The variants: no channel; a gain for each vector; one gain; blocks on three antennas. */
static void draw_scene(scene *s, const char *name, const char *detector, int variant, float n0)
{
    static const size_t spans[] = {0, 1, 0, 5};
    bxp_random random = bxp_random_seeded((uint64_t)variant, bxp_constellation_find(name));
    bxp_detector_defaults(&s->settings, sizeof s->settings);
    s->settings.modulation = name;
    s->settings.detector = detector;
    const size_t antennas = s->settings.receive_antennas = variant == 3 ? MOST_ANTENNAS : 1;
    s->constellation = named(name);
    s->seen = (bxp_observation){sizeof s->seen,
                                s->samples,
                                VECTORS,
                                variant ? s->gains : NULL,
                                spans[variant],
                                n0,
                                variant % 2 ? s->n0_each : NULL};
    for (size_t i = 0; i < BXP_COUNT_OF(s->gains); i++)
        s->gains[i] =
            (bxp_cf32){(float)bxp_random_normal(&random), (float)bxp_random_normal(&random)};
    for (size_t i = 0; i < MOST_LLRS; i++)
        s->priors[i] = (float)((i % 7 ? 4 : 1e5) * bxp_random_normal(&random));
    for (size_t i = 0; i < VECTORS; i++) {
        s->n0_each[i] = n0 * (float)(0.5 + bxp_random_uniform(&random));
        const unsigned label = bxp_random_below(&random, 1U << s->constellation.bits);
        for (size_t antenna = 0; antenna < antennas; antenna++) {
            double complex y = gain_at(s, i, antenna) * widen(s->constellation.points[label]);
            y += sqrtf(n0) * bxp_random_normal(&random) * cexp(7 * I * bxp_random_uniform(&random));
            s->samples[i * antennas + antenna] = (bxp_cf32){(float)creal(y), (float)cimag(y)};
        }
    }
}

static double brute_force(const scene *s, const float *priors, size_t index, bool exact)
{
    const unsigned bits = s->constellation.bits, antennas = s->settings.receive_antennas;
    const size_t vector = index / bits;
    double sides[2] = {-INFINITY, -INFINITY};
    for (unsigned label = 0; label < 1U << bits; label++) {
        double metric = 0;
        for (size_t antenna = 0; antenna < antennas; antenna++) {
            const double complex miss = widen(s->samples[vector * antennas + antenna]) -
                                        gain_at(s, vector, antenna) * standard_point(label, bits);
            metric -=
                creal(miss * conj(miss)) / (s->seen.n0_each ? s->n0_each[vector] : s->seen.n0);
        }
        for (unsigned bit = 0; priors && bit < bits; bit++)
            if (bit != index % bits)
                metric += sign_of(label, bit, bits) * priors[vector * bits + bit] / 2;
        double *side = &sides[sign_of(label, index % bits, bits) < 0];
        *side = fmax(*side, metric) + (exact ? log1p(exp(-fabs(*side - metric))) : 0);
    }
    return sides[0] - sides[1];
}

/* Checks that the levels agree to the bit, and gives the number of LLRs. */
static size_t detect(const scene *s, const float *priors, float *llrs)
{
    const size_t count = VECTORS * s->constellation.bits;
    bxp_error error;
    for (int level = 0; testing_use_simd_level(level); level++) {
        bxp_detector *detector = testing_created(bxp_detector_create(&s->settings, &error), &error);
        float output[MOST_LLRS + 1];
        output[count] = 42;
        assert_int_equal(bxp_detector_bits(detector, VECTORS), count);
        assert_int_equal(bxp_detector_load(detector, &s->seen, &error), BXP_OK);
        bxp_detector_run(detector, priors, output);
        assert_true(output[count] == 42);
        if (level)
            assert_memory_equal(output, llrs, count * sizeof *llrs);
        memcpy(llrs, output, count * sizeof *llrs);
        bxp_detector_destroy(detector);
    }
    return count;
}

static void matches_brute_force(void **state)
{
    (void)state;
    static const float noises[] = {2, 0.05F, 0.002F};
    for (size_t m = 0; m < BXP_COUNT_OF(names); m++) {
        for (int choice = 0; choice < 48; choice++) {
            const bool exact = choice & 1;
            const float n0 = noises[choice / 16];
            scene s;
            draw_scene(&s, names[m], exact ? "app" : "max-log", choice / 4 % 4, n0);
            const float *priors = choice & 2 ? s.priors : NULL;
            float llrs[MOST_LLRS] = {0};
            /* Metrics are of the order of 30 / n0, and a float holds 7 digits of them. */
            for (size_t i = 0, count = detect(&s, priors, llrs); i < count; i++)
                assert_near(llrs[i], brute_force(&s, priors, i, exact), 1e-4 + 3e-5 / n0);
        }
    }
}

static void any_input_gives_finite_output(void **state)
{
    (void)state;
    static const float odd[] = {NAN, INFINITY, -INFINITY, 0, 3e38F, -3e38F, 1e-44F};
    const size_t odds = BXP_COUNT_OF(odd);
    for (size_t m = 0; m < BXP_COUNT_OF(names); m++) {
        for (size_t choice = 0; choice < 8 * odds; choice++) {
            scene s;
            draw_scene(&s, names[m], "app", (int)choice % 4, 1);
            s.seen.n0 = odd[choice / 8];
            for (size_t i = 0; i < VECTORS; i++) {
                s.samples[i].re = s.priors[2 * i] = odd[i % odds];
                s.gains[i].im = odd[i / 3 % odds];
                s.n0_each[i] = odd[(i + choice) % odds];
            }
            s.samples[0].im = NAN;
            float llrs[MOST_LLRS] = {0};
            for (size_t i = 0, count = detect(&s, choice & 4 ? s.priors : NULL, llrs); i < count;
                 i++)
                assert_between(llrs[i], -1e6, 1e6);
            for (size_t bit = 0; !(choice & 4) && bit < s.constellation.bits; bit++)
                assert_near(llrs[bit], 0, 1e-6);
        }
    }
}

static void no_noise_gives_sure_bits(void **state)
{
    (void)state;
    for (size_t m = 0; m < BXP_COUNT_OF(names); m++) {
        for (int variant = 0; variant < 4; variant++) {
            scene s, nearly;
            draw_scene(&s, names[m], "app", variant, 0);
            draw_scene(&nearly, names[m], "app", variant, 1e-9F);
            float llrs[MOST_LLRS] = {0};
            for (size_t i = 0, count = detect(&s, NULL, llrs); i < count; i++)
                assert_near(llrs[i], copysign(1e6, brute_force(&nearly, NULL, i, false)), 0);
        }
    }
}

static void refuses_what_it_cannot_do(void **state)
{
    (void)state;
    bxp_error error;
    scene s;
    draw_scene(&s, "16qam", "best", 3, 1);
    assert_null(bxp_detector_create(&s.settings, &error));
    assert_contains(error.message, "max-log");
    s.settings.detector = NULL;
    s.settings.max_vectors = VECTORS - 1;
    bxp_detector *detector = testing_created(bxp_detector_create(&s.settings, &error), &error);
    assert_int_equal(bxp_detector_load(detector, &s.seen, &error), BXP_ERROR_LIMIT);
    s.seen.vectors = 1;
    s.seen.channel = NULL;
    assert_int_equal(bxp_detector_load(detector, &s.seen, &error), BXP_ERROR_INVALID);
    assert_contains(error.message, "needs its channel");
    bxp_detector_destroy(detector);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(maps_every_label_to_its_standard_point),
        cmocka_unit_test(expected_symbols_match_enumeration),
        cmocka_unit_test(matches_brute_force),
        cmocka_unit_test(any_input_gives_finite_output),
        cmocka_unit_test(no_noise_gives_sure_bits),
        cmocka_unit_test(refuses_what_it_cannot_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
