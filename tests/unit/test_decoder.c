/* What decoder.h promises. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/decoder.h>

#include "code/code.h"
#include "core/memory.h"
#include "core/random.h"
#include "support/testing.h"

static const char *const decoders[] = {"fast:bits=8", "fast:bits=16", "exact", "amin",
                                       "min-sum:scale=0.8,schedule=flooding"};
enum { CYCLIC, RANDOM_GRAPH };
static const char *const layouts[] = {"wifi:n=648,rate=1/2", "ira:k=300,rate=1/2,dv=4"};

/* Random frames after a BPSK channel, and a decoder for them. */
typedef struct trial {
    bxp_pool pool;
    bxp_code *code;
    bxp_decoder *decoder;
    size_t n, k, frames;
    uint8_t *information, *sent, *decoded;
    float *llrs, *soft, *other;
    bxp_frame_result *results;
} trial;

static bxp_decoder *make_decoder(const bxp_code *code, const char *spec, unsigned batch)
{
    bxp_error error;
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    settings.decoder = spec;
    settings.iterations = 30;
    settings.batch = batch;
    return testing_created(bxp_decoder_create(code, &settings, &error), &error);
}

static trial start(const char *code, const char *decoder, size_t frames, double ebn0_db)
{
    bxp_error error;
    trial t = {.code = testing_created(bxp_code_create(code, &error), &error), .frames = frames};
    t.decoder = make_decoder(t.code, decoder, 0);
    t.n = bxp_code_n(t.code), t.k = bxp_code_k(t.code);
    t.information = bxp_pool_allocate(&t.pool, frames, t.k);
    t.decoded = bxp_pool_allocate(&t.pool, frames, t.k);
    t.sent = bxp_pool_allocate(&t.pool, frames, t.n);
    t.llrs = bxp_pool_allocate(&t.pool, frames * t.n, sizeof(float));
    t.soft = bxp_pool_allocate(&t.pool, frames * t.n, sizeof(float));
    t.other = bxp_pool_allocate(&t.pool, frames * t.n, sizeof(float));
    t.results = bxp_pool_allocate(&t.pool, frames, sizeof *t.results);
    assert_false(t.pool.failed);

    bxp_random random = bxp_random_seeded(7, 0);
    bxp_encoder *encoder = testing_created(bxp_encoder_create(t.code, &error), &error);
    bxp_random_bits(&random, t.information, frames * t.k);
    for (size_t frame = 0; frame < frames; frame++)
        bxp_encoder_encode(encoder, t.information + frame * t.k, t.sent + frame * t.n);
    bxp_encoder_destroy(encoder);
    const double mean = 4.0 * t.k / t.n * pow(10, ebn0_db / 10);
    for (size_t i = 0; i < frames * t.n; i++)
        t.llrs[i] =
            (float)((t.sent[i] ? -mean : mean) + sqrt(2 * mean) * bxp_random_normal(&random));
    return t;
}

static void finish(trial *t)
{
    bxp_decoder_destroy(t->decoder);
    bxp_code_destroy(t->code);
    bxp_pool_free(&t->pool);
}

static size_t count_frame_errors(trial *t)
{
    bxp_decoder_decode(t->decoder, t->llrs, t->frames, t->decoded, t->results);
    size_t errors = 0;
    for (size_t frame = 0; frame < t->frames; frame++)
        errors += memcmp(t->decoded + frame * t->k, t->information + frame * t->k, t->k) != 0;
    return errors;
}

static void for_each_decoder(void (*check)(const char *code, const char *decoder))
{
    for (size_t c = 0; c < BXP_COUNT_OF(layouts); c++)
        for (size_t d = 0; d < BXP_COUNT_OF(decoders); d++)
            check(layouts[c], decoders[d]);
}

/* An LDGM code whose bits have one check each is a forest, where sum-product is exact. */
static void exact_gives_the_true_marginals_on_a_tree(void **state)
{
    (void)state;
    enum { K = 10, N = 13 };
    trial t = start("ldgm:k=10,n=13,dv=1", "exact", 1, 0);
    bxp_encoder *encoder = bxp_encoder_create(t.code, NULL);
    double chance[N][2] = {{0}};
    for (unsigned message = 0; message < 1U << K; message++) {
        uint8_t bits[K], word[N];
        for (int i = 0; i < K; i++)
            bits[i] = message >> i & 1;
        bxp_encoder_encode(encoder, bits, word);
        double metric = 0;
        for (int i = 0; i < N; i++)
            metric -= word[i] * t.llrs[i];
        for (int i = 0; i < N; i++)
            chance[i][word[i]] += exp(metric);
    }
    bxp_decoder_decode(t.decoder, t.llrs, 1, t.decoded, NULL);
    bxp_decoder_posterior(t.decoder, t.soft);
    bxp_decoder_extrinsic(t.decoder, t.other);
    for (int i = 0; i < N; i++) {
        assert_near(t.soft[i], log(chance[i][0] / chance[i][1]), 1e-5);
        assert_near(t.other[i], log(chance[i][0] / chance[i][1]) - t.llrs[i], 1e-5);
    }
    bxp_encoder_destroy(encoder);
    finish(&t);
}

