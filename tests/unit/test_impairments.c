/* Radio impairments against their closed forms, on tones. */
#include "support/testing.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include <boxplus/impairments.h>

#include "core/memory.h"
#include "support/simd_levels.h"

enum { LENGTH = 400000, ROOM = LENGTH + 10000 };

static bxp_cf32 input[LENGTH], output[ROOM];

static double complex out(size_t i)
{
    return output[i].re + I * output[i].im;
}

static void write_tone(size_t first, size_t end, double amplitude, double frequency)
{
    for (size_t i = first; i < end; i++) {
        const double complex z = amplitude * cexp(2 * M_PI * I * frequency * (double)i);
        input[i] = (bxp_cf32){(float)creal(z), (float)cimag(z)};
    }
}

static bxp_impairments_settings defaults(void)
{
    bxp_impairments_settings settings;
    bxp_impairments_defaults(&settings, sizeof settings);
    return settings;
}

static size_t drain(bxp_impairments *impairments, size_t done, size_t piece)
{
    for (size_t count;
         (count = bxp_impairments_read(impairments, output + done, BXP_MIN(piece, ROOM - done)));)
        done += count;
    return done;
}

static size_t impair(const bxp_impairments_settings *settings, size_t count, size_t piece)
{
    bxp_error error;
    bxp_impairments *impairments =
        testing_created(bxp_impairments_create(settings, &error), &error);
    size_t done = 0;
    for (size_t at = 0; at < count; done = drain(impairments, done, piece))
        at += bxp_impairments_write(impairments, input + at, BXP_MIN(piece, count - at));
    bxp_impairments_flush(impairments);
    done = drain(impairments, done, piece);
    bxp_impairments_destroy(impairments);
    return done;
}

static void defaults_change_nothing(void **state)
{
    (void)state;
    write_tone(0, 30000, 0.5, 0.1);
    assert_int_equal(impair(NULL, 30000, 777), 30000);
    assert_memory_equal(input, output, 30000 * sizeof *input);
}

static void offsets_move_a_tone_exactly(void **state)
{
    (void)state;
    enum { COUNT = 50000, DELAY = 100 };
    static const double cases[][2] = {{100, 0.41}, {-100, -0.3}, {-20000, 0.01}, {3000, 0.35}};
    for (size_t c = 0; c < BXP_COUNT_OF(cases); c++) {
        bxp_impairments_settings settings = defaults();
        settings.clock_ppm = cases[c][0];
        settings.carrier_offset = -0.05;
        settings.gain_db = 20;
        settings.dc_offset = (bxp_cf32){2, -3};
        settings.delay = DELAY;
        write_tone(0, COUNT, 0.1, cases[c][1]);
        const double ratio = 1 + settings.clock_ppm * 1e-6;
        const size_t count = impair(&settings, COUNT, 4096);
        assert_near(count - DELAY, COUNT / ratio, 1);
        for (size_t i = DELAY + 20; i < count - 20; i++) {
            const double turns = cases[c][1] * ratio * (double)(i - DELAY) - 0.025 * (double)i;
            assert_near(cabs(out(i) - (2 - 3 * I) - cexp(2 * M_PI * I * turns)), 0, 1.7e-4);
        }
    }
}

static void echoes_are_the_taps_at_unit_power(void **state)
{
    (void)state;
    bxp_impairments_settings settings = defaults();
    settings.taps = " 2, 0,(1 - 2j),-j,3e0+4i,1j";
    settings.samples_per_symbol = 1;
    const double complex taps[] = {2, 0, 1 - 2 * I, -I, 3 + 4 * I, I, 0};
    memset(input, 0, 7 * sizeof *input);
    input[0].re = 6;
    assert_int_equal(impair(&settings, 7, 2), 7);
    for (size_t i = 0; i < 7; i++)
        assert_near(cabs(out(i) - taps[i]), 0, 1e-6);

    /* At 2 samples a symbol, tones spread over the symbol rate keep their mean power. */
    settings.taps = "1,1";
    settings.samples_per_symbol = 2;
    double power = 0;
    for (int tone = 0; tone < 50; tone++) {
        write_tone(0, 2, 1, (tone - 24.5) / 100);
        impair(&settings, 2, 2);
        power += pow(cabs(out(1)), 2) / 50;
    }
    assert_near(power, 1, 1e-3);
}

static void silence_does_not_change_the_noise(void **state)
{
    (void)state;
    bxp_impairments_settings settings = defaults();
    settings.esn0_db = 10;
    settings.samples_per_symbol = 4;
    memset(input, 0, sizeof input);
    write_tone(200000, 203000, 0.01, 0.1);
    write_tone(203000, 250000, 1e-6, 0.1);
    write_tone(260000, LENGTH, 0.01, 0.2);
    assert_int_equal(impair(&settings, LENGTH, 5000), LENGTH);
    for (size_t half = 0; half < 2; half++) {
        double power = 0;
        for (size_t i = half * LENGTH / 2; i < (half + 1) * LENGTH / 2; i++)
            power += pow(cabs(out(i) - input[i].re - I * input[i].im), 2) * 2 / LENGTH;
        assert_near(power / (1e-4 * 4 / 10), 1, 0.01);
    }
}

