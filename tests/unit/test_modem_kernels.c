/* Each kernel of the waveforms against its definition in double precision, at every SIMD level. */
#include <math.h>
#include <string.h>

#include "core/random.h"
#include "radio/dsp/correlator.h"
#include "radio/header_code.h"
#include "support/testing.h"

enum { SIZE = 1200, COUNT = 208, CELLS = 5 };

/* The same numbers in both layouts, and room for results. */
typedef struct bench {
    const bxp_dsp *dsp;
    float complex x[SIZE], result[SIZE];
    float parts[4][SIZE];
    bxp_planar planar, output;
} bench;

static void expect(float complex value, double complex expected)
{
    assert_near(cabs(value - expected), 0, 3e-5 * (1 + cabs(expected)));
}

static double squared(double complex value)
{
    return creal(value * conj(value));
}

static void check_screen(bench *b)
{
    float complex input[SIZE];
    for (size_t i = 0; i < SIZE; i++)
        input[i] = b->x[i] / 10;
    const float faulty[] = {NAN, -INFINITY, 2e34F, -1, 127.0F / 128, 1.5F};
    for (size_t i = 0; i < BXP_COUNT_OF(faulty); i++) {
        input[7 * i] = bxp_complex(faulty[i], 0);
        input[1100 + i] = bxp_complex(0, faulty[i]);
    }
    bxp_sample_faults faults = {0};
    b->result[SIZE - 1] = 5;
    b->dsp->screen(input, SIZE - 1, b->result, &faults);
    assert_int_equal(faults.invalid, 6);
    assert_int_equal(faults.clipped, 4);
    for (size_t i = 0; i < SIZE - 1; i++)
        assert_true(b->result[i] == (cabsf(input[i]) < 1e34F ? input[i] : 0));
    assert_true(b->result[SIZE - 1] == 5);
}

static void check_levels(bench *b)
{
    const bxp_mixer mixer = {b->x[0], bxp_phasor(1), bxp_phasor(-0.2), 0.7F};
    double complex mean = 0;
    double power = 0, peak = 0;
    b->dsp->mix(b->x, COUNT, &mixer, b->output);
    b->dsp->centre(b->x, COUNT, mixer.dc, mixer.scale, b->result);
    for (int i = 0; i < COUNT; i++) {
        const double complex centred = (b->x[i] - mixer.dc) * mixer.scale;
        expect(b->result[i], centred);
        expect(bxp_planar_get(b->output, i), centred * cexp(I * (1 - 0.2 * i)));
        mean += b->x[i] / COUNT;
        power += squared(centred) / COUNT;
        peak = fmax(peak, fmax(fabs(creal(b->x[i])), fabs(cimag(b->x[i]))));
    }
    float measured;
    expect(b->dsp->mean(b->x, COUNT, &measured), mean);
    expect(measured, peak);
    expect(b->dsp->moments(b->x, COUNT, &mixer, &measured), (mean - mixer.dc) * mixer.scale);
    expect(measured, power);
}

static void check_powers(bench *b)
{
    float cells[2 * CELLS], sums[CELLS], peaks[CELLS];
    b->dsp->cell_powers(b->planar, 2 * CELLS, cells);
    b->dsp->chunk_powers(b->x, CELLS, sums, peaks);
    for (size_t chunk = 0; chunk < CELLS; chunk++) {
        double halves[2] = {0}, peak = 0;
        for (size_t i = 0; i < BXP_DSP_CHUNK; i++) {
            halves[i / BXP_DSP_CELL] += squared(b->x[chunk * BXP_DSP_CHUNK + i]);
            peak = fmax(peak, squared(b->x[chunk * BXP_DSP_CHUNK + i]));
        }
        expect(cells[2 * chunk + 1], halves[1] / BXP_DSP_CELL);
        expect(sums[chunk], halves[0] + halves[1]);
        expect(peaks[chunk], peak);
    }
}

static double complex dot(const float complex *a, const float complex *b, size_t count)
{
    double complex sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * conj(b[i]);
    return sum;
}