static bool satisfies_checks(const bxp_code *code, const float *posteriors)
{
    uint8_t *word = testing_allocate(code->graph.variables, 1);
    for (size_t i = 0; i < code->n; i++)
        word[code->sent[i]] = posteriors[i] < 0;
    bool satisfied = true;
    for (uint32_t check = 0; check < code->graph.checks; check++) {
        uint8_t parity = 0;
        for (uint32_t i = code->graph.check_start[check]; i < code->graph.check_start[check + 1];
             i++)
            parity ^= word[code->graph.edge_variable[i]];
        satisfied &= !parity;
    }
    free(word);
    return satisfied;
}

static void check_flag(const char *code, const char *decoder)
{
    trial t = start(code, decoder, 24, 1.2);
    size_t converged = 0;
    for (size_t frame = 0; frame < t.frames; frame++) {
        bxp_decoder_decode(t.decoder, t.llrs + frame * t.n, 1, t.decoded, t.results);
        bxp_decoder_posterior(t.decoder, t.soft);
        assert_int_equal(t.results->converged, satisfies_checks(t.code, t.soft));
        converged += t.results->converged;
    }
    assert_between(converged, 1, t.frames - 1);
    finish(&t);
}

static void converged_means_that_every_check_holds(void **state)
{
    (void)state;
    for_each_decoder(check_flag);
    check_flag("ira:k=320,rate=1/2,z=40,dv=4", "fast");
    check_flag("ccsds:n=512,k=256", "fast");
}

static void check_odd_inputs(const char *code, const char *decoder)
{
    trial t = start(code, decoder, 6, 3);
    const float sizes[] = {INFINITY, FLT_MAX, 1e9F, 0, NAN, FLT_TRUE_MIN};
    for (size_t i = 0; i < t.frames * t.n; i++) {
        t.llrs[i] = t.sent[i] ? -sizes[i / t.n] : sizes[i / t.n];
        if (i % 11 == 3)
            t.llrs[i] = NAN;
        if (i % t.n == 40)
            t.llrs[i] = -t.llrs[i]; /* certain, and wrong */
    }
    count_frame_errors(&t);
    assert_memory_equal(t.decoded, t.information, 3 * t.k);
    for (size_t frame = 0; frame < t.frames; frame++) {
        assert_int_equal(t.results[frame].converged, frame < 3);
        bxp_decoder_decode(t.decoder, t.llrs + frame * t.n, 1, t.decoded, NULL);
        bxp_decoder_extrinsic(t.decoder, t.soft);
        for (size_t i = 0; i < t.n; i++)
            assert_true(isfinite(t.soft[i]));
    }
    finish(&t);
}

static void zero_huge_infinite_and_nan_inputs_are_safe(void **state)
{
    (void)state;
    for_each_decoder(check_odd_inputs);
}

static void a_frame_does_not_depend_on_its_batch(void **state)
{
    (void)state;
    for (size_t d = 0; d < BXP_COUNT_OF(decoders); d++) {
        trial t = start(layouts[RANDOM_GRAPH], decoders[d], 70, 1.5);
        count_frame_errors(&t);
        bxp_decoder *alone = make_decoder(t.code, decoders[d], 1);
        assert_int_equal(bxp_decoder_batch(alone), 1);
        for (size_t frame = 0; frame < t.frames; frame += 3) {
            bxp_frame_result result;
            bxp_decoder_decode(alone, t.llrs + frame * t.n, 1, t.information, &result);
            assert_memory_equal(t.information, t.decoded + frame * t.k, t.k);
            assert_int_equal(result.iterations, t.results[frame].iterations);
            assert_int_equal(result.converged, t.results[frame].converged);
        }
        bxp_decoder_destroy(alone);
        finish(&t);
    }
}

