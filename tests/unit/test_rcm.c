/* The RCM check node against brute force, its matrix, and the joint decoder. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/channel.h>

#include "core/random.h"
#include "detect/rcm/check.h"
#include "link/link.h"
#include "support/simd_levels.h"
#include "support/testing.h"

enum { ROWS = 37, STRIDE = 40, LLRS = BXP_RCM_MAX_DEGREE * STRIDE };

typedef struct check_case {
    bxp_rcm_weights weights;
    float samples[ROWS], precisions[ROWS], inputs[LLRS];
} check_case;

static bxp_modulator *create_modulator(const char *spec)
{
    bxp_error error;
    return testing_created(bxp_modulator_create(spec, 1, &error), &error);
}

static double weight_of(const bxp_rcm_weights *weights, size_t edge)
{
    return (edge % 2 ? -1.0 : 1.0) * weights->sizes[edge];
}

static check_case draw_case(const char *spec, double deviation, double llr_size, uint64_t seed)
{
    bxp_modulator *modulator = create_modulator(spec);
    check_case drawn = {.weights = bxp_rcm_of(modulator)->weights};
    bxp_modulator_destroy(modulator);
    bxp_random random = bxp_random_seeded(seed, 0);
    for (size_t row = 0; row < ROWS; row++) {
        double sum = deviation * bxp_random_normal(&random);
        for (size_t edge = 0; edge < drawn.weights.degree; edge++) {
            sum += weight_of(&drawn.weights, edge) * bxp_random_below(&random, 2);
            drawn.inputs[edge * STRIDE + row] = (float)(llr_size * bxp_random_normal(&random));
        }
        drawn.samples[row] = (float)sum;
        drawn.precisions[row] = (float)(0.5 / (deviation * deviation));
    }
    return drawn;
}

static void run_check(bxp_rcm_check *check, const check_case *given, float *outputs)
{
    void *scratch = bxp_allocate(bxp_rcm_scratch_bytes(&given->weights), 1);
    assert_non_null(scratch);
    memset(outputs, 0, LLRS * sizeof *outputs);
    check(
        &(bxp_rcm_rows){&given->weights, ROWS, given->samples, given->precisions, STRIDE, scratch},
        given->inputs, outputs);
    free(scratch);
}

static double enumerate(const check_case *given, size_t row, size_t wanted)
{
    double totals[2] = {0, 0};
    for (unsigned bits = 0; bits < 1U << given->weights.degree; bits++) {
        double miss = given->samples[row], cost = 0;
        for (size_t edge = 0; edge < given->weights.degree; edge++) {
            miss -= (bits >> edge & 1) * weight_of(&given->weights, edge);
            cost += edge != wanted && bits >> edge & 1 ? given->inputs[edge * STRIDE + row] : 0;
        }
        totals[bits >> wanted & 1] += exp(-cost - given->precisions[row] * miss * miss);
    }
    return log(totals[0] / totals[1]);
}

static const char *const shapes[] = {"rcm:k=64,rows=1", "rcm:k=64,rows=1,weights=5",
                                     "rcm:k=64,rows=1,weights=7+1+1",
                                     "rcm:k=64,rows=1,weights=1+1+2+2+4"};

static void the_check_node_agrees_with_brute_force(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * BXP_COUNT_OF(shapes); i++) {
        const check_case given = draw_case(shapes[i / 2], i % 2 ? 0.9 : 3, 2, i);
        float reference[LLRS], fast[LLRS];
        run_check(bxp_rcm_check_reference, &given, reference);
        run_check(bxp_rcm_check_fast(), &given, fast);
        for (size_t at = 0; at < given.weights.degree * STRIDE; at++) {
            const double exact =
                at % STRIDE < ROWS ? enumerate(&given, at % STRIDE, at / STRIDE) : 0;
            assert_near(reference[at], exact, 1e-4);
            assert_near(fast[at], exact, 1e-4);
        }
    }
}

static void every_level_follows_the_reference_to_the_extremes(void **state)
{
    (void)state;
    const double deviations[] = {1e-6, 0.1, 1, 1e3}, sizes[] = {0, 8, 60, 1e30};
    for (size_t i = 0; i < 32; i++) {
        const char *widest = "rcm:k=64,rows=1,weights=1+2+3+4+5+6+7+8+9+10+11+12+13+14+15+135";
        const check_case given =
            draw_case(i < 16 ? shapes[0] : widest, deviations[i % 4], sizes[i / 4 % 4], i);
        float reference[LLRS], first[LLRS], fast[LLRS];
        run_check(bxp_rcm_check_reference, &given, reference);
        for (int level = 0; testing_use_simd_level(level); level++) {
            run_check(bxp_rcm_check_fast(), &given, level ? fast : first);
            if (level)
                assert_memory_equal(fast, first, sizeof fast);
        }
        for (size_t at = 0; at < LLRS; at++) {
            assert_near(first[at], reference[at], 1e-4);
            assert_near(first[at], 0, BXP_RCM_LLR_LIMIT + 1e-3);
        }
    }
}

/* The paper's table: in layer i, block j of the columns has the weight d[table[i][j]]. */
static void the_matrix_is_the_papers_and_grows_by_rows(void **state)
{
    (void)state;
    static const unsigned table[4][4] = {{4, 8, 2, 3}, {2, 3, 4, 8}, {8, 4, 3, 2}, {3, 2, 8, 4}};
    bxp_modulator *whole = create_modulator("rcm:k=80,rows=50");
    bxp_modulator *part = create_modulator("rcm:k=80,rows=23");
    const bxp_rcm *rcm = bxp_rcm_of(whole);
    unsigned meetings[5][80] = {{0}};
    uint64_t hash = 0;
    for (size_t edge = 0; edge < 8; edge++) {
        for (size_t row = 0; row < 50; row++) {
            const uint32_t column = rcm->columns[edge * 50 + row];
            assert_int_equal(rcm->weights.sizes[edge], table[row / 10 % 4][column / 20]);
            assert_int_equal(++meetings[row / 10][column], 1);
            hash = bxp_hash(hash, column);
        }
        assert_memory_equal(bxp_rcm_of(part)->columns + edge * 23, rcm->columns + edge * 50,
                            23 * sizeof(uint32_t));
    }
    assert_int_equal(hash, 0x18cd5fdf6b1a9400); /* two radios must agree on it */
    bxp_modulator_destroy(whole);
    bxp_modulator_destroy(part);
}

