/* The receiver, told nothing, on seeded impaired channels. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/random.h"
#include "support/air.h"
#include "support/testing.h"

static air_signal cross(const char *mode, size_t bytes, const bxp_impairments_settings *channel)
{
    const bxp_tx_settings settings = air_tx_settings(mode);
    air_signal signal = air_transmit(&settings, bytes);
    air_impair(&signal, channel);
    return signal;
}

static void scale(air_signal *signal, size_t first, size_t end, float gain)
{
    for (size_t i = first; i < end; i++)
        signal->samples[i] = (bxp_cf32){signal->samples[i].re * gain, signal->samples[i].im * gain};
}

static void test_the_default_mode_at_its_promised_snr(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 4; seed++) {
        const bxp_impairments_settings channel = air_offset_channel(1.7, seed);
        air_signal signal = cross(NULL, 40 * AIR_FRAME_BYTES + 100, &channel);
        const bxp_rx_stats stats = air_expect_whole(NULL, &signal, 40 * AIR_FRAME_BYTES + 100);
        assert_near(stats.esn0_db, 1.7, 0.25);
        assert_near(stats.carrier_offset, channel.carrier_offset, 1e-4);
        assert_near(stats.clock_ppm, channel.clock_ppm, 10);
        assert_int_equal(stats.bursts, 41);
    }
}

static void test_every_mode_just_above_its_threshold(void **state)
{
    (void)state;
    const bxp_mode *mode;
    for (unsigned i = 0; (mode = bxp_mode_at(i)) && strcmp(mode->antennas, "1x1") == 0; i++) {
        const bxp_tx_settings settings = air_tx_settings(mode->name);
        bxp_error error;
        bxp_tx *tx = testing_created(bxp_tx_create(&settings, &error), &error);
        const size_t count = 4 * bxp_tx_frame_bytes(tx) + 200; /* the last frame is a short one */
        uint8_t *bytes = air_bytes(count);
        air_signal signal = {0};
        air_write(tx, bytes, count, BXP_TX_END_OF_STREAM, &signal);
        for (size_t n = 0; n < signal.count; n++)
            assert_true(hypotf(signal.samples[n].re, signal.samples[n].im) < 0.8F);
        const bxp_impairments_settings channel = air_offset_channel(mode->esn0_db + 0.4, i);
        air_impair(&signal, &channel);
        assert_near(air_expect_whole(NULL, &signal, count).esn0_db, channel.esn0_db, 0.6);
        free(bytes);
        bxp_tx_destroy(tx);
    }
}

static void test_the_modem_adds_little_noise_of_its_own(void **state)
{
    (void)state;
    const bxp_impairments_settings channel = air_offset_channel(INFINITY, 1);
    air_signal signal = cross("256qam-7/8", 20000, &channel);
    assert_between(air_expect_whole(NULL, &signal, 20000).esn0_db, 37, 60);
}

static void test_echoes(void **state)
{
    (void)state;
    const struct {
        const char *mode, *taps;
        double esn0_db;
    } cases[] = {
        {"qpsk-1/4", "1,0,0,0,0,0,0.7j", -1},
        {"qpsk-1/2", "1,0,0,0,0,0,-0.7", 2.5},
        {"qpsk-1/2", "0.6,0,0,0,0,1j", 2.5},
        {"qpsk-1/2", "1,0,1", 4.5},
        {"16qam-3/4", "1,0.4j,0,-0.5,0,0,0.3", 15},
        {"256qam-7/8", "0.5,0,0,1j", 27},
        /* Below what a linear equaliser needs. */
        {"16qam-3/4", "1,0,0,0,0,0,0.7", 13.5},
        {"256qam-7/8", "1,0,0,0,0,0,0.7", 27.5},
    };
    for (unsigned i = 0; i < BXP_COUNT_OF(cases); i++) {
        bxp_impairments_settings channel = air_offset_channel(cases[i].esn0_db, i);
        channel.taps = cases[i].taps;
        air_signal signal = cross(cases[i].mode, 9000, &channel);
        air_expect_whole(NULL, &signal, 9000);
    }
}

