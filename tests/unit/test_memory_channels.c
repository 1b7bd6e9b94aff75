/* Differential modulators, and the channels with memory, against their closed forms. */
#include <complex.h>
#include <math.h>

#include <boxplus/channel.h>

#include "core/random.h"
#include "modulation/modulator.h"
#include "support/testing.h"

enum { VECTORS = 1000 };

static double complex as_complex(bxp_cf32 z)
{
    return CMPLX(z.re, z.im);
}

static bxp_channel *create(const char *spec)
{
    bxp_error error;
    const bxp_channel_settings settings = {sizeof settings, spec, 1, 1, VECTORS, 1};
    return testing_created(bxp_channel_create(&settings, &error), &error);
}

/* Without noise, the samples for a frame of ones. */
static const bxp_observation *sound(bxp_channel *channel)
{
    bxp_cf32 ones[VECTORS];
    for (size_t i = 0; i < VECTORS; i++)
        ones[i] = (bxp_cf32){1, 0};
    return bxp_channel_pass(channel, ones, 0);
}

/* The mean of g[k + lag] g*[k]. */
static double complex autocorrelation(const char *spec, size_t lag, int frames)
{
    bxp_channel *channel = create(spec);
    double complex sum = 0;
    for (int frame = 0; frame < frames; frame++) {
        const bxp_cf32 *gains = sound(channel)->samples;
        for (size_t i = lag; i < VECTORS; i++)
            sum += as_complex(gains[i]) * conj(as_complex(gains[i - lag]));
    }
    bxp_channel_destroy(channel);
    return sum / (double)(frames * (VECTORS - lag));
}

static void phase_noise_is_a_wiener_process(void **state)
{
    (void)state;
    for (size_t lag = 1; lag <= 64; lag *= 4) {
        const double complex expected =
            cexp((double)lag * CMPLX(-pow(10 * M_PI / 180, 2) / 2, 2 * M_PI * 0.01));
        assert_near(cabs(autocorrelation("phase-noise:10,cfo=0.01", lag, 100) - expected), 0, 0.03);
    }
    assert_near(cabs(autocorrelation("unknown-phase", VECTORS - 1, 3) - 1), 0, 1e-6);
}

static void the_first_phase_is_uniform_and_hidden(void **state)
{
    (void)state;
    bxp_channel *channel = create("unknown-phase");
    int quadrants[4] = {0};
    for (int frame = 0; frame < 400; frame++) {
        const bxp_observation *seen = sound(channel);
        assert_null(seen->channel);
        quadrants[2 * (seen->samples->re < 0) + (seen->samples->im < 0)]++;
    }
    for (int i = 0; i < 4; i++)
        assert_in_range(quadrants[i], 70, 130);
    bxp_channel_destroy(channel);
}

static void clarke_fading_is_rayleigh_with_a_bessel_autocorrelation(void **state)
{
    (void)state;
    for (size_t lag = 0; lag <= 24; lag += 4)
        assert_near(
            cabs(autocorrelation("clarke:0.05", lag, 100) - j0(2 * M_PI * 0.05 * (double)lag)), 0,
            0.04);
    bxp_channel *channel = create("clarke:0.05,known=yes");
    double faded = 0;
    for (int frame = 0; frame < 100; frame++) {
        const bxp_observation *seen = sound(channel);
        assert_memory_equal(seen->channel, seen->samples, VECTORS * sizeof(bxp_cf32));
        for (size_t i = 0; i < VECTORS; i++)
            faded += cabs(as_complex(seen->samples[i])) < sqrt(0.1);
    }
    assert_near(faded / (100 * VECTORS), 1 - exp(-0.1), 0.006);
    bxp_channel_destroy(channel);
}

static void isi_filters_from_silence(void **state)
{
    (void)state;
    bxp_channel *channel = create("isi:1+2j-(1-j),scale=none");
    const double complex steps[] = {1, CMPLX(1, 2), CMPLX(0, 3), CMPLX(0, 3)};
    const bxp_cf32 *samples = sound(channel)->samples;
    for (size_t i = 0; i < BXP_COUNT_OF(steps); i++)
        assert_near(cabs(as_complex(samples[i]) - steps[i]), 0, 1e-6);
    assert_near(bxp_channel_energy(channel), 7, 1e-6);
    bxp_channel_destroy(channel);
    channel = create("isi:1+2+1");
    assert_near(sound(channel)->samples[VECTORS - 1].re, 4 / sqrt(6), 1e-6);
    assert_near(bxp_channel_energy(channel), 1, 1e-6);
    bxp_channel_destroy(channel);
}

static void differential_qpsk_turns_by_gray_labels(void **state)
{
    (void)state;
    bxp_error error;
    bxp_modulator *modulator = testing_created(bxp_modulator_create("DE-QPSK", 1, &error), &error);
    const uint8_t bits[] = {0, 0, 0, 1, 1, 1, 1, 0};
    const double degrees[] = {45, 45, 135, 315, 225};
    bxp_cf32 symbols[5];
    assert_int_equal(bxp_modulator_vectors(modulator, 8), 5);
    modulator->kind->map(modulator, bits, 4, symbols);
    for (size_t i = 0; i < 5; i++)
        assert_near(cabs(as_complex(symbols[i]) - cexp(I * degrees[i] * M_PI / 180)), 0, 1e-6);
    bxp_modulator_destroy(modulator);
}

static void check_expectation(const char *name)
{
    enum { BLOCKS = 3 };
    bxp_error error;
    bxp_modulator *modulator = testing_created(bxp_modulator_create(name, 1, &error), &error);
    const size_t count = BLOCKS * modulator->block_bits;
    bxp_random random = bxp_random_seeded(1, 0);
    float llrs[4 * BLOCKS], variances[BLOCKS + 1];
    for (size_t i = 0; i < count; i++)
        llrs[i] = (float)(3 * bxp_random_normal(&random));
    bxp_cf32 symbols[BLOCKS + 1];
    double complex mean = 0;
    double energy = 0;
    for (unsigned word = 0; word < 1U << count; word++) {
        uint8_t bits[4 * BLOCKS];
        double probability = 1;
        for (size_t i = 0; i < count; i++) {
            bits[i] = word >> i & 1;
            probability /= 1 + expf(bits[i] ? llrs[i] : -llrs[i]);
        }
        modulator->kind->map(modulator, bits, BLOCKS, symbols);
        mean += probability * as_complex(symbols[BLOCKS]);
        energy += probability * pow(cabs(as_complex(symbols[BLOCKS])), 2);
    }
    modulator->kind->expect(modulator, llrs, BLOCKS, symbols, variances);
    assert_near(cabs(as_complex(symbols[BLOCKS]) - mean), 0, 1e-5);
    assert_near(variances[BLOCKS], energy - pow(cabs(mean), 2), 1e-5);
    bxp_modulator_destroy(modulator);
}

static void expected_symbols_average_over_every_word(void **state)
{
    (void)state;
    check_expectation("de-bpsk");
    check_expectation("de-qpsk");
    check_expectation("de-8psk");
    check_expectation("de-16qam");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(phase_noise_is_a_wiener_process),
        cmocka_unit_test(the_first_phase_is_uniform_and_hidden),
        cmocka_unit_test(clarke_fading_is_rayleigh_with_a_bessel_autocorrelation),
        cmocka_unit_test(isi_filters_from_silence),
        cmocka_unit_test(differential_qpsk_turns_by_gray_labels),
        cmocka_unit_test(expected_symbols_average_over_every_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
