/* The first clean frame after faults that are rare by chance, in each waveform. */
#include <stdlib.h>

#include "core/memory.h"
#include "support/air.h"
#include "support/testing.h"

static const char *const waveforms[] = {"single-carrier", "ofdm"};

/* A long frame, and then six short ones. */
static air_signal send(const char *waveform)
{
    bxp_tx_settings settings = air_tx_settings("16qam-3/4");
    settings.waveform = waveform;
    bxp_error error;
    bxp_tx *tx = testing_created(bxp_tx_create(&settings, &error), &error);
    uint8_t *bytes = air_bytes(2 * AIR_FRAME_BYTES);
    air_signal signal = {0};
    for (int i = 0; i < 7; i++)
        air_write(tx, bytes, i ? 20 : 2 * AIR_FRAME_BYTES,
                  i < 6 ? BXP_TX_END_OF_MESSAGE : BXP_TX_END_OF_STREAM, &signal);
    bxp_impairments_settings channel = air_channel(14);
    channel.carrier_offset = 0.0401;
    channel.waveform = waveform;
    air_impair(&signal, &channel);
    free(bytes);
    bxp_tx_destroy(tx);
    return signal;
}

static void expect_short_frames(const air_signal *signal)
{
    const air_reception reception = air_receive(NULL, signal);
    assert_contains(reception.events, "<1> <2> <3> <4> <5> <6>.");
    free(reception.bytes);
}

static void expect_after_cut(const air_signal *whole, size_t missing)
{
    const size_t second = whole->frame_starts[1];
    air_signal signal = {0};
    air_append(&signal, whole->samples, second - missing);
    air_append(&signal, whole->samples + second, whole->count - second);
    expect_short_frames(&signal);
    free(signal.samples);
}

static void test_a_frame_that_comes_a_few_samples_early(void **state)
{
    (void)state;
    for (size_t w = 0; w < BXP_COUNT_OF(waveforms); w++) {
        air_signal whole = send(waveforms[w]);
        for (size_t missing = 1; missing <= 8; missing++)
            expect_after_cut(&whole, missing);
        free(whole.samples);
    }
}

static void test_a_cut_that_leaves_a_later_frame_where_the_next_was_due(void **state)
{
    (void)state;
    for (size_t w = 0; w < BXP_COUNT_OF(waveforms); w++) {
        air_signal whole = send(waveforms[w]);
        expect_after_cut(&whole, whole.frame_starts[3] - whole.frame_starts[1]);
        free(whole.samples);
    }
}

static void test_huge_samples_up_to_the_preamble(void **state)
{
    (void)state;
    for (size_t w = 0; w < BXP_COUNT_OF(waveforms); w++) {
        air_signal signal = send(waveforms[w]);
        for (size_t i = 0; i < signal.frame_starts[1]; i++)
            signal.samples[i].re *= i < 300 ? 1 : 1e30F;
        expect_short_frames(&signal);
        free(signal.samples);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_frame_that_comes_a_few_samples_early),
        cmocka_unit_test(test_a_cut_that_leaves_a_later_frame_where_the_next_was_due),
        cmocka_unit_test(test_huge_samples_up_to_the_preamble),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
