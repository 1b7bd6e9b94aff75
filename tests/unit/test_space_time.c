/* Dispersion matrices, frame layout and channel estimation, against closed forms and brute force.
 */
#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include <boxplus/channel.h>

#include "core/cf32.h"
#include "core/random.h"
#include "detect/detector.h"
#include "detect/space_time/estimator.h"
#include "support/testing.h"

enum { VECTORS = 108, MOST_BITS = 16 * VECTORS };

static double complex wide(bxp_cf32 value)
{
    return CMPLX(value.re, value.im);
}

static void golden_determinant_never_falls_below_a_fifth(void **state)
{
    (void)state;
    bxp_dispersion code;
    assert_int_equal(bxp_dispersion_init(&code, "golden", 2, NULL), BXP_OK);
    double least = INFINITY;
    for (int number = 0; number < 390625; number++) { /* Gaussian integers with parts to +-2 */
        float parts[8];
        for (int i = 0, rest = number; i < 8; i++, rest /= 5)
            parts[i] = (float)(rest % 5 - 2);
        bxp_cf32 s[4];
        bxp_dispersion_spread(&code, (const bxp_cf32 *)parts, s);
        if (number != 390625 / 2)
            least = fmin(least, cabs(wide(s[0]) * wide(s[3]) - wide(s[1]) * wide(s[2])));
    }
    assert_near(least * least, 0.2, 1e-5);
}

static void three_antenna_matrices_are_unitary(void **state)
{
    (void)state;
    bxp_dispersion code;
    assert_int_equal(bxp_dispersion_init(&code, "ld-3x1", 3, NULL), BXP_OK);
    for (size_t axis = 0; axis < 8; axis++)
        for (size_t pair = 0; pair < 9; pair++) {
            double complex sum = 0;
            for (size_t use = 0; use < 4; use++)
                sum += conj(wide(code.axes[axis][use][pair / 3])) *
                       wide(code.axes[axis][use][pair % 3]);
            assert_near(cabs(sum - (pair / 3 == pair % 3)), 0, 1e-6);
        }
}

/* One frame over a quasi-static channel, and a detector for it. */
typedef struct scene {
    bxp_detector *detector;
    const bxp_modulator *modulator;
    bxp_channel *channel;
    bxp_random random;
    size_t bit_count, blocks;
    uint8_t bits[MOST_BITS];
    float certain[MOST_BITS], llrs[MOST_BITS];
    bxp_cf32 symbols[3 * VECTORS];
    bxp_observation seen;
} scene;

static scene *create(bxp_detector_settings settings)
{
    scene *s = testing_allocate(1, sizeof *s);
    bxp_error error;
    settings.size = sizeof settings;
    settings.receive_antennas = 2;
    settings.max_vectors = VECTORS;
    s->detector = testing_created(bxp_detector_create(&settings, &error), &error);
    s->modulator = s->detector->modulator;
    bxp_channel_settings channel;
    bxp_channel_defaults(&channel, sizeof channel);
    channel.channel = "quasi-static";
    channel.transmit_antennas = settings.transmit_antennas;
    channel.receive_antennas = 2;
    channel.vectors = VECTORS;
    s->channel = testing_created(bxp_channel_create(&channel, &error), &error);
    s->random = bxp_random_seeded(1, 0);
    s->bit_count = bxp_detector_bits(s->detector, VECTORS);
    s->blocks = s->bit_count / s->modulator->block_bits;
    assert_int_equal(bxp_modulator_vectors(s->modulator, s->bit_count), VECTORS);
    return s;
}

static void destroy(scene *s)
{
    bxp_detector_destroy(s->detector);
    bxp_channel_destroy(s->channel);
    free(s);
}

static void send_frame(scene *s, double n0)
{
    bxp_random_bits(&s->random, s->bits, s->bit_count);
    for (size_t i = 0; i < s->bit_count; i++)
        s->certain[i] = s->bits[i] ? -1000 : 1000;
    s->modulator->kind->map(s->modulator, s->bits, s->blocks, s->symbols);
    s->seen = *bxp_channel_pass(s->channel, s->symbols, n0);
}

static void detect(scene *s, const bxp_observation *seen, const float *priors, float *llrs)
{
    assert_int_equal(bxp_detector_load(s->detector, seen, NULL), BXP_OK);
    bxp_detector_run(s->detector, priors, llrs);
}

static void assert_all_right(const scene *s, size_t from)
{
    for (size_t i = from; i < s->bit_count; i++)
        assert_true(s->llrs[i] * s->certain[i] > 0);
}

static void least_squares_error_is_noise_over_pilot_energy(void **state)
{
    (void)state;
    const struct {
        const char *pilots;
        double energy; /* from each antenna; a corner of 16-QAM has 1.8 */
    } cases[] = {{"7", 7}, {"12,pattern=turns", 4 * 1.8}};
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        scene *s = create((bxp_detector_settings){
            .modulation = "16qam", .transmit_antennas = 3, .pilots = cases[i].pilots});
        double error = 0;
        for (int frame = 0; frame < 1000; frame++) {
            send_frame(s, 0.5);
            bxp_cf32 found[6];
            bxp_estimate_channel(s->modulator, 2, &s->seen, s->blocks, NULL, found);
            for (size_t entry = 0; entry < 6; entry++)
                error += pow(cabs(wide(found[entry]) - wide(s->seen.channel[entry])), 2) / 6000;
        }
        assert_near(error * cases[i].energy / 0.5, 1, 0.05);
        destroy(s);
    }
}