static void phase_walks_as_stated(void **state)
{
    (void)state;
    bxp_impairments_settings settings = defaults();
    settings.phase_noise_degrees = 3;
    write_tone(0, LENGTH, 1, 0);
    impair(&settings, LENGTH, LENGTH);
    for (size_t symbols = 1; symbols <= 16; symbols *= 16) {
        double variance = 0;
        for (size_t i = 2 * symbols; i < LENGTH; i++)
            variance += pow(carg(out(i) * conj(out(i - 2 * symbols))) * 180 / M_PI, 2) / LENGTH;
        assert_near(variance / (9.0 * (double)symbols), 1, 0.04);
    }
}

static void fading_follows_clarke(void **state)
{
    (void)state;
    bxp_impairments_settings settings = defaults();
    settings.doppler = 0.01;
    write_tone(0, LENGTH, 1, 0);
    impair(&settings, LENGTH, LENGTH);
    for (size_t symbols = 0; symbols <= 60; symbols += 20) {
        double complex correlation = 0;
        for (size_t i = 2 * symbols; i < LENGTH; i++)
            correlation += out(i) * conj(out(i - 2 * symbols)) / LENGTH;
        assert_near(cabs(correlation - j0(2 * M_PI * 0.01 * (double)symbols)), 0, 0.06);
    }
}

static void same_at_every_level_however_cut(void **state)
{
    (void)state;
    enum { COUNT = 150000 };
    static const size_t pieces[] = {13, 1000, 9001};
    bxp_impairments_settings settings = defaults();
    settings.esn0_db = 5;
    settings.carrier_offset = 0.03;
    settings.clock_ppm = -70;
    settings.phase_noise_degrees = 1;
    settings.taps = "1,0,0.3-0.2j";
    memset(input, 0, sizeof input);
    write_tone(500, COUNT, 1, 0.07);
    const size_t count = impair(&settings, COUNT, LENGTH);
    bxp_cf32 *whole = memcpy(testing_allocate(count, sizeof *whole), output, count * sizeof *whole);
    for (int level = 0; testing_use_simd_level(level); level++) {
        assert_int_equal(impair(&settings, COUNT, pieces[level % 3]), count);
        assert_memory_equal(whole, output, count * sizeof *whole);
    }
    free(whole);
}

static void a_pause_keeps_the_timing(void **state)
{
    (void)state;
    bxp_impairments_settings settings = defaults();
    settings.clock_ppm = 500;
    settings.esn0_db = 200;
    bxp_impairments *impairments = bxp_impairments_create(&settings, NULL);
    write_tone(0, 6000, 1, 0.2);
    size_t done = 0;
    for (size_t at = 0; at < 6000; at += 1000) {
        assert_int_equal(bxp_impairments_write(impairments, input + at, 1000), 1000);
        bxp_impairments_flush(impairments);
        done = drain(impairments, done, 64);
        assert_near(done, (at + 1000) / 1.0005, 1);
    }
    assert_near(cabs(out(5500) - cexp(2 * M_PI * I * 0.2 * 1.0005 * 5500)), 0, 1e-3);
    assert_int_equal(bxp_impairments_set_esn0(impairments, NAN, NULL), BXP_ERROR_INVALID);
    bxp_impairments_destroy(impairments);
}

static void bad_settings_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"1,,2", "tap 2 is ''"}, {"1,2+3", "'2+3'"}, {"nan", "'nan'"}, {"0,0", "no signal"}};
    bxp_error error;
    bxp_impairments_settings settings = defaults();
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        settings.taps = cases[i][0];
        assert_null(bxp_impairments_create(&settings, &error));
        assert_contains(error.message, cases[i][1]);
    }
    settings.carrier_offset = 1000;
    assert_null(bxp_impairments_create(&settings, &error));
    assert_contains(error.message, "from -1 to 1, not 1000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_change_nothing),
        cmocka_unit_test(offsets_move_a_tone_exactly),
        cmocka_unit_test(echoes_are_the_taps_at_unit_power),
        cmocka_unit_test(silence_does_not_change_the_noise),
        cmocka_unit_test(phase_walks_as_stated),
        cmocka_unit_test(fading_follows_clarke),
        cmocka_unit_test(same_at_every_level_however_cut),
        cmocka_unit_test(a_pause_keeps_the_timing),
        cmocka_unit_test(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