static void check_resuming(const char *code, const char *decoder)
{
    trial t = start(code, decoder, 3, 2.5);
    const size_t frames = BXP_MIN(t.frames, bxp_decoder_batch(t.decoder));
    bxp_decoder_decode(t.decoder, t.llrs, frames, t.decoded, NULL);
    bxp_decoder_extrinsic(t.decoder, t.soft);

    /* An update with the same LLRs changes nothing. */
    bxp_decoder_load(t.decoder, t.llrs, frames);
    for (int i = 0; i < 30 && !bxp_decoder_iterate(t.decoder, 1, NULL); i++)
        bxp_decoder_update(t.decoder, t.llrs);
    bxp_decoder_extrinsic(t.decoder, t.other);
    assert_memory_equal(t.soft, t.other, frames * t.n * sizeof(float));

    /* One with better LLRs rescues frames that were stuck, and leaves the extrinsic part alone. */
    for (size_t i = 0; i < frames * t.n; i++)
        t.other[i] = i % 2 ? t.llrs[i] : 0;
    bxp_decoder_load(t.decoder, t.other, frames);
    assert_false(bxp_decoder_iterate(t.decoder, 5, NULL));
    bxp_decoder_extrinsic(t.decoder, t.soft);
    bxp_decoder_update(t.decoder, t.llrs);
    bxp_decoder_extrinsic(t.decoder, t.other);
    for (size_t i = 0; i < frames * t.n; i++)
        assert_near(t.other[i], t.soft[i], 1e-4);
    assert_true(bxp_decoder_iterate(t.decoder, 30, t.results));
    assert_true(t.results[0].iterations > 5);
    bxp_decoder_information(t.decoder, t.decoded);
    assert_memory_equal(t.decoded, t.information, frames * t.k);
    finish(&t);
}

static void decoding_resumes_between_detector_passes(void **state)
{
    (void)state;
    for_each_decoder(check_resuming);
}

/* The same noise, scaled: `fast` with 0.1 dB in hand must lose no more frames than `exact`. */
static void fast_is_within_a_tenth_of_a_decibel_of_exact(void **state)
{
    (void)state;
    const struct {
        const char *code;
        double ebn0_db;
    } points[] = {{"wifi:n=1944,rate=1/2", 0.9},   {"wifi:n=1944,rate=5/6", 2.8},
                  {"ccsds:n=2048,k=1024", 0.9},    {"nr:bg=2,z=64", -0.3},
                  {"scldgm:k=2048,rate=1/2", 0.6}, {"ira:k=1000,rate=1/2,dv=4", 1.1}};
    for (size_t i = 0; i < BXP_COUNT_OF(points); i++) {
        trial exact = start(points[i].code, "exact", 64, points[i].ebn0_db);
        trial fast = start(points[i].code, "fast", 64, points[i].ebn0_db + 0.1);
        const size_t exact_errors = count_frame_errors(&exact);
        const size_t fast_errors = count_frame_errors(&fast);
        if (exact_errors < 8 || exact_errors > 56 || fast_errors > exact_errors)
            fail_msg("%s: exact lost %zu of 64 frames, and fast %zu", points[i].code, exact_errors,
                     fast_errors);
        finish(&exact);
        finish(&fast);
    }
}

static void bad_settings_are_named(void **state)
{
    (void)state;
    const char *const faults[][2] = {{"quick", "unknown decoder 'quick'"},
                                     {"fast:bits=12", "one of 8, 16"},
                                     {"fast:schedule=flooding", "one of layered"},
                                     {"min-sum:scale=2", "scale must be"},
                                     {"exact:offset=1", "unknown setting 'offset'"}};
    bxp_error error;
    bxp_code *code = testing_created(bxp_code_create(layouts[CYCLIC], &error), &error);
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    for (size_t i = 0; i < BXP_COUNT_OF(faults); i++) {
        settings.decoder = faults[i][0];
        assert_null(bxp_decoder_create(code, &settings, &error));
        assert_contains(error.message, faults[i][1]);
    }
    assert_null(bxp_decoder_create(code, &(bxp_decoder_settings){0}, &error));
    assert_contains(error.message, "_defaults");
    bxp_code_destroy(code);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_gives_the_true_marginals_on_a_tree),
        cmocka_unit_test(converged_means_that_every_check_holds),
        cmocka_unit_test(zero_huge_infinite_and_nan_inputs_are_safe),
        cmocka_unit_test(a_frame_does_not_depend_on_its_batch),
        cmocka_unit_test(decoding_resumes_between_detector_passes),
        cmocka_unit_test(fast_is_within_a_tenth_of_a_decibel_of_exact),
        cmocka_unit_test(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
