/* Gaussian noise and fading against their closed forms. */
#include "support/testing.h"

#include <math.h>
#include <string.h>

#include <boxplus/channel.h>

#include "channel/noise.h"
#include "core/memory.h"
#include "support/simd_levels.h"

static bxp_noise seeded_noise(uint64_t seed)
{
    bxp_random random = bxp_random_seeded(seed, 0);
    bxp_noise noise = {0};
    bxp_noise_init(&noise, &random);
    return noise;
}

static void same_at_every_level_however_cut(void **state)
{
    (void)state;
    enum { COUNT = 1000 };
    bxp_cf32 whole[COUNT], pieces[COUNT];
    bxp_noise noise = seeded_noise(3);
    bxp_noise_add(&noise, NULL, COUNT, 0.3, whole);
    for (int level = 0; testing_use_simd_level(level); level++) {
        noise = seeded_noise(3);
        memset(pieces, 0, sizeof pieces);
        for (size_t at = 0, length = 0; at < COUNT; at += length, length += 3)
            bxp_noise_add(&noise, pieces + at, BXP_MIN(length, COUNT - at), 0.3, pieces + at);
        assert_memory_equal(whole, pieces, sizeof whole);
    }
}

static void tails_follow_the_q_function(void **state)
{
    (void)state;
    enum { BLOCK = 4096, BLOCKS = 8192, BINS = 12 }; /* bins of half a deviation */
    static bxp_cf32 samples[BLOCK];
    double beyond[2][BINS] = {{0}}, product = 0, lagged = 0;
    bxp_noise noise = seeded_noise(1);
    for (int block = 0; block < BLOCKS; block++) {
        bxp_noise_add(&noise, NULL, BLOCK, 2, samples);
        for (size_t i = 0; i < BLOCK; i++) {
            const float part = i % 2 ? samples[i].re : samples[i].im;
            beyond[part < 0][BXP_MIN((int)(2 * fabsf(part)), BINS - 1)]++;
            product += samples[i].re * samples[i].im;
            lagged += samples[i].re * (samples[i ^ 1].re + samples[i ^ BXP_NOISE_LANES].re);
        }
    }
    const double total = (double)BLOCK * BLOCKS;
    for (int side = 0; side < 2; side++) {
        double count = 0;
        for (int bin = BINS - 1; bin >= 0; bin--) {
            const double expected = total * erfc(bin / 2.0 / M_SQRT2) / 2;
            assert_near(count += beyond[side][bin], expected, 4 * sqrt(expected));
        }
    }
    assert_near(product, 0, 4 * sqrt(total));
    assert_near(lagged, 0, 8 * sqrt(total));
}

/* No run could reach 7 deviations, so states are made whose next two words are known: with the
 * first and last state words 0, xoshiro128++ gives 0, and then the second word rotated by 18 plus
 * that word itself. */
static void the_far_tail_is_exact(void **state)
{
    (void)state;
    bxp_noise noise = seeded_noise(1);
    memset(&noise.state, 0, sizeof noise.state);
    for (uint32_t lane = 0; lane < BXP_NOISE_LANES; lane++)
        noise.state.words[1][lane] = lane * lane * lane;
    bxp_cf32 samples[BXP_NOISE_LANES];
    bxp_noise_add(&noise, NULL, BXP_NOISE_LANES, 1, samples);
    for (uint32_t lane = 0; lane < BXP_NOISE_LANES; lane++) {
        const uint32_t word = lane * lane * lane, sum = word + (word << 11);
        const uint32_t second = (sum << 7 | sum >> 25) + word;
        const double chance = ((second & 0x1fff) + 0.5) * 0x1p-44;
        assert_near(hypotf(samples[lane].re, samples[lane].im), sqrt(-log(chance)), 1e-5);
    }
    assert_between(samples[0].re * M_SQRT2, 7.8, 8);
}

static bxp_channel *create_channel(const char *spec, unsigned transmit, unsigned receive,
                                   size_t vectors, bxp_error *error)
{
    const bxp_channel_settings settings = {sizeof settings, spec, transmit, receive, vectors, 5};
    return bxp_channel_create(&settings, error);
}

/* What is left of y once H s is taken away must be the noise alone. */
static void check_model(const char *spec, unsigned transmit, unsigned receive, size_t span)
{
    enum { VECTORS = 50, FRAMES = 2000 };
    bxp_error error;
    bxp_channel *channel =
        testing_created(create_channel(spec, transmit, receive, VECTORS, &error), &error);
    bxp_cf32 symbols[VECTORS * 3];
    bxp_random random = bxp_random_seeded(2, 0);
    double energy = 0, noise = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        for (size_t i = 0; i < BXP_COUNT_OF(symbols); i++)
            symbols[i] = (bxp_cf32){0.6F, bxp_random_below(&random, 2) ? 0.8F : -0.8F};
        const bxp_observation *seen = bxp_channel_pass(channel, symbols, 0.01);
        assert_int_equal(seen->channel_span, span);
        for (size_t i = 0; i < VECTORS * receive; i++) {
            const size_t vector = i / receive, row = i % receive;
            bxp_cf32 rest = seen->samples[i];
            for (size_t column = 0; column < transmit; column++) {
                const size_t at = ((span ? vector / span : 0) * receive + row) * transmit + column;
                const bxp_cf32 h = seen->channel ? seen->channel[at] : (bxp_cf32){row == column, 0};
                const bxp_cf32 s = symbols[vector * transmit + column];
                rest.re -= h.re * s.re - h.im * s.im;
                rest.im -= h.re * s.im + h.im * s.re;
                energy += h.re * h.re + h.im * h.im;
            }
            noise += rest.re * rest.re + rest.im * rest.im;
        }
    }
    assert_near(noise / (FRAMES * VECTORS * receive), 0.01, 1.5e-4);
    assert_near(energy / (FRAMES * VECTORS) / bxp_channel_energy(channel), 1, 0.04);
    bxp_channel_destroy(channel);
}

static void models_are_what_they_report(void **state)
{
    (void)state;
    check_model("awgn", 1, 1, 0);
    check_model("awgn", 2, 2, 0);
    check_model("awgn", 3, 1, 0);
    check_model("rayleigh", 1, 1, 1);
    check_model("rayleigh", 3, 2, 1);
    check_model("block:7", 2, 3, 7);
    check_model("quasi-static", 2, 2, 50);
}

static void bad_channels_are_refused(void **state)
{
    (void)state;
    bxp_error error;
    assert_null(create_channel("rice", 1, 1, 9, &error));
    assert_contains(error.message, "quasi-static");
    assert_null(create_channel("block", 1, 1, 9, &error));
    assert_contains(error.message, "block:100");
    assert_null(create_channel("awgn", 3, 2, 9, &error));
    assert_contains(error.message, "3x2");
    assert_null(create_channel("awgn", 1, 1, 0, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(same_at_every_level_however_cut),
        cmocka_unit_test(tails_follow_the_q_function),
        cmocka_unit_test(the_far_tail_is_exact),
        cmocka_unit_test(models_are_what_they_report),
        cmocka_unit_test(bad_channels_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