typedef struct sums {
    double complex cross[2][2], gram[2][2]; /* y s^H and s s^H */
} sums;

static void add(sums *to, double weight, const bxp_cf32 *sent, const bxp_cf32 *got, size_t vectors)
{
    for (size_t v = 0; v < 2 * vectors; v += 2)
        for (size_t i = 0; i < 4; i++) {
            to->cross[i / 2][i % 2] += weight * wide(got[v + i / 2]) * conj(wide(sent[v + i % 2]));
            to->gram[i / 2][i % 2] += weight * wide(sent[v + i / 2]) * conj(wide(sent[v + i % 2]));
        }
}

static void solve(const sums *from, bxp_cf32 *matrix)
{
    const double complex(*g)[2] = from->gram, determinant = g[0][0] * g[1][1] - g[0][1] * g[1][0];
    for (size_t i = 0; i < 4; i++) {
        const size_t own = i % 2, other = 1 - own;
        const double complex *row = from->cross[i / 2];
        const double complex h =
            (row[own] * g[other][other] - row[other] * g[other][own]) / determinant;
        matrix[i] = (bxp_cf32){(float)creal(h), (float)cimag(h)};
    }
}

/* Adds one block, averaged over every word that it may carry. */
static void add_block(const scene *s, size_t block, const bxp_cf32 *matrix, const float *priors,
                      sums *to)
{
    const bxp_dispersion *code = &bxp_space_time_of(s->modulator)->code;
    const size_t bits = s->modulator->block_bits;
    const bxp_cf32 *got = s->seen.samples + 2 * (4 + block * code->uses);
    bxp_cf32 sent[256][4];
    double weights[256], total = 0;
    for (size_t word = 0; word < (size_t)1 << bits; word++) {
        uint8_t label[8];
        double cost = 0;
        for (size_t i = 0; i < bits; i++) {
            label[i] = word >> i & 1;
            cost += label[i] ? priors[block * bits + i] : 0;
        }
        bxp_cf32 points[4];
        bxp_constellation_map(&s->modulator->constellation, label, code->symbols, points);
        bxp_dispersion_spread(code, points, sent[word]);
        for (size_t i = 0; i < 2 * (size_t)code->uses; i++) {
            const bxp_cf32 *row = matrix + i % 2 * 2, *x = sent[word] + i / 2 * 2;
            const double complex clean = wide(row[0]) * wide(x[0]) + wide(row[1]) * wide(x[1]);
            cost += pow(cabs(wide(got[i]) - clean), 2) / s->seen.n0;
        }
        total += weights[word] = exp(-cost);
    }
    for (size_t word = 0; word < (size_t)1 << bits; word++)
        add(to, weights[word] / total, sent[word], got, code->uses);
}

/* Its LLRs are those of a detector that is told the result of one step by brute force. */
static void check_em_step(const char *stbc, const char *modulation, const char *detector)
{
    bxp_detector_settings settings = {.detector = detector,
                                      .modulation = modulation,
                                      .transmit_antennas = 2,
                                      .stbc = stbc,
                                      .pilots = "4"};
    scene *s = create(settings);
    settings.estimator = "known";
    scene *told = create(settings);
    send_frame(s, 1);
    float priors[MOST_BITS] = {0};
    for (size_t i = 0; i < s->bit_count; i++)
        priors[i] = (float)bxp_random_normal(&s->random);
    sums all = {0};
    bxp_cf32 matrix[4];
    add(&all, 1, s->symbols, s->seen.samples, 4);
    solve(&all, matrix);
    for (size_t block = 0; block < s->blocks; block++)
        add_block(s, block, matrix, priors, &all);
    solve(&all, matrix);
    s->seen.channel = NULL;
    detect(s, &s->seen, priors, s->llrs);
    s->seen.channel = matrix;
    detect(told, &s->seen, priors, told->llrs);
    for (size_t i = 0; i < s->bit_count; i++)
        assert_near(s->llrs[i], told->llrs[i], 3e-3);
    destroy(s);
    destroy(told);
}

static void em_step_matches_brute_force(void **state)
{
    (void)state;
    check_em_step(NULL, "16qam", "app");
    check_em_step(NULL, "qpsk", "map-lsd:16");
    check_em_step("golden", "qpsk", "app");
    check_em_step("golden", "bpsk", "ml-lsd:16");
    check_em_step("alamouti", "qpsk", NULL);
    check_em_step("alamouti", "bpsk", NULL);
}

