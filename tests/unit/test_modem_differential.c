/* Payloads without pilots, on seeded impaired channels. */
#include <math.h>
#include <stdlib.h>

#include "channel/noise.h"
#include "core/memory.h"
#include "support/air.h"
#include "support/testing.h"

#define QPSK "de-qpsk-1/2"
#define BPSK "de-bpsk-1/2"

enum { BYTES = 5 * AIR_FRAME_BYTES + 200 }; /* the last frame is a short one */

static air_signal cross(const bxp_tx_settings *settings, const bxp_impairments_settings *channel)
{
    air_signal signal = air_transmit(settings, BYTES);
    air_impair(&signal, channel);
    return signal;
}

static bxp_rx_stats expect_whole(const char *mode, const bxp_impairments_settings *channel)
{
    const bxp_tx_settings settings = air_tx_settings(mode);
    air_signal signal = cross(&settings, channel);
    return air_expect_whole(NULL, &signal, BYTES);
}

static void test_phase_noise_with_every_other_impairment(void **state)
{
    (void)state;
    const struct {
        const char *mode, *taps;
        double esn0_db, gain_db;
    } cases[] = {
        {QPSK, NULL, 5, 0},
        {QPSK, NULL, 5, -200},
        {BPSK, NULL, 1.5, 200},
        {QPSK, "1,0,0,0,0,0,0.5j", 7, 0},
        {QPSK, "0.6,0,0,0,0,1j", 7, 0},
        {BPSK, "1,0,0.5", 4, 0},
    };
    for (unsigned i = 0; i < BXP_COUNT_OF(cases); i++) {
        bxp_impairments_settings channel = air_offset_channel(cases[i].esn0_db, i);
        channel.phase_noise_degrees = 10;
        channel.taps = cases[i].taps;
        channel.gain_db = cases[i].gain_db;
        channel.dc_offset.im = (float)(5 * pow(10, cases[i].gain_db / 20));
        const bxp_rx_stats stats = expect_whole(cases[i].mode, &channel);
        assert_near(stats.carrier_offset, channel.carrier_offset, 2e-3);
        assert_near(stats.clock_ppm, channel.clock_ppm, 10);
        if (!channel.taps)
            assert_near(stats.esn0_db, channel.esn0_db, 0.6);
    }
}

static void test_the_clock_is_found_to_its_margin(void **state)
{
    (void)state;
    for (int ppm = -300; ppm <= 300; ppm += 200) {
        bxp_impairments_settings channel = air_channel(0);
        channel.clock_ppm = ppm;
        assert_near(expect_whole(BPSK, &channel).clock_ppm, ppm, 4);
    }
}

static void test_steps_interference_and_dropouts_inside_frames(void **state)
{
    (void)state;
    const bxp_tx_settings settings = air_tx_settings(QPSK);
    const bxp_impairments_settings channel = air_offset_channel(5.5, 1);
    air_signal signal = cross(&settings, &channel);
    const float gains[] = {30, 0.03F, 2};
    for (size_t frame = 0; frame < BXP_COUNT_OF(gains); frame++)
        for (size_t i = signal.frame_starts[frame] + 9000; i < signal.count; i++)
            signal.samples[i].re *= gains[frame], signal.samples[i].im *= gains[frame];

    bxp_noise noise = {0};
    bxp_random random = bxp_random_seeded(1, 0);
    bxp_noise_init(&noise, &random);
    bxp_cf32 *struck = signal.samples + signal.frame_starts[3] + 5000;
    bxp_noise_add(&noise, struck, 1000, 100, struck);
    for (size_t i = 0; i < 1000; i++)
        signal.samples[signal.frame_starts[4] + 5000 + i].re = NAN;
    air_expect_whole(NULL, &signal, BYTES);
}

static void test_custom_links(void **state)
{
    (void)state;
    const struct {
        const char *modulation, *code, *detector;
        double esn0_db, degrees;
    } cases[] = {
        {"de-bpsk", "wifi:n=648,rate=1/2", NULL, 4, 8},
        {"de-qpsk", "named:de-low-floor", "multi-trellis:phase-noise=10", 6, 10},
        {"de-qpsk", "named:de-low-floor,n=65536,z=256", NULL, 4, 5},
        {"de-8psk", "named:de-low-floor", NULL, 9, 3},
        {"de-16qam", "named:de-low-floor", NULL, 11, 3},
    };
    for (unsigned i = 0; i < BXP_COUNT_OF(cases); i++) {
        bxp_link_settings link;
        bxp_link_defaults(&link, sizeof link);
        link.modulation = cases[i].modulation;
        link.code = cases[i].code;
        link.detector = cases[i].detector;
        bxp_tx_settings sending = air_tx_settings(NULL);
        bxp_rx_settings receiving = air_rx_settings();
        sending.link = receiving.link = &link;
        bxp_impairments_settings channel = air_offset_channel(cases[i].esn0_db, i);
        channel.phase_noise_degrees = cases[i].degrees;
        air_signal signal = cross(&sending, &channel);
        assert_near(air_expect_whole(&receiving, &signal, BYTES).esn0_db, channel.esn0_db, 0.7);
    }
}

static void test_a_detector_serves_only_the_modes_that_it_suits(void **state)
{
    (void)state;
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    bxp_rx_settings receiving = air_rx_settings();
    receiving.link = &link;
    const bxp_impairments_settings channel = air_channel(6);
    for (int i = 0; i < 4; i++) {
        link.detector = i & 1 ? "max-log" : "markov:phases=4";
        const bxp_tx_settings sending = air_tx_settings(i & 2 ? QPSK : NULL);
        air_signal signal = cross(&sending, &channel);
        air_expect_whole(&receiving, &signal, BYTES);
    }
    link.detector = "markov:phases=0";
    bxp_error error;
    assert_null(bxp_rx_create(&receiving, &error));
    assert_contains(error.message, "phases");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_phase_noise_with_every_other_impairment),
        cmocka_unit_test(test_the_clock_is_found_to_its_margin),
        cmocka_unit_test(test_steps_interference_and_dropouts_inside_frames),
        cmocka_unit_test(test_custom_links),
        cmocka_unit_test(test_a_detector_serves_only_the_modes_that_it_suits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
