/* The built-in trellis detectors on long frames. tests/cli compares them with brute force. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <boxplus/channel.h>

#include "core/random.h"
#include "link/link.h"
#include "support/simd_levels.h"
#include "support/testing.h"

enum { VECTORS = 701, MOST_BITS = 4 * VECTORS };

static const struct system {
    const char *modulation, *channel, *detector; /* the last ends so that a key may follow */
} systems[] = {
    {"de-bpsk", "awgn", "coherent:"},
    {"de-16qam", "clarke:0.01,known=yes", "coherent:"},
    {"de-qpsk", "unknown-phase", "noncoherent:"},
    {"de-8psk", "unknown-phase", "noncoherent:4,"},
    {"de-qpsk", "phase-noise:10", "markov:level=estimate,"},
    {"de-bpsk", "clarke:0.01", "markov:"},
    {"de-qpsk", "phase-noise:5", "multi-trellis:2,"},
    {"de-qpsk", "clarke:0.005", "multi-trellis:1,"},
    {"de-qpsk", "phase-noise:5", "finite-memory:2,"},
    {"de-bpsk", "clarke:0.01", "finite-memory:4,"},
    {"16qam", "isi:2+1", "equaliser:"},
    {"qpsk", "isi:1+j+0.5", "equaliser:"},
    {"de-qpsk", "isi:2+1", "viterbi:"},
};

typedef struct frame {
    const struct system *system;
    size_t bits;
    uint8_t sent[MOST_BITS];
    float priors[MOST_BITS];
    bxp_cf32 samples[VECTORS];
    bxp_observation observation;
    bxp_channel *channel;
} frame;

static frame *send(const struct system *system, double n0)
{
    bxp_error error;
    frame *f = testing_allocate(1, sizeof *f);
    bxp_modulator *modulator =
        testing_created(bxp_modulator_create(system->modulation, 1, &error), &error);
    bxp_random random = bxp_random_seeded(5, 0);
    f->system = system;
    f->bits = bxp_modulator_bits(modulator, VECTORS);
    bxp_random_bits(&random, f->sent, f->bits);
    for (size_t i = 0; i < f->bits; i++)
        f->priors[i] = (float)((f->sent[i] ? -0.5 : 0.5) + bxp_random_normal(&random));
    modulator->kind->map(modulator, f->sent, f->bits / modulator->block_bits, f->samples);
    bxp_modulator_destroy(modulator);

    const bxp_channel_settings settings = {sizeof settings, system->channel, 1, 1, VECTORS, 1};
    f->channel = testing_created(bxp_channel_create(&settings, &error), &error);
    f->observation = *bxp_channel_pass(f->channel, f->samples, n0);
    f->observation.samples = memcpy(f->samples, f->observation.samples, sizeof f->samples);
    return f;
}

static void discard(frame *f)
{
    bxp_channel_destroy(f->channel);
    free(f);
}

static bxp_detector *create(const struct system *system, const char *engine)
{
    char spec[100];
    snprintf(spec, sizeof spec, "%sengine=%s", system->detector, engine);
    const bxp_detector_settings settings = {
        sizeof settings, spec, system->modulation, 1, 1, VECTORS, .channel = system->channel};
    bxp_error error;
    return testing_created(bxp_detector_create(&settings, &error), &error);
}

static void run(bxp_detector *detector, const frame *f, float *llrs)
{
    assert_int_equal(bxp_detector_load(detector, &f->observation, NULL), BXP_OK);
    bxp_detector_run(detector, f->priors, llrs);
}

static void detect(const frame *f, const char *engine, float *llrs)
{
    bxp_detector *detector = create(f->system, engine);
    run(detector, f, llrs);
    bxp_detector_destroy(detector);
}

/* The default overlap may shift an LLR a little, most of all in a deep fade. */
static void every_level_agrees_with_the_reference(void **state)
{
    (void)state;
    static float expected[MOST_BITS], first[MOST_BITS], llrs[MOST_BITS];
    for (size_t i = 0; i < BXP_COUNT_OF(systems); i++) {
        frame *f = send(&systems[i], 0.4);
        detect(f, "reference", expected);
        detect(f, "fast,overlap=200", llrs);
        detect(f, "fast", first);
        double shift = 0;
        for (size_t bit = 0; bit < f->bits; bit++) {
            assert_near(llrs[bit], expected[bit], 2e-3);
            shift += fabsf(first[bit] - expected[bit]) / (double)f->bits;
        }
        assert_between(shift, 0, 0.01);
        for (int level = 0; testing_use_simd_level(level); level++) {
            detect(f, "fast", llrs);
            assert_memory_equal(llrs, first, f->bits * sizeof *llrs);
        }
        discard(f);
    }
}

