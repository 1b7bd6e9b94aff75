/* Multilevel coding, IDMA and the binary channels, and what they and RCM ask of a link. */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/channel.h>

#include "core/random.h"
#include "link/link.h"
#include "support/testing.h"

static const char LEVELS[] =
    "ldpc:n=648,dv=3,dc=4; wifi:n=648,rate=3/4; ldpc:n=648,dv=3,dc=9,girth=4";

static bxp_detector *create_detector(const char *modulation, const char *channel, unsigned receive)
{
    bxp_detector_settings settings;
    bxp_detector_defaults(&settings, sizeof settings);
    settings.modulation = modulation;
    settings.channel = channel;
    settings.receive_antennas = receive;
    bxp_error error;
    return testing_created(bxp_detector_create(&settings, &error), &error);
}

static bxp_link *create_link(const char *code, const char *modulation, const bxp_detector_ops *ops)
{
    bxp_link_settings settings;
    bxp_link_defaults(&settings, sizeof settings);
    settings.code = code;
    settings.modulation = modulation;
    settings.custom_detector = ops;
    bxp_error error;
    return testing_created(bxp_link_create(&settings, &error), &error);
}

static void detect(bxp_detector *detector, const bxp_observation *seen, const float *priors,
                   float *llrs)
{
    assert_int_equal(bxp_detector_load(detector, seen, NULL), BXP_OK);
    bxp_detector_run(detector, priors, llrs);
}

static void draw_samples(bxp_random *random, bxp_cf32 *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        samples[i].re = (float)(0.7 * bxp_random_normal(random));
        samples[i].im = (float)(0.7 * bxp_random_normal(random));
    }
}

static double complex widen(bxp_cf32 z)
{
    return CMPLX(z.re, z.im);
}

/* Bit i of `levels` is level i's. For QAM the levels take turns between the axes. */
static double complex natural_point(unsigned levels, unsigned bits)
{
    if (bits == 3)
        return cexp(I * M_PI / 4 * levels);
    double axes[2] = {0, 0};
    for (unsigned i = 0; i < bits; i++)
        axes[i % 2] += (levels >> i & 1 ? -1 : 1) * (1 << i / 2);
    return CMPLX(axes[0], axes[1]) * sqrt(1.5 / ((1 << bits) - 1));
}

static void a_level_sums_over_the_points_that_agree_with_those_before(void **state)
{
    (void)state;
    static const char *const names[] = {
        [2] = "mlc-qpsk", "mlc-8psk", "mlc-16qam", [6] = "mlc-64qam", [8] = "mlc-256qam"};
    bxp_random random = bxp_random_seeded(1, 0);
    for (unsigned bits = 2; bits <= 8; bits += bits < 4 ? 1 : 2) {
        bxp_detector *detector = create_detector(names[bits], NULL, 1);
        for (unsigned trial = 0; trial < 10 * bits; trial++) {
            const unsigned level = trial % bits, decided = bxp_random_below(&random, 1U << level);
            bxp_cf32 sample;
            draw_samples(&random, &sample, 1);
            float priors[8] = {0}, llrs[8];
            for (unsigned i = 0; i < level; i++)
                priors[i] = decided >> i & 1 ? -BXP_LLR_LIMIT : BXP_LLR_LIMIT;
            detect(detector, &(bxp_observation){sizeof(bxp_observation), &sample, 1, .n0 = 0.2F},
                   level ? priors : NULL, llrs);
            double totals[2] = {0, 0};
            for (unsigned rest = 0; rest < 1U << (bits - level); rest++) {
                const double miss =
                    cabs(widen(sample) - natural_point(rest << level | decided, bits));
                totals[rest & 1] += exp(-miss * miss / 0.2);
            }
            assert_near(llrs[level], log(totals[0] / totals[1]), 2e-4);
        }
        bxp_detector_destroy(detector);
    }
}

/* Says weakly that every bit is 0, and checks what it is told. */
static void spy(void *state, const bxp_observation *seen, const float *priors, float *llrs)
{
    unsigned *passes = state;
    assert_true((priors != NULL) == (*passes % 3 > 0));
    for (size_t i = 0; i < 3 * seen->vectors; i++) {
        if (priors)
            assert_near(priors[i], i % 3 < *passes % 3 ? BXP_LLR_LIMIT : 0, 0);
        llrs[i] = 1;
    }
    ++*passes;
}