static void check_correlations(bench *b)
{
    const bxp_planar taps = bxp_planar_from(b->planar, 701);
    expect(b->dsp->dot(b->planar, taps, COUNT), dot(b->x, b->x + 701, COUNT));
    b->dsp->dots(bxp_planar_from(b->planar, 50), -3, 6, taps, COUNT, b->result);
    for (size_t i = 0; i < 6; i++)
        expect(b->result[i], dot(b->x + 50 - 3 * i, b->x + 701, COUNT));

    for (size_t count = BXP_DSP_CELL; count <= BXP_DSP_BLOCK; count += BXP_DSP_CELL) {
        const size_t tap_count = count == BXP_DSP_BLOCK ? BXP_DSP_TAPS : 26;
        b->output.re[count] = 5;
        b->dsp->filter(b->planar, taps, tap_count, b->output, count);
        for (size_t k = 0; k < count; k++)
            expect(bxp_planar_get(b->output, k), dot(b->x + 2 * k, b->x + 701, tap_count));
        assert_true(b->output.re[count] == 5);
    }
}

static void check_real_taps(bench *b)
{
    float complex taps[37];
    for (size_t t = 0; t < BXP_COUNT_OF(taps); t++)
        taps[t] = b->planar.im[t];
    expect(b->dsp->weigh(b->x + 99, b->planar.im, 37), dot(b->x + 99, taps, 37));
    b->dsp->convolve((const float *)b->x, 2, b->planar.im, 37, (float *)b->result, COUNT);
    for (size_t i = 0; i < COUNT / 2; i++)
        expect(b->result[i], dot(b->x + i, taps, 37));
}