static void test_phase_noise(void **state)
{
    (void)state;
    const struct {
        const char *mode;
        double esn0_db, degrees;
    } cases[] = {{"qpsk-1/2", 2.2, 1}, {"qpsk-1/2", 5, 3}, {"64qam-3/4", 19, 0.5}};
    for (unsigned i = 0; i < BXP_COUNT_OF(cases); i++) {
        bxp_impairments_settings channel = air_offset_channel(cases[i].esn0_db, i);
        channel.phase_noise_degrees = cases[i].degrees;
        air_signal signal = cross(cases[i].mode, 12000, &channel);
        air_expect_whole(NULL, &signal, 12000);
    }
}

static bxp_rx_stats receive_packets(const bxp_impairments_settings *channel, size_t packets)
{
    const bxp_tx_settings settings = air_tx_settings(NULL);
    bxp_error error;
    bxp_tx *tx = testing_created(bxp_tx_create(&settings, &error), &error);
    air_signal signal = {0};
    for (size_t i = 0; i < packets; i++) {
        air_write(tx, NULL, 0, BXP_TX_END_OF_MESSAGE | BXP_TX_FLUSH, &signal);
        air_append(&signal, NULL, 7 * i);
    }
    air_impair(&signal, channel);
    const air_reception reception = air_receive(NULL, &signal);
    free(reception.bytes);
    free(signal.samples);
    bxp_tx_destroy(tx);
    return reception.stats;
}

static void test_the_header_outlasts_every_payload(void **state)
{
    (void)state;
    bxp_impairments_settings channel = air_offset_channel(bxp_mode_at(0)->esn0_db - 0.3, 1);
    assert_between(receive_packets(&channel, 60).headers, 59, 60);
    channel.esn0_db = 5;
    channel.phase_noise_degrees = 10;
    assert_int_equal(receive_packets(&channel, 60).headers, 60);
}

static void add_fault(air_signal *signal, bxp_random *random)
{
    const size_t first = signal->count, count = bxp_random_below(random, 3000);
    const float level = powf(10, (float)bxp_random_below(random, 9) - 4);
    const unsigned kind = bxp_random_below(random, 4);
    air_append(signal, NULL, count);
    for (size_t i = 0; i < count; i++) {
        const float values[] = {0, NAN, level * cosf((float)i),
                                level * (float)bxp_random_normal(random)};
        signal->samples[first + i].re = values[kind];
    }
}

/* Every other frame is cut short and followed by rubbish, and the gain jumps about. */
static void test_the_first_whole_frame_after_a_fault_arrives(void **state)
{
    (void)state;
    enum { FRAMES = 41 };
    bxp_impairments_settings channel = air_offset_channel(3, 0);
    channel.clock_ppm = 0;
    channel.dc_offset = (bxp_cf32){0.5F, 1};
    air_signal whole = cross(NULL, FRAMES * AIR_FRAME_BYTES, &channel), signal = {0};
    bxp_random random = bxp_random_seeded(5, 0);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        const size_t first = signal.count;
        air_append(&signal, whole.samples + frame * AIR_FRAME_SAMPLES,
                   frame % 2 ? bxp_random_below(&random, AIR_FRAME_SAMPLES / 2)
                             : AIR_FRAME_SAMPLES + 40);
        scale(&signal, first, signal.count, powf(10, (float)bxp_random_below(&random, 5) - 2));
        if (frame % 2)
            add_fault(&signal, &random);
    }
    const air_reception reception = air_receive(NULL, &signal);
    uint8_t *bytes = air_bytes(FRAMES * AIR_FRAME_BYTES);
    assert_int_equal(reception.stats.frames, FRAMES / 2 + 1);
    assert_int_equal(reception.stats.lost_frames, FRAMES / 2);
    for (size_t done = 0; done < reception.count; done += AIR_FRAME_BYTES)
        assert_memory_equal(reception.bytes + done, bytes + 2 * done, AIR_FRAME_BYTES);
    free(bytes);
    free(reception.bytes);
    free(whole.samples);
    free(signal.samples);
}