static void each_stage_hears_hard_decisions_from_the_earlier_ones_only(void **state)
{
    (void)state;
    unsigned passes = 0;
    const bxp_detector_ops ops = {sizeof ops, &passes, .uses_priors = true, .run = spy};
    bxp_link *link = create_link(LEVELS, "mlc-8psk", &ops);
    const bxp_cf32 samples[648] = {{0}};
    const bxp_observation seen = {sizeof seen, samples, 648, .n0 = 1};
    uint8_t bits[3 * 648];
    bxp_frame_result result;
    assert_int_equal(bxp_link_receive(link, &seen, 1, bits, &result, NULL), BXP_OK);
    bxp_link_expected_symbols(link, 0, (bxp_cf32[648]){{0}}, NULL);
    assert_int_equal(bxp_link_resume(link, &seen, bits, &result, NULL), BXP_OK);
    assert_int_equal(passes, 6);
    assert_int_equal(result.iterations, 3);
    bxp_link_destroy(link);
}

enum { USERS = 50, VECTORS = 13, ANTENNAS = 2 };

typedef struct crowd {
    size_t users, width, antennas;
    bxp_cf32 samples[VECTORS * ANTENNAS], gains[VECTORS * ANTENNAS * USERS];
    float priors[VECTORS * USERS * 2], llrs[VECTORS * USERS * 2];
} crowd;

static const float CROWD_N0 = 0.6F;

static void detect_crowd(crowd *c, double prior_size, uint64_t seed)
{
    bxp_random random = bxp_random_seeded(seed, 0);
    draw_samples(&random, c->samples, BXP_COUNT_OF(c->samples));
    draw_samples(&random, c->gains, BXP_COUNT_OF(c->gains));
    for (size_t i = 0; i < BXP_COUNT_OF(c->priors); i++)
        c->priors[i] = (float)(prior_size * bxp_random_normal(&random));
    char name[32];
    snprintf(name, sizeof name, "idma-%s:users=%zu", c->width == 1 ? "bpsk" : "qpsk", c->users);
    bxp_detector *detector = create_detector(name, NULL, (unsigned)c->antennas);
    const bxp_observation seen = {sizeof seen, c->samples, VECTORS, c->gains, 1, CROWD_N0, NULL};
    detect(detector, &seen, c->priors, c->llrs);
    bxp_detector_destroy(detector);
}

/* What a 0 in this bit adds to a sample, where samples count through vectors and antennas. */
static double complex signature(const crowd *c, size_t sample, size_t bit)
{
    return widen(c->gains[sample * c->users + bit / c->width]) * (bit % c->width ? I : 1) /
           sqrt((double)c->width);
}

static double cancel_one_by_one(const crowd *c, size_t sample, size_t wanted)
{
    const size_t bits = c->users * c->width;
    const double complex own = signature(c, sample, wanted), turn = conj(own) / cabs(own);
    double left = creal(turn * widen(c->samples[sample])), variance = CROWD_N0 / 2;
    for (size_t bit = 0; bit < bits; bit++) {
        const double mean = tanh(c->priors[sample / c->antennas * bits + bit] / 2.0);
        const double along = bit == wanted ? 0 : creal(turn * signature(c, sample, bit));
        left -= along * mean;
        variance += along * along * (1 - mean * mean);
    }
    return 2 * cabs(own) * left / variance;
}

static void cancellation_agrees_with_a_sum_over_the_other_users(void **state)
{
    (void)state;
    static const size_t counts[] = {1, 3, 4, USERS};
    for (size_t i = 0; i < 16; i++) {
        crowd c = {.users = counts[i % 4], .width = 1 + i / 4 % 2, .antennas = 1 + i / 8};
        detect_crowd(&c, 3, i);
        const size_t bits = c.users * c.width;
        for (size_t at = 0; at < VECTORS * bits; at++) {
            double expected = 0;
            for (size_t antenna = 0; antenna < c.antennas; antenna++)
                expected += cancel_one_by_one(&c, at / bits * c.antennas + antenna, at % bits);
            assert_near(c.llrs[at], expected, 2e-4);
        }
    }
}