static bxp_link *create_link(const char *code, const char *modulation)
{
    bxp_link_settings settings;
    bxp_link_defaults(&settings, sizeof settings);
    settings.code = code;
    settings.modulation = modulation;
    bxp_error error;
    return testing_created(bxp_link_create(&settings, &error), &error);
}

/* Rows of one layer make a tree, so one pass is exact. It also finds the mean energy. */
static void one_layer_gives_the_exact_posteriors_of_a_biased_source(void **state)
{
    (void)state;
    enum { K = 13, VECTORS = 2 };
    const double p0 = 0.8;
    bxp_link *link = create_link("uncoded:k=13", "rcm:rows=3,weights=1+3,p0=0.8");
    const bxp_cf32 samples[VECTORS] = {{0.9F, -0.4F}, {-1.3F, 0.2F}};
    const bxp_cf32 gains[VECTORS] = {{0.3F, 1.1F}, {-0.7F, 0.2F}};
    const float n0[VECTORS] = {0.3F, 0.5F};
    double totals[K][2] = {{0}}, energy = 0;
    for (unsigned word = 0; word < 1U << K; word++) {
        uint8_t bits[K];
        bxp_cf32 s[VECTORS];
        double weight = 1, metric = 0;
        for (size_t i = 0; i < K; i++) {
            bits[i] = word >> i & 1;
            weight *= bits[i] ? 1 - p0 : p0;
        }
        bxp_link_transmit(link, bits, s);
        for (size_t i = 0; i < VECTORS; i++) {
            energy += weight * (s[i].re * s[i].re + s[i].im * s[i].im) / VECTORS;
            const double re = samples[i].re - (gains[i].re * s[i].re - gains[i].im * s[i].im);
            const double im = samples[i].im - (gains[i].re * s[i].im + gains[i].im * s[i].re);
            metric -= (re * re + im * im) / n0[i];
        }
        for (size_t i = 0; i < K; i++)
            totals[i][bits[i]] += weight * exp(metric);
    }
    assert_near(energy, 1, 1e-5);
    const bxp_observation seen = {sizeof seen, samples, VECTORS, gains, 1, .n0_each = n0};
    float llrs[K];
    assert_int_equal(bxp_detector_load(link->detectors[0], &seen, NULL), BXP_OK);
    for (int pass = 0; pass < 3; pass++) {
        bxp_detector_run(link->detectors[0], NULL, llrs);
        for (size_t i = 0; i < K; i++)
            assert_near(llrs[i], log(totals[i][0] / totals[i][1]), 1e-4);
    }
    bxp_link_destroy(link);
}

