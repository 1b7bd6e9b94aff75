/* The engine on a user's trellis: against brute force, and against its reference on long frames. */
#include <math.h>
#include <string.h>

#include <boxplus/trellis.h>

#include "core/random.h"
#include "support/simd_levels.h"
#include "support/testing.h"

enum { MOST_BRANCHES = 256, MOST_SAMPLES = 3, MOST_STEPS = 5000, MOST_BITS = 4 * MOST_STEPS };

typedef struct trial {
    bxp_trellis_settings settings;
    uint32_t next_state[MOST_BRANCHES];
    bxp_cf32 outputs[MOST_BRANCHES * MOST_SAMPLES], samples[MOST_STEPS * MOST_SAMPLES];
    bxp_observation observation;
    size_t steps, bits;
    uint8_t sent[MOST_BITS];
    float priors[MOST_BITS];
    bxp_random random;
} trial;

typedef struct outcome {
    float llrs[MOST_BITS + 1];
    uint8_t bits[MOST_BITS + 1];
} outcome;

static float normal(trial *t, double deviation)
{
    return (float)(deviation * bxp_random_normal(&t->random));
}

static trial *random_trellis(unsigned states, unsigned input_bits, unsigned samples)
{
    trial *t = testing_allocate(1, sizeof *t);
    t->random = bxp_random_seeded(states, input_bits);
    bxp_trellis_defaults(&t->settings, sizeof t->settings);
    t->settings.states = states;
    t->settings.input_bits = input_bits;
    t->settings.samples = samples;
    t->settings.next_state = t->next_state;
    t->settings.outputs = t->outputs;
    t->settings.max_steps = MOST_STEPS;
    for (unsigned branch = 0; branch < states << input_bits; branch++)
        t->next_state[branch] = bxp_random_below(&t->random, states);
    for (unsigned i = 0; i < (states << input_bits) * samples; i++)
        t->outputs[i] = (bxp_cf32){normal(t, 0.7), normal(t, 0.7)};
    return t;
}

/* The (171, 133) code of constraint length 7, as two BPSK samples a step. */
static trial *convolutional_code(void)
{
    trial *t = random_trellis(64, 1, 2);
    for (unsigned branch = 0; branch < 128; branch++) {
        t->next_state[branch] = branch % 64;
        t->outputs[2 * branch] = (bxp_cf32){__builtin_parity(branch & 0117) ? -1 : 1, 0};
        t->outputs[2 * branch + 1] = (bxp_cf32){__builtin_parity(branch & 0155) ? -1 : 1, 0};
    }
    return t;
}

/* Gives the state that it ends in. */
static int send(trial *t, size_t steps, float n0, double prior_deviation)
{
    const bxp_trellis_settings *s = &t->settings;
    t->steps = steps, t->bits = steps * s->input_bits;
    bxp_random_bits(&t->random, t->sent, t->bits);
    uint32_t state = 0;
    for (size_t step = 0; step < steps; step++) {
        uint32_t branch = state;
        for (size_t i = step * s->input_bits; i < (step + 1) * s->input_bits; i++) {
            branch = branch << 1 | t->sent[i];
            t->priors[i] = normal(t, prior_deviation);
        }
        for (size_t d = 0; d < s->samples; d++) {
            const bxp_cf32 point = t->outputs[branch * s->samples + d];
            t->samples[step * s->samples + d] = (bxp_cf32){point.re + normal(t, sqrt(n0 / 2.0)),
                                                           point.im + normal(t, sqrt(n0 / 2.0))};
        }
        state = t->next_state[branch];
    }
    t->observation =
        (bxp_observation){sizeof t->observation, t->samples, steps * s->samples, .n0 = n0};
    return (int)state;
}

static outcome *run(trial *t, bool reference)
{
    bxp_error error;
    t->settings.reference = reference;
    bxp_trellis *trellis = testing_created(bxp_trellis_create(&t->settings, &error), &error);
    outcome *result = testing_allocate(1, sizeof *result);
    result->llrs[t->bits] = result->bits[t->bits] = 99;
    assert_int_equal(bxp_trellis_detect(trellis, &t->observation, t->priors, result->llrs, NULL),
                     BXP_OK);
    assert_int_equal(bxp_trellis_viterbi(trellis, &t->observation, t->priors, result->bits, NULL),
                     BXP_OK);
    assert_true(result->llrs[t->bits] == 99 && result->bits[t->bits] == 99);
    bxp_trellis_destroy(trellis);
    return result;
}