/* Where the others are certain, the Gaussian model of them is no approximation. */
static void cancellation_of_known_users_agrees_with_brute_force(void **state)
{
    (void)state;
    enum { BITS = 6 };
    crowd c = {.users = 3, .width = 2, .antennas = 2};
    detect_crowd(&c, 1e9, 7);
    for (size_t at = 0; at < (size_t)VECTORS * BITS; at++) {
        const size_t vector = at / BITS;
        double totals[2] = {0, 0};
        for (unsigned word = 0; word < 1U << BITS; word++) {
            double weight = 1;
            for (size_t bit = 0; bit < BITS; bit++)
                weight *=
                    bit == at % BITS || (word >> bit & 1) == (c.priors[vector * BITS + bit] < 0);
            for (size_t sample = 2 * vector; sample < 2 * vector + 2; sample++) {
                double complex miss = widen(c.samples[sample]);
                for (size_t bit = 0; bit < BITS; bit++)
                    miss -= (word >> bit & 1 ? -1 : 1) * signature(&c, sample, bit);
                weight *= exp(-cabs(miss) * cabs(miss) / CROWD_N0);
            }
            totals[word >> at % BITS & 1] += weight;
        }
        assert_near(c.llrs[at], log(totals[0] / totals[1]), 2e-4);
    }
}