/* Doubling a vector's samples, gains and deviation tells nothing new. */
static void noise_may_differ_within_a_block(void **state)
{
    (void)state;
    scene *s = create(
        (bxp_detector_settings){.modulation = "16qam", .transmit_antennas = 2, .stbc = "alamouti"});
    send_frame(s, 0.5);
    detect(s, &s->seen, NULL, s->llrs);
    bxp_cf32 samples[2 * VECTORS], matrices[4 * VECTORS];
    float noises[VECTORS], llrs[MOST_BITS];
    for (size_t i = 0; i < BXP_COUNT_OF(matrices); i++) {
        const float scale = i / 4 % 3 ? 1 : 2;
        matrices[i] = bxp_scaled(s->seen.channel[i % 4], scale);
        samples[i / 2] = bxp_scaled(s->seen.samples[i / 2], scale);
        noises[i / 4] = 0.5F * scale * scale;
    }
    const bxp_observation uneven = {sizeof uneven, samples, VECTORS, matrices, 1, 0, noises};
    detect(s, &uneven, NULL, llrs);
    for (size_t i = 0; i < s->bit_count; i++)
        assert_near(llrs[i], s->llrs[i], 3e-3);
    destroy(s);
}

static void a_lost_sample_spoils_only_its_block(void **state)
{
    (void)state;
    const char *const codes[] = {"alamouti", "golden"};
    for (size_t i = 0; i < BXP_COUNT_OF(codes); i++) {
        scene *s = create((bxp_detector_settings){
            .transmit_antennas = 2, .stbc = codes[i], .pilots = "4,every=36"});
        send_frame(s, 1e-4);
        bxp_cf32 samples[2 * VECTORS];
        for (size_t j = 0; j < BXP_COUNT_OF(samples); j++)
            samples[j] = j == 1 || j == 8 ? (bxp_cf32){NAN, INFINITY} : s->seen.samples[j];
        const bxp_observation seen = {.size = sizeof seen, .samples = samples, .vectors = VECTORS};
        detect(s, &seen, NULL, s->llrs);
        for (size_t bit = 0; bit < s->modulator->block_bits; bit++)
            assert_near(s->llrs[bit], 0, 1e-6);
        assert_all_right(s, s->modulator->block_bits);
        destroy(s);
    }
}

static void expected_symbols_run_from_noise_to_those_sent(void **state)
{
    (void)state;
    scene *s = create((bxp_detector_settings){
        .modulation = "16qam", .transmit_antennas = 2, .stbc = "golden", .pilots = "2,every=50"});
    send_frame(s, 1);
    bxp_cf32 means[2 * VECTORS];
    float variances[2 * VECTORS];
    s->modulator->kind->expect(s->modulator, s->certain, s->blocks, means, variances);
    for (size_t i = 0; i < BXP_COUNT_OF(means); i++)
        assert_near(cabs(wide(means[i]) - wide(s->symbols[i])) + variances[i], 0, 1e-5);
    s->modulator->kind->expect(s->modulator, s->llrs, s->blocks, means, variances);
    for (size_t i = 0; i < BXP_COUNT_OF(means); i++)
        assert_near(variances[i], i / 2 % 50 >= 2, 1e-5);
    destroy(s);
}

/* A matched filter for two QPSK symbols in four samples, which suffices behind Alamouti's code. */
static void run_matched_filter(void *state, const bxp_observation *seen, const float *priors,
                               float *extrinsic)
{
    (void)state, (void)priors;
    for (size_t i = 0; i < 2 * seen->vectors; i++) {
        const bxp_cf32 *matrix = seen->channel + i / 2 * seen->channel_span * 8;
        bxp_cf32 sum = {0, 0};
        for (size_t row = 0; row < 4; row++)
            bxp_add_product(&sum, bxp_conjugate(matrix[2 * row + i % 2]),
                            seen->samples[i / 2 * 4 + row]);
        extrinsic[2 * i] = sqrtf(8) * sum.re / seen->n0;
        extrinsic[2 * i + 1] = sqrtf(8) * sum.im / seen->n0;
    }
}

static void a_custom_detector_sees_the_equivalent_channel(void **state)
{
    (void)state;
    const bxp_detector_ops ops = {.size = sizeof ops, .run = run_matched_filter};
    bxp_detector_settings settings = {.transmit_antennas = 2, .stbc = "alamouti", .pilots = "4"};
    scene *usual = create(settings);
    settings.custom = &ops;
    scene *s = create(settings);
    send_frame(s, 1);
    detect(s, &s->seen, NULL, s->llrs);
    detect(usual, &s->seen, NULL, usual->llrs);
    for (size_t i = 0; i < s->bit_count; i++)
        assert_near(s->llrs[i], usual->llrs[i], 1e-3);
    destroy(s);
    destroy(usual);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(golden_determinant_never_falls_below_a_fifth),
        cmocka_unit_test(three_antenna_matrices_are_unitary),
        cmocka_unit_test(least_squares_error_is_noise_over_pilot_energy),
        cmocka_unit_test(em_step_matches_brute_force),
        cmocka_unit_test(noise_may_differ_within_a_block),
        cmocka_unit_test(a_lost_sample_spoils_only_its_block),
        cmocka_unit_test(expected_symbols_run_from_noise_to_those_sent),
        cmocka_unit_test(a_custom_detector_sees_the_equivalent_channel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