static void check_extremes(const struct system *system, const char *engine)
{
    static float llrs[MOST_BITS];
    static const double noises[] = {0, 1e-12, 1e-4, 1e5, 1e12, 1e38};
    bxp_detector *detector = create(system, engine);
    for (size_t i = 0; i < BXP_COUNT_OF(noises); i++) {
        frame *f = send(system, noises[i]);
        run(detector, f, llrs);
        double errors = 0, size = 0;
        for (size_t bit = 0; bit < f->bits; bit++) {
            assert_between(llrs[bit], -61, 61);
            errors += (llrs[bit] < 0) != f->sent[bit];
            size += fabsf(llrs[bit]);
        }
        if (noises[i] < 1)
            assert_between(errors / (double)f->bits, 0, 0.03); /* a mix in fading erases a symbol */
        else if (bxp_detector_uses_priors(detector) && !strstr(system->detector, "estimate"))
            assert_between(size / (double)f->bits, 0, 0.1);
        discard(f);
    }
    bxp_detector_destroy(detector);
}

static void extreme_snrs_give_finite_and_sensible_llrs(void **state)
{
    (void)state;
    for (size_t i = 0; i < BXP_COUNT_OF(systems); i++) {
        check_extremes(&systems[i], "fast");
        check_extremes(&systems[i], "reference");
    }
}

static void wild_samples_and_priors_give_finite_llrs(void **state)
{
    (void)state;
    static float llrs[MOST_BITS];
    static const float wild[] = {NAN, INFINITY, -INFINITY, 3e38F, -1e20F, 1e-42F, 0};
    static const float noises[] = {0, 0.3F, -1, NAN, INFINITY};
    for (size_t i = 0; i < 2 * BXP_COUNT_OF(systems); i++) {
        frame *f = send(&systems[i / 2], 0.1);
        bxp_detector *detector = create(f->system, i % 2 ? "reference" : "fast");
        for (size_t j = 0; j < VECTORS / 3; j++) {
            f->samples[3 * j].re = wild[j % BXP_COUNT_OF(wild)];
            f->priors[j] = wild[j % BXP_COUNT_OF(wild)];
            f->priors[VECTORS - j] = f->sent[VECTORS - j] ? 1e6F : -1e6F;
        }
        for (size_t j = 0; j < BXP_COUNT_OF(noises); j++) {
            f->observation.n0 = noises[j];
            run(detector, f, llrs);
            for (size_t bit = 0; bit < f->bits; bit++)
                assert_between(llrs[bit], -61, 61);
        }
        bxp_detector_destroy(detector);
        discard(f);
    }
}

static void the_level_is_estimated_without_gain_or_noise(void **state)
{
    (void)state;
    static float told[MOST_BITS], llrs[MOST_BITS];
    frame *f = send(&(const struct system){"de-qpsk", "phase-noise:10", "markov:"}, 0.3);
    detect(f, "fast", told);
    f->observation.n0 = 0;
    for (size_t i = 0; i < VECTORS; i++)
        f->samples[i] = (bxp_cf32){1e-5F * f->samples[i].re, 1e-5F * f->samples[i].im};
    detect(f, "fast,level=estimate", llrs);
    for (size_t bit = 0; bit < f->bits; bit++)
        assert_near(llrs[bit], told[bit], 0.25 * fabsf(told[bit]) + 0.2);
    discard(f);
}

static void a_batch_shares_one_engine(void **state)
{
    (void)state;
    bxp_link_settings settings;
    bxp_link_defaults(&settings, sizeof settings);
    settings.code = "named:regular,n=600";
    settings.modulation = "de-qpsk";
    settings.channel = "phase-noise:10";
    settings.batch = 64;
    bxp_error error;
    bxp_link *link = testing_created(bxp_link_create(&settings, &error), &error);
    assert_true(link->batch > 1);
    assert_ptr_equal(link->detectors[0]->kind, &bxp_markov_detector);
    assert_ptr_equal(link->detectors[link->batch - 1]->state, link->detectors[0]->state);
    bxp_link_destroy(link);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_level_agrees_with_the_reference),
        cmocka_unit_test(extreme_snrs_give_finite_and_sensible_llrs),
        cmocka_unit_test(wild_samples_and_priors_give_finite_llrs),
        cmocka_unit_test(the_level_is_estimated_without_gain_or_noise),
        cmocka_unit_test(a_batch_shares_one_engine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