static void binary_channels_give_the_odds_that_they_show(void **state)
{
    (void)state;
    enum { COUNT = 4096, FRAMES = 40 };
    static const char *const specs[] = {"bsc:0.1", "bec:0.3", "bac:0.05,t=3", "z:0.2"};
    static bxp_cf32 symbols[COUNT];
    static float llrs[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        symbols[i].re = i % 2 ? -1 : 1;
    for (size_t kind = 0; kind < BXP_COUNT_OF(specs); kind++) {
        const bxp_channel_settings settings = {sizeof settings, specs[kind], 1, 1, COUNT, 1};
        bxp_error error;
        bxp_channel *channel = testing_created(bxp_channel_create(&settings, &error), &error);
        bxp_detector *detector = create_detector("bpsk", specs[kind], 1);
        double counts[3][2] = {{0}}, given[3] = {0}, doubt = 0, information;
        for (int frame = 0; frame < FRAMES; frame++) {
            const bxp_observation *seen = bxp_channel_pass(channel, symbols, 1);
            detect(detector, seen, NULL, llrs);
            for (size_t i = 0; i < COUNT; i++) {
                const int output = 1 + (int)seen->samples[i].re;
                counts[output][i % 2]++;
                given[output] = llrs[i];
                doubt += log2(1 + exp(-symbols[i].re * (double)llrs[i])) / (COUNT * FRAMES);
            }
        }
        for (size_t output = 0; output < 3; output++)
            if (counts[output][0] + counts[output][1] > 0)
                assert_near(1 / (1 + exp(given[output])),
                            counts[output][1] / (counts[output][0] + counts[output][1]), 0.01);
        assert_true(bxp_channel_is_binary(channel, NULL, &information));
        assert_near(information, 1 - doubt, 0.01);
        bxp_detector_destroy(detector);
        bxp_channel_destroy(channel);
    }
}

static void long_blocks_stay_finite(void **state)
{
    (void)state;
    enum { COUNT = 4096, MOST_BITS = 10 * COUNT };
    static const char *const modulations[] = {"mlc-64qam", "idma-qpsk:users=5",
                                              "rcm:k=16384,parities=192,rows=8000,p0=0.95"};
    const float noises[] = {0, 1e-38F, 1e-9F, 1e30F, INFINITY, NAN, -1};
    const float odd_values[] = {INFINITY, -INFINITY, NAN, 3e38F, 0};
    static bxp_cf32 samples[COUNT], gains[5 * COUNT];
    static float priors[MOST_BITS], llrs[MOST_BITS];
    bxp_random random = bxp_random_seeded(2, 0);
    draw_samples(&random, samples, COUNT);
    draw_samples(&random, gains, BXP_COUNT_OF(gains));
    for (size_t i = 0; i < 100; i++) {
        samples[40 * i].re = priors[37 * i] = odd_values[i % 5];
        gains[33 * i] = (bxp_cf32){odd_values[i % 5], 0};
    }
    for (size_t kind = 0; kind < BXP_COUNT_OF(modulations); kind++) {
        bxp_detector *detector = create_detector(modulations[kind], NULL, 1);
        for (size_t i = 0; i < 2 * BXP_COUNT_OF(noises); i++) {
            const bxp_observation seen = {sizeof seen, samples,       COUNT, i % 2 ? gains : NULL,
                                          1,           noises[i / 2], NULL};
            detect(detector, &seen, priors, llrs);
            bxp_detector_run(detector, priors, llrs);
            float largest = 0;
            for (size_t bit = 0; bit < bxp_detector_bits(detector, COUNT); bit++)
                largest = isnan(llrs[bit]) ? INFINITY : fmaxf(largest, fabsf(llrs[bit]));
            assert_between(largest, 0, noises[i / 2] < INFINITY && noises[i / 2] >= 0 ? 1e6 : 3);
        }
        bxp_detector_destroy(detector);
    }
}

/* Frames of a batch, of which the first is lost in noise. */
static void cross(const char *code, const char *modulation, const char *model, double n0)
{
    bxp_link *original = create_link(code, modulation, NULL);
    bxp_error error;
    bxp_link *link = testing_created(bxp_link_clone(original, &error), &error);
    const size_t frames = BXP_MIN(bxp_link_batch(link), 3), k = bxp_link_information_bits(link);
    const unsigned users = bxp_link_transmit_antennas(link);
    const size_t count = bxp_link_vectors(link) * users;
    uint8_t *sent = testing_allocate(frames, k), *received = testing_allocate(frames, k);
    bxp_cf32 *symbols = testing_allocate(2 * count, sizeof *symbols), *means = symbols + count;
    float *variances = testing_allocate(count, sizeof *variances);
    bxp_random random = bxp_random_seeded(5, 0);
    bxp_random_bits(&random, sent, frames * k);
    bxp_channel *channels[3];
    bxp_observation seen[3];
    bxp_frame_result results[3];
    for (size_t i = 0; i < frames; i++) {
        const bxp_channel_settings settings = {sizeof settings, model, users, 1, count / users, i};
        channels[i] = testing_created(bxp_channel_create(&settings, &error), &error);
        bxp_link_transmit(original, sent + i * k, symbols);
        seen[i] = *bxp_channel_pass(channels[i], symbols, i == 0 && frames > 1 ? 1e3 : n0);
    }
    assert_int_equal(bxp_link_receive(link, seen, frames, received, results, NULL), BXP_OK);
    for (size_t i = 0; i < frames; i++) {
        assert_int_equal(results[i].converged, i > 0 || frames == 1);
        assert_int_equal(memcmp(received + i * k, sent + i * k, k) == 0, results[i].converged);
        bxp_channel_destroy(channels[i]);
    }
    bxp_link_expected_symbols(link, frames - 1, means, variances);
    double miss = 0, spread = 0;
    for (size_t i = 0; i < count; i++) {
        miss += pow(cabs(widen(means[i]) - widen(symbols[i])), 2) / (double)count;
        spread += variances[i] / (double)count;
    }
    assert_between(miss, 0, 0.1);
    assert_between(spread, 0, 0.2);
    free(sent), free(received), free(symbols), free(variances);
    bxp_link_destroy(link);
    bxp_link_destroy(original);
}

static void frames_cross_each_kind_of_link(void **state)
{
    (void)state;
    cross(LEVELS, "mlc-8psk", "awgn", 0.1);
    cross("wifi:n=648,rate=1/2;wifi:n=648,rate=1/2;ldpc:n=648,dv=3,dc=6;uncoded:k=648", "mlc-16qam",
          "awgn", 0.02);
    cross("ldpc:n=200,dv=3,dc=6,repeat=400", "idma-qpsk:users=3", "rayleigh", 0.2);
    cross("wifi:n=648,rate=1/2,repeat=1296", "idma-bpsk:users=3", "awgn", 0.2);
    cross("ldpc:n=96,dv=3,dc=6,repeat=2400", "idma-bpsk:users=50", "rayleigh", 1);
    cross("ldgm:k=500,n=521,dv=1", "rcm:rows=400,weights=1+1+2+2+4+4", "awgn", 0.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_level_sums_over_the_points_that_agree_with_those_before),
        cmocka_unit_test(each_stage_hears_hard_decisions_from_the_earlier_ones_only),
        cmocka_unit_test(cancellation_agrees_with_a_sum_over_the_other_users),
        cmocka_unit_test(cancellation_of_known_users_agrees_with_brute_force),
        cmocka_unit_test(binary_channels_give_the_odds_that_they_show),
        cmocka_unit_test(long_blocks_stay_finite),
        cmocka_unit_test(frames_cross_each_kind_of_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