/* The word's first bit is its most significant. */
static double path_metric(const trial *t, uint32_t state, uint32_t word)
{
    const bxp_trellis_settings *s = &t->settings;
    double metric = 0;
    for (size_t bit = 0; bit < t->bits; bit++)
        metric -= (word >> (t->bits - 1 - bit) & 1) * (double)t->priors[bit];
    for (size_t step = 0; step < t->steps; step++) {
        const uint32_t input = word >> (t->steps - 1 - step) * s->input_bits;
        const uint32_t branch = state << s->input_bits | input % (1U << s->input_bits);
        for (size_t d = 0; d < s->samples; d++) {
            const bxp_cf32 y = t->samples[step * s->samples + d],
                           x = t->outputs[branch * s->samples + d];
            metric -= (pow(y.re - x.re, 2) + pow(y.im - x.im, 2)) / t->observation.n0;
        }
        state = t->next_state[branch];
    }
    return s->end_state < 0 || state == (uint32_t)s->end_state ? metric : -INFINITY;
}

static void check_by_brute_force(trial *t)
{
    double odds[16][2] = {{0}}, best = -INFINITY;
    uint32_t best_word = 0;
    for (uint32_t start = 0; start < (t->settings.start_state < 0 ? t->settings.states : 1);
         start++)
        for (uint32_t word = 0; word < 1U << t->bits; word++) {
            const double metric = path_metric(t, start, word);
            if (metric > best)
                best = metric, best_word = word;
            for (size_t bit = 0; bit < t->bits; bit++)
                odds[bit][word >> (t->bits - 1 - bit) & 1] += exp(metric);
        }
    for (int level = 0; testing_use_simd_level(level); level++)
        for (int reference = 0; reference <= !level; reference++) {
            outcome *result = run(t, reference);
            for (size_t bit = 0; bit < t->bits; bit++) {
                const double llr = log(odds[bit][0] / odds[bit][1]) - t->priors[bit];
                assert_near(result->llrs[bit],
                            fmax(fmin(llr, BXP_TRELLIS_LLR_LIMIT), -BXP_TRELLIS_LLR_LIMIT), 1e-3);
                assert_int_equal(result->bits[bit], best_word >> (t->bits - 1 - bit) & 1);
            }
            free(result);
        }
}

static void random_trellises_agree_with_brute_force(void **state)
{
    (void)state;
    static const unsigned shapes[][4] = {{1, 2, 1, 4}, {2, 1, 1, 1}, {2, 1, 2, 11}, {5, 2, 3, 5},
                                         {7, 3, 1, 3}, {3, 5, 2, 2}, {1, 8, 1, 1},  {37, 1, 1, 8}};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        trial *t = random_trellis(shapes[i][0], shapes[i][1], shapes[i][2]);
        const int end = send(t, shapes[i][3], 0.8F, 1);
        check_by_brute_force(t);
        t->settings.end_state = end;
        check_by_brute_force(t);
        t->settings.start_state = BXP_TRELLIS_ANY_STATE;
        check_by_brute_force(t);
        free(t);
    }
}

static void windows_agree_with_the_whole_frame(void **state)
{
    (void)state;
    static const size_t lengths[] = {17, 64, 65, 1000, 4099};
    trial *t = random_trellis(6, 2, 1);
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
        t->settings.end_state = send(t, lengths[i], 0.5F, 1);
        outcome *whole = run(t, true), *first = run(t, false);
        for (size_t bit = 0; bit < t->bits; bit++)
            assert_near(first->llrs[bit], whole->llrs[bit], 1e-3);
        assert_memory_equal(first->bits, whole->bits, t->bits);
        for (int level = 0; testing_use_simd_level(level); level++) {
            outcome *result = run(t, false);
            assert_memory_equal(result->llrs, first->llrs, t->bits * sizeof(float));
            assert_memory_equal(result->bits, first->bits, t->bits);
            free(result);
        }
        free(whole);
        free(first);
    }
    free(t);
}