/* Gives the iterations that it took to converge on `later`, after failing on the first part. */
static unsigned extend(bxp_link *link, const bxp_observation *later, const uint8_t *sent, bool keep)
{
    uint8_t received[2048];
    bxp_frame_result first, second;
    bxp_observation early = *later;
    early.vectors = 330;
    assert_int_equal(bxp_link_receive(link, &early, 1, received, &first, NULL), BXP_OK);
    assert_false(first.converged);
    assert_int_equal(first.iterations, 100);
    assert_memory_not_equal(received, sent, sizeof received);
    assert_int_equal(keep ? bxp_link_resume(link, later, received, &second, NULL)
                          : bxp_link_receive(link, later, 1, received, &second, NULL),
                     BXP_OK);
    assert_true(second.converged);
    assert_memory_equal(received, sent, sizeof received);
    return second.iterations - (keep ? first.iterations : 0);
}

static void more_symbols_finish_a_frame_and_keep_what_was_learnt(void **state)
{
    (void)state;
    static const char *const codes[] = {"uncoded:k=2048", "ldgm:k=2048,n=2080,dv=2"};
    for (size_t i = 0; i < BXP_COUNT_OF(codes); i++) {
        bxp_link *link = create_link(codes[i], "rcm:rate=2");
        uint8_t sent[2048];
        bxp_cf32 symbols[1024];
        bxp_random random = bxp_random_seeded(3, 0);
        bxp_random_bits(&random, sent, sizeof sent);
        assert_int_equal(bxp_link_vectors(link), 1024);
        bxp_link_transmit(link, sent, symbols);
        const bxp_channel_settings settings = {sizeof settings, "rayleigh", 1, 1, 1024, 1};
        bxp_error error;
        bxp_channel *channel = testing_created(bxp_channel_create(&settings, &error), &error);
        bxp_observation seen = *bxp_channel_pass(channel, symbols, 0.004);
        seen.vectors = 640;
        assert_true(extend(link, &seen, sent, true) < extend(link, &seen, sent, false));

        seen.vectors = 1025;
        assert_int_equal(bxp_link_receive(link, &seen, 1, sent, NULL, &error), BXP_ERROR_INVALID);
        assert_contains(error.message, "has 1024 vectors");
        bxp_channel_destroy(channel);
        bxp_link_destroy(link);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_check_node_agrees_with_brute_force),
        cmocka_unit_test(every_level_follows_the_reference_to_the_extremes),
        cmocka_unit_test(the_matrix_is_the_papers_and_grows_by_rows),
        cmocka_unit_test(one_layer_gives_the_exact_posteriors_of_a_biased_source),
        cmocka_unit_test(more_symbols_finish_a_frame_and_keep_what_was_learnt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