static void check_products(bench *b)
{
    memcpy(b->result, b->x + 1, COUNT * sizeof *b->x);
    b->dsp->multiply(b->result, b->planar, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        expect(b->result[i], b->x[i + 1] * b->x[i]);

    const float complex *factors = b->x + 500;
    b->dsp->scale_cells(b->planar, factors, CELLS, b->result);
    for (int i = 0; i < CELLS * BXP_DSP_CELL; i++) {
        const double place = (double)i / BXP_DSP_CELL - 0.5, share = place - floor(place);
        const float complex *left = factors + (int)floor(place);
        expect(b->result[i], b->x[i] * ((1 - share) * left[0] + share * left[1]));
    }
}

static void check_correlator(bench *b)
{
    bxp_pool pool = {0};
    bxp_correlator correlator;
    bxp_correlator_init(&correlator, b->dsp, &pool);
    assert_false(pool.failed);
    const float complex *template = b->x + 900;
    bxp_correlator_learn(&correlator, template, COUNT);
    memcpy(correlator.window, b->x, BXP_DSP_WINDOW * sizeof *b->x);
    bxp_correlator_run(&correlator);
    for (size_t lag = 0; lag < BXP_DSP_WINDOW; lag++) {
        double complex sum = 0;
        for (size_t t = 0; t < COUNT; t++)
            sum += b->x[(lag + t) % BXP_DSP_WINDOW] * conj(template[t]);
        expect(correlator.window[lag] / BXP_DSP_WINDOW, sum);
    }
    bxp_pool_free(&pool);
}

static void check_strongest_turn(bench *b)
{
    for (int c = 0; c < 40; c++)
        b->result[c] = 2 * bxp_phasor(0.4321 * c);
    float power;
    assert_near(bxp_strongest_turn(b->dsp, b->result, 40, 0.3, 0.03, &power), 0.4321, 1e-3);
    assert_near(power, 80 * 80, 30);
}

/* A Kalman filter in its usual form, over the cells from `from` up to but without `to`. */
static double predict(const bxp_walk *walk, double rate, int from, int to, double complex *mean)
{
    double variance = 1e12;
    const int direction = from < to ? 1 : -1;
    *mean = 0;
    for (int c = from; c != to; c += direction) {
        const double gain = variance / (variance + 1.0 / walk->weight[c]);
        *mean += gain * (walk->sum[c] / walk->weight[c] - *mean);
        variance = gain / walk->weight[c] + rate;
        if (walk->memory[BXP_MAX(c, c + direction)] == 0)
            variance = 1e12;
    }
    return 1 / variance;
}

static void check_smoother(bench *b, int cells)
{
    static const float weights[] = {32, 2, 1, 1, 5, 1, 1}, memory[] = {0, 1, 1, 0, 1, 1, 1};
    const bxp_walk walk = {b->x, weights, memory, (size_t)cells};
    float rates[BXP_DSP_LANES], errors[BXP_DSP_LANES];
    bxp_walk_belief beliefs[BXP_COUNT_OF(weights)];
    for (int h = 0; h < BXP_DSP_LANES; h++)
        rates[h] = 0.1F * (float)h;
    b->dsp->smooth(&walk, rates, beliefs, errors);
    for (int h = 0; h < BXP_DSP_LANES; h++) {
        double error = 0;
        for (int c = 0; c < cells; c++) {
            double complex before, after;
            const double early = predict(&walk, rates[h], 0, c, &before);
            const double late = predict(&walk, rates[h], cells - 1, c, &after);
            const double complex sum = early * before + late * after;
            expect(beliefs[c].weight[h], early + late);
            expect(bxp_complex(beliefs[c].re[h], beliefs[c].im[h]), sum);
            error += fmin(weights[c], 4) * squared(b->x[c] / weights[c] - sum / (early + late));
        }
        expect(errors[h], error);
    }
}

/* Eb/N0 3.5 dB is ample for this code, and -3 dB is past capacity. */
static void check_header_code(bench *b)
{
    static bxp_header_decoder decoder;
    bxp_header_decoder_init(&decoder, b->dsp);
    bxp_random random = bxp_random_seeded(2, 0);
    for (int trial = 0; trial < 100; trial++) {
        uint8_t header[BXP_HEADER_BYTES], decoded[BXP_HEADER_BYTES], sent[BXP_HEADER_SENT_BITS];
        float llrs[BXP_HEADER_SENT_BITS];
        for (size_t i = 0; i < sizeof header; i++)
            header[i] = (uint8_t)bxp_random_next(&random);
        bxp_header_encode(header, sent);
        const bool readable = trial % 5 > 0;
        const double deviation = sqrt(BXP_HEADER_SENT_BITS / (2.0 * BXP_HEADER_BITS)) *
                                 pow(10, (readable ? -3.5 : 3) / 20);
        for (size_t i = 0; i < sizeof sent; i++)
            llrs[i] = (float)(1 - 2 * sent[i] + deviation * bxp_random_normal(&random));
        assert_int_equal(bxp_header_decode(&decoder, llrs, decoded), readable);
        assert_int_equal(memcmp(decoded, header, sizeof header) == 0, readable);
    }
}

static void test_kernels_at_every_level(void **state)
{
    (void)state;
    static bench b;
    b.planar = (bxp_planar){b.parts[0], b.parts[1]};
    b.output = (bxp_planar){b.parts[2], b.parts[3]};
    bxp_random random = bxp_random_seeded(1, 0);
    for (int i = 0; i < SIZE; i++) {
        b.planar.re[i] = (float)bxp_random_normal(&random);
        b.planar.im[i] = (float)bxp_random_normal(&random);
        b.x[i] = bxp_planar_get(b.planar, i);
    }
    for (bxp_simd_level level = BXP_SIMD_PORTABLE; level <= bxp_simd_best(); level++) {
        print_message("%s\n", bxp_simd_level_name(level));
        b.dsp = bxp_dsp_at(level);
        check_screen(&b);
        check_levels(&b);
        check_powers(&b);
        check_correlations(&b);
        check_real_taps(&b);
        check_products(&b);
        check_correlator(&b);
        check_strongest_turn(&b);
        check_smoother(&b, 6);
        check_smoother(&b, 7);
        check_header_code(&b);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_kernels_at_every_level)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