/* At Eb/N0 = 2 dB this code's bit error rate is known to be about 5e-3. */
static void a_convolutional_code_has_its_known_error_rate(void **state)
{
    (void)state;
    trial *t = convolutional_code();
    double by_viterbi = 0, by_llrs = 0;
    enum { FRAMES = 16 };
    for (int frame = 0; frame < FRAMES; frame++) {
        send(t, MOST_STEPS, 2 * powf(10, -0.2F), 0);
        outcome *result = run(t, false);
        for (size_t bit = 0; bit < t->bits; bit++) {
            by_viterbi += result->bits[bit] != t->sent[bit];
            by_llrs += (result->llrs[bit] < 0) != t->sent[bit];
        }
        free(result);
    }
    assert_between(by_viterbi / (FRAMES * MOST_STEPS), 3e-3, 8e-3);
    assert_between(by_llrs / (FRAMES * MOST_STEPS), 3e-3, 8e-3);
    free(t);
}

static void missing_samples_puncture_a_code(void **state)
{
    (void)state;
    trial *t = convolutional_code();
    t->settings.end_state = send(t, 600, 0.05F, 0);
    for (size_t i = 3; i < t->observation.vectors; i += 4)
        t->samples[i].re = i % 8 == 3 ? NAN : INFINITY;
    for (int reference = 0; reference < 2; reference++) {
        outcome *result = run(t, reference);
        assert_memory_equal(result->bits, t->sent, t->bits);
        for (size_t bit = 0; bit < t->bits; bit++)
            assert_true((t->sent[bit] ? -1 : 1) * result->llrs[bit] > 20);
        free(result);
    }
    free(t);
}

static void assert_refused(const bxp_trellis_settings *settings, bxp_status status,
                           const char *part)
{
    bxp_error error;
    assert_null(bxp_trellis_create(settings, &error));
    assert_int_equal(error.status, status);
    assert_contains(error.message, part);
}

static void bad_trellises_are_refused(void **state)
{
    (void)state;
    trial *t = convolutional_code();
    bxp_trellis_settings s = t->settings;
    assert_refused(NULL, BXP_ERROR_INVALID, "states must be from 1 to 4096, not 0");
    s.states = 4096, s.input_bits = 5;
    assert_refused(&s, BXP_ERROR_LIMIT, "branches must be from 2 to 65536, not 131072");
    s = t->settings, s.end_state = -2;
    assert_refused(&s, BXP_ERROR_INVALID, "end_state must be from -1 to 63, not -2");
    s = t->settings, s.outputs = NULL;
    assert_refused(&s, BXP_ERROR_INVALID, "needs next_state and outputs");
    t->outputs[255].im = NAN;
    assert_refused(&t->settings, BXP_ERROR_INVALID, "outputs must be from -1000 to 1000, not nan");
    t->next_state[127] = 64;
    assert_refused(&t->settings, BXP_ERROR_INVALID, "next_state[127] must be below its 64 states");
    free(t);
}

static void bad_observations_are_refused(void **state)
{
    (void)state;
    trial *t = convolutional_code();
    send(t, 11, 1, 0);
    t->settings.max_steps = 10;
    bxp_error error;
    bxp_trellis *trellis = testing_created(bxp_trellis_create(&t->settings, &error), &error);
    assert_int_equal(bxp_trellis_viterbi(trellis, &t->observation, NULL, t->sent, &error),
                     BXP_ERROR_LIMIT);
    assert_contains(error.message, "11 steps, but max_steps is 10");
    t->observation.vectors = 7;
    assert_int_equal(bxp_trellis_detect(trellis, &t->observation, NULL, t->priors, &error),
                     BXP_ERROR_INVALID);
    assert_contains(error.message, "whole steps of 2 samples, not 7");
    assert_int_equal(bxp_trellis_detect(trellis, NULL, NULL, t->priors, NULL), BXP_ERROR_INVALID);
    t->observation.vectors = 0;
    assert_int_equal(bxp_trellis_detect(trellis, &t->observation, NULL, NULL, NULL), BXP_OK);
    bxp_trellis_destroy(trellis);
    free(t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_trellises_agree_with_brute_force),
        cmocka_unit_test(windows_agree_with_the_whole_frame),
        cmocka_unit_test(a_convolutional_code_has_its_known_error_rate),
        cmocka_unit_test(missing_samples_puncture_a_code),
        cmocka_unit_test(bad_trellises_are_refused),
        cmocka_unit_test(bad_observations_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