static void test_any_gain_under_a_larger_dc_offset(void **state)
{
    (void)state;
    const float gains[] = {1e-30F, 1e-6F, 1e6F, 1e30F};
    for (unsigned i = 0; i < BXP_COUNT_OF(gains); i++) {
        bxp_impairments_settings channel = air_offset_channel(25, i);
        channel.carrier_offset *= i >= 2;
        channel.dc_offset = (bxp_cf32){20, -9};
        air_signal signal = cross("256qam-7/8", 9000, &channel);
        scale(&signal, 0, signal.count, gains[i]);
        air_expect_whole(NULL, &signal, 9000);
    }
}

static void test_gain_steps_inside_frames(void **state)
{
    (void)state;
    const float gains[] = {10, 0.01F, 2, 0.7F, -1.2F, 1000};
    const struct {
        const char *mode;
        double esn0_db;
    } cases[] = {{"qpsk-1/2", 2.5}, {"16qam-3/4", 13}, {"256qam-3/4", 24}};
    for (unsigned i = 0; i < BXP_COUNT_OF(cases); i++) {
        const bxp_impairments_settings channel = air_offset_channel(cases[i].esn0_db, i);
        air_signal signal = cross(cases[i].mode, 30000, &channel);
        for (size_t step = 0; step < BXP_COUNT_OF(gains); step++)
            scale(&signal, signal.frame_starts[step] + 2200 + 1500 * step, signal.count,
                  gains[step]);
        air_expect_whole(NULL, &signal, 30000);
    }
}

static void test_invalid_samples_and_impulses_are_survived(void **state)
{
    (void)state;
    const bxp_impairments_settings channel = air_offset_channel(5, 1);
    air_signal signal = cross(NULL, 4 * AIR_FRAME_BYTES, &channel);
    scale(&signal, 0, signal.count, 0.1F);
    for (size_t i = 0; i < 500; i++)
        signal.samples[5000 + i].re = NAN;
    signal.samples[AIR_FRAME_SAMPLES + 500].im = INFINITY;
    signal.samples[AIR_FRAME_SAMPLES + 9000].re = 1e30F;
    signal.samples[2 * AIR_FRAME_SAMPLES + 4000].re = -1;
    scale(&signal, 3 * AIR_FRAME_SAMPLES + 7000, 3 * AIR_FRAME_SAMPLES + 7800, 0);
    const bxp_rx_stats stats = air_expect_whole(NULL, &signal, 4 * AIR_FRAME_BYTES);
    assert_int_equal(stats.invalid_samples, 501);
    assert_int_equal(stats.clipped_samples, 1);
}

static void test_no_burst_in_noise_tones_or_silence(void **state)
{
    (void)state;
    enum { PART = 300000 };
    air_signal signal = {0};
    air_append(&signal, NULL, 5 * PART);
    const bxp_impairments_settings channel = air_channel(0);
    air_impair(&signal, &channel);
    scale(&signal, 2 * PART, 5 * PART, 0);
    bxp_random random = bxp_random_seeded(3, 0);
    for (size_t i = 0; i < PART; i++) {
        const double sweep = 1e-5 * (double)i * (double)i;
        signal.samples[PART + i].re += (float)cos(0.3 * (double)i);
        signal.samples[2 * PART + i] = (bxp_cf32){(float)cos(sweep), (float)sin(sweep)};
        signal.samples[3 * PART + i].re = i < PART / 2 ? 0 : 3;
        const uint64_t bits = bxp_random_next(&random);
        memcpy(&signal.samples[4 * PART + i], &bits, sizeof bits);
    }
    const air_reception reception = air_receive(NULL, &signal);
    assert_string_equal(reception.events, "");
    assert_int_equal(reception.stats.samples, 5 * PART);
    assert_int_equal(reception.stats.bursts, 0);
    assert_true(isnan(reception.stats.esn0_db));
    free(signal.samples);
}

