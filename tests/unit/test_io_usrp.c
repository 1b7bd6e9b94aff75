/* Two channels through the real libuhd and the virtual USRP. Every device address here names the
 * virtual type: UHD would search the network for any other. */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/endpoints.h"
#include "support/testing.h"

enum { COUNT = 30000, CHANNELS = 2, EDGE = 200 };

#define AMPLITUDE 0.5
#define BACK_OFF 0.7

static const double tones[CHANNELS] = {0.11, -0.29}; /* cycles a sample */

static const char *address(char name[128], const char *arguments)
{
#ifdef BXP_VIRTUAL_USRP
    setenv("UHD_MODULE_PATH", BXP_VIRTUAL_USRP, 1);
    setenv("UHD_LOG_CONSOLE_LEVEL", "error", 1);
#else
    skip();
#endif
    snprintf(name, 128, "uhd:type=boxplus_virtual,air=test%d,noise=-80,%s", getpid(), arguments);
    return name;
}

static bxp_endpoint_settings tuned(double rate)
{
    bxp_endpoint_settings settings = testing_endpoint_settings(BXP_CONTENT_IQ, CHANNELS);
    settings.rate = rate;
    settings.frequency = 2.4e9;
    settings.gain_db = 10;
    return settings;
}

static void send_tones(bxp_sink *sink)
{
    float complex *samples = testing_allocate(COUNT * CHANNELS, sizeof *samples);
    for (size_t i = 0; i < COUNT; i++)
        for (size_t k = 0; k < CHANNELS; k++)
            samples[i * CHANNELS + k] = AMPLITUDE * cexp(2 * M_PI * I * tones[k] * i);
    testing_write(sink, samples, COUNT);
    assert_int_equal(bxp_sink_pause(sink, NULL), BXP_OK);
    free(samples);
}

static void expect_no_faults(bxp_sink *sink)
{
    const bxp_endpoint_stats stats = testing_finish(sink);
    assert_int_equal(stats.late_packets + stats.underflows + stats.clipped_samples, 0);
}

/* Each channel must bring its own tone, starting and ending in the same sample as the other. */
static void expect_tones(bxp_source *source, bool swapped)
{
    size_t heard[CHANNELS] = {0};
    float complex last[CHANNELS] = {0};
    for (bool ended = false; !ended;) {
        bxp_chunk chunk;
        assert_int_equal(bxp_source_read(source, 60, &chunk, sizeof chunk, NULL), BXP_OK);
        assert_in_range(testing_source_stats(source).items, 1, 60e6);
        const float complex *samples = chunk.items;
        for (size_t i = 0; i < chunk.count * CHANNELS; i++) {
            const size_t k = i % CHANNELS;
            const bool loud = cabsf(samples[i]) > AMPLITUDE * BACK_OFF / 2;
            heard[k] += loud;
            ended |= !loud && heard[k] > EDGE;
            if (heard[k] > EDGE && heard[k] < COUNT - EDGE) {
                const double complex turn = cexp(2 * M_PI * I * tones[k ^ swapped]);
                assert_near(cabs(samples[i] - last[k] * turn), 0, 0.01);
                assert_near(cabsf(samples[i]), AMPLITUDE * BACK_OFF, 0.01);
                assert_near(heard[0], heard[1], 2);
            }
            last[k] = samples[i];
        }
    }
    assert_near(heard[0], COUNT, 2);
    assert_near(heard[1], COUNT, 2);
}

static void two_channels_start_together_even_after_a_late_command(void **state)
{
    (void)state;
    char name[128];
    bxp_endpoint_settings settings = tuned(250e3);
    bxp_sink *sink = testing_sink(address(name, ""), &settings);
    settings.channel_list = "1,0";
    bxp_source *source = testing_source(address(name, "late=1"), &settings);
    bxp_cf32 first[CHANNELS];
    assert_int_equal(testing_read_samples(source, first, 1), 1);
    assert_int_equal(testing_source_stats(source).late_packets, 1);
    send_tones(sink);
    expect_tones(source, true);
    expect_no_faults(sink);
    bxp_source_destroy(source);
}

static void two_channels_are_resampled_alike(void **state)
{
    (void)state;
    char name[128];
    const bxp_endpoint_settings settings = tuned(270e3);
    bxp_sink *sink = testing_sink(address(name, "master_clock_rate=1e6"), &settings);
    bxp_source *source = testing_source(address(name, "master_clock_rate=1.2e6"), &settings);
    send_tones(sink);
    expect_tones(source, false);
    expect_no_faults(sink);
    bxp_source_destroy(source);
}

static void a_stalled_reader_never_stalls_the_radio(void **state)
{
    (void)state;
    char name[128];
    const bxp_endpoint_settings settings = tuned(250e3);
    bxp_source *source = testing_source(address(name, ""), &settings);
    for (int wait = 0; testing_source_stats(source).overrun_items == 0; wait++) {
        assert_in_range(wait, 0, 6000);
        usleep(10000);
    }
    assert_int_equal(testing_source_stats(source).overflows, 0);
    bxp_source_destroy(source);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_channels_start_together_even_after_a_late_command),
        cmocka_unit_test(two_channels_are_resampled_alike),
        cmocka_unit_test(a_stalled_reader_never_stalls_the_radio),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