/* Packets of very different strengths, each due before the next is written. */
static void test_a_packet_leaves_with_its_last_sample(void **state)
{
    (void)state;
    const unsigned ratios[] = {2, 3, 4, 7, 64};
    for (unsigned i = 0; i < BXP_COUNT_OF(ratios); i++) {
        bxp_tx_settings tx_settings = air_tx_settings("64qam-2/3");
        bxp_rx_settings rx_settings;
        bxp_rx_defaults(&rx_settings, sizeof rx_settings);
        rx_settings.samples_per_symbol = tx_settings.samples_per_symbol = ratios[i];
        bxp_error error;
        bxp_rx *rx = testing_created(bxp_rx_create(&rx_settings, &error), &error);
        air_reception reception = {0};
        for (unsigned packet = 0; packet < 4; packet++) {
            bxp_impairments_settings channel = air_offset_channel(17, packet);
            channel.samples_per_symbol = ratios[i];
            channel.taps = "1,0,0,0.3";
            channel.gain_db = packet % 2 ? -40 : 0;
            channel.delay = packet == 2 ? 777 : 0;
            air_signal signal = air_transmit(&tx_settings, packet < 2 ? 1 : 3000);
            air_impair(&signal, &channel);
            air_feed(rx, signal.samples, signal.count, SIZE_MAX, &reception);
            assert_int_equal(reception.stats.frames, packet + 1);
            free(signal.samples);
        }
        free(reception.bytes);
        bxp_rx_destroy(rx);
    }
}

static void test_results_do_not_depend_on_how_the_input_is_cut(void **state)
{
    (void)state;
    const bxp_impairments_settings channel = air_offset_channel(0.9, 3); /* some frames are lost */
    air_signal signal = cross(NULL, 10 * AIR_FRAME_BYTES, &channel);
    const air_reception whole = air_receive(NULL, &signal);
    bxp_error error;
    bxp_rx *rx = testing_created(bxp_rx_create(NULL, &error), &error);
    air_reception pieces = {0};
    air_feed(rx, signal.samples, 30000, 1, &pieces);
    air_feed(rx, signal.samples + 30000, signal.count - 30000, 777, &pieces);
    assert_string_equal(pieces.events, whole.events);
    assert_memory_equal(&pieces.stats, &whole.stats, sizeof whole.stats);

    /* After the end of one input it takes another. */
    bxp_rx_finish(rx);
    air_feed(rx, signal.samples, signal.count, SIZE_MAX, &pieces);
    assert_int_equal(pieces.stats.headers, 20);
    assert_int_equal(pieces.stats.duplicates, 0);
    bxp_rx_destroy(rx);
    free(signal.samples);
    free(whole.bytes);
    free(pieces.bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_default_mode_at_its_promised_snr),
        cmocka_unit_test(test_every_mode_just_above_its_threshold),
        cmocka_unit_test(test_the_modem_adds_little_noise_of_its_own),
        cmocka_unit_test(test_echoes),
        cmocka_unit_test(test_phase_noise),
        cmocka_unit_test(test_the_header_outlasts_every_payload),
        cmocka_unit_test(test_the_first_whole_frame_after_a_fault_arrives),
        cmocka_unit_test(test_any_gain_under_a_larger_dc_offset),
        cmocka_unit_test(test_gain_steps_inside_frames),
        cmocka_unit_test(test_invalid_samples_and_impulses_are_survived),
        cmocka_unit_test(test_no_burst_in_noise_tones_or_silence),
        cmocka_unit_test(test_a_packet_leaves_with_its_last_sample),
        cmocka_unit_test(test_results_do_not_depend_on_how_the_input_is_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
