/* The receiver on several threads, and behind a live input. */
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "core/memory.h"
#include "support/air.h"
#include "support/testing.h"

static bxp_rx *create_rx(unsigned threads, unsigned antennas)
{
    bxp_rx_settings settings = air_rx_settings();
    settings.threads = threads;
    settings.antennas = antennas;
    bxp_error error;
    return testing_created(bxp_rx_create(&settings, &error), &error);
}

typedef struct account {
    unsigned long digest; /* of every event, and of the counters at each end mark */
    bxp_rx_stats stats;
} account;

static void absorb(account *kept, const void *bytes, size_t count)
{
    if (count > 0)
        kept->digest = crc32(kept->digest, bytes, (unsigned)count);
}

static void take_events(bxp_rx *rx, account *kept)
{
    for (const bxp_rx_event *event; (event = bxp_rx_read(rx));) {
        const uint64_t numbers[] = {event->kind,       event->sequence,     event->lost_frames,
                                    event->iterations, event->sample_index, event->ends_message};
        absorb(kept, numbers, sizeof numbers);
        absorb(kept, event->reason, event->reason ? strlen(event->reason) : 0);
        absorb(kept, event->bytes, event->count);
        absorb(kept, event->symbols, event->symbol_count * sizeof *event->symbols);
        if (event->ends_stream) {
            bxp_rx_get_stats(rx, &kept->stats, sizeof kept->stats);
            absorb(kept, &kept->stats, sizeof kept->stats);
        }
    }
}

static account receive(const air_signal *signal, unsigned threads, unsigned antennas)
{
    bxp_rx *rx = create_rx(threads, antennas);
    account kept = {0};
    for (size_t done = 0; done < signal->count; take_events(rx, &kept))
        done +=
            antennas * bxp_rx_write(rx, signal->samples + done, (signal->count - done) / antennas);
    bxp_rx_finish(rx);
    take_events(rx, &kept);
    bxp_rx_get_stats(rx, &kept.stats, sizeof kept.stats);
    bxp_rx_destroy(rx);
    return kept;
}

static bxp_rx_stats expect_no_difference(air_signal *signal, unsigned antennas)
{
    const account alone = receive(signal, 1, antennas);
    for (unsigned threads = 2; threads <= 5; threads += 3) {
        const account shared = receive(signal, threads, antennas);
        assert_memory_equal(&shared.stats, &alone.stats, sizeof alone.stats);
        assert_int_equal(shared.digest, alone.digest);
    }
    free(signal->samples);
    return alone.stats;
}

/* Quick frames follow slow ones, and there are more links than the receiver keeps. */
static void test_threads_change_nothing(void **state)
{
    (void)state;
    static const char *const modes[] = {"qpsk-3/4", "qpsk-1/2", "de-qpsk-1/2", "qpsk-2/3"};
    const char *const waveforms[] = {"single-carrier", "ofdm"};
    uint8_t *bytes = air_bytes(3000);
    for (size_t w = 0; w < BXP_COUNT_OF(waveforms); w++) {
        bxp_tx_settings settings = air_tx_settings(NULL);
        settings.waveform = waveforms[w];
        bxp_error error;
        bxp_tx *tx = testing_created(bxp_tx_create(&settings, &error), &error);
        air_signal sent = {0}, signal = {0};
        for (size_t i = 0; i < 6; i++) {
            bxp_tx_set_mode(tx, modes[i % BXP_COUNT_OF(modes)], NULL);
            air_write(tx, bytes, 2 * AIR_FRAME_BYTES + 50,
                      i == 3 ? BXP_TX_END_OF_STREAM : BXP_TX_END_OF_MESSAGE, &sent);
        }
        /* Frames 2 and 3 come twice, and frame 7 is missing. */
        const size_t *starts = sent.frame_starts;
        air_append(&signal, sent.samples, starts[4]);
        air_append(&signal, sent.samples + starts[2], starts[7] - starts[2]);
        air_append(&signal, sent.samples + starts[8], sent.count - starts[8]);
        bxp_impairments_settings channel = air_channel(3.2);
        channel.waveform = waveforms[w];
        air_impair(&signal, &channel);
        const bxp_rx_stats stats = expect_no_difference(&signal, 1);
        assert_true(stats.frames >= 5 && stats.decode_failures >= 4 && stats.duplicates >= 1);
        assert_true(stats.streams_ended == 1 && stats.lost_ends == 1);
        free(sent.samples);
        bxp_tx_destroy(tx);
    }
    free(bytes);
}

static void test_threads_change_nothing_with_two_antennas(void **state)
{
    (void)state;
    const bxp_tx_settings settings = air_tx_settings("2x2-qpsk-1/2");
    air_signal signal = air_transmit(&settings, 20000);
    bxp_impairments_settings channel = air_channel(8);
    channel.antennas = "2x2";
    air_impair(&signal, &channel);
    assert_int_equal(expect_no_difference(&signal, 2).bytes, 20000);
}

static void test_a_lone_packet_needs_no_more_samples(void **state)
{
    (void)state;
    const bxp_tx_settings settings = air_tx_settings(NULL);
    bxp_error error;
    bxp_tx *tx = testing_created(bxp_tx_create(&settings, &error), &error);
    air_signal signal = {0};
    air_write(tx, (const uint8_t *)"ping", 4, BXP_TX_END_OF_MESSAGE | BXP_TX_FLUSH, &signal);
    bxp_rx *rx = create_rx(3, 1);
    air_reception reception = {0};
    air_feed(rx, signal.samples, signal.count, SIZE_MAX, &reception);
    while (bxp_rx_wait(rx))
        air_feed(rx, NULL, 0, 0, &reception);
    assert_string_equal(reception.events, "<0>");
    free(reception.bytes);
    free(signal.samples);
    bxp_rx_destroy(rx);
    bxp_tx_destroy(tx);
}

static void test_a_receiver_may_go_with_frames_in_hand(void **state)
{
    (void)state;
    const bxp_tx_settings settings = air_tx_settings(NULL);
    air_signal signal = air_transmit(&settings, 8 * AIR_FRAME_BYTES);
    const bxp_impairments_settings channel = air_channel(-1);
    air_impair(&signal, &channel);
    bxp_rx *rx = create_rx(2, 1);
    air_reception reception = {0};
    air_feed(rx, signal.samples, signal.frame_starts[7], SIZE_MAX, &reception);
    assert_true(reception.stats.headers >= 6);
    bxp_rx_destroy(rx);
    free(signal.samples);

    bxp_rx_settings too_many = air_rx_settings();
    too_many.threads = 65;
    bxp_error error;
    assert_null(bxp_rx_create(&too_many, &error));
    assert_contains(error.message, "1 to 64, not 65");
}

/* A model of a live input, in which time passes only as the decoder iterates: a frame's samples
 * arrive in the time of `affordable` iterations, into a buffer of RING_FRAMES. */
enum { RING_FRAMES = 16, LIVE_FRAMES = 60 };

typedef struct live_run {
    air_reception reception;
    unsigned dropped_frames, least_limit, last_limit;
} live_run;

static live_run run_live(const air_signal *signal, double affordable, bool tells_backlog)
{
    bxp_rx *rx = create_rx(1, 1);
    live_run run = {.least_limit = 100};
    double waiting = 0; /* frames */
    for (size_t frame = 0; frame < LIVE_FRAMES; frame++) {
        const uint64_t before = run.reception.stats.iterations;
        run.last_limit = bxp_rx_set_backlog(rx, tells_backlog ? waiting / RING_FRAMES : 0);
        run.least_limit = BXP_MIN(run.least_limit, run.last_limit);
        if (waiting > RING_FRAMES)
            run.dropped_frames++;
        else
            air_feed(rx, signal->samples + signal->frame_starts[frame], AIR_FRAME_SAMPLES, SIZE_MAX,
                     &run.reception);
        waiting += (double)(run.reception.stats.iterations - before) / affordable - 1;
        waiting = BXP_MAX(waiting, 0);
    }
    bxp_rx_destroy(rx);
    free(run.reception.bytes);
    return run;
}

static air_signal live_signal(double esn0_db)
{
    const bxp_tx_settings settings = air_tx_settings(NULL);
    air_signal signal = air_transmit(&settings, (LIVE_FRAMES + 1) * AIR_FRAME_BYTES);
    const bxp_impairments_settings channel = air_channel(esn0_db);
    air_impair(&signal, &channel);
    return signal;
}

static void test_iterations_are_cut_before_samples_are_dropped(void **state)
{
    (void)state;
    air_signal signal = live_signal(4);
    for (size_t frame = 0; frame < 24; frame += 2) /* these will not decode */
        memset(signal.samples + signal.frame_starts[frame] + 3000, 0, 14000 * sizeof(bxp_cf32));
    const live_run deaf = run_live(&signal, 20, false), told = run_live(&signal, 20, true);
    assert_true(deaf.dropped_frames > 0);
    assert_int_equal(deaf.reception.stats.hurried_frames, 0);

    assert_int_equal(told.dropped_frames, 0);
    assert_int_equal(told.reception.stats.frames,
                     LIVE_FRAMES - 12 - 1); /* the last lacks its tail */
    assert_between(told.reception.stats.hurried_failures, 9, 11);
    assert_true(told.reception.stats.hurried_frames > told.reception.stats.hurried_failures);
    assert_contains(told.reception.last_reason, "fallen behind");
    assert_true(told.least_limit < 50 && told.last_limit == 100);
    free(signal.samples);
}

static void test_good_frames_keep_the_iterations_that_they_need(void **state)
{
    (void)state;
    air_signal signal = live_signal(1.5);
    const live_run told = run_live(&signal, 4, true);
    assert_true(told.dropped_frames > 0 && told.least_limit < 25);
    assert_true(told.reception.stats.frames >= LIVE_FRAMES - told.dropped_frames - 5);
    free(signal.samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_threads_change_nothing),
        cmocka_unit_test(test_threads_change_nothing_with_two_antennas),
        cmocka_unit_test(test_a_lone_packet_needs_no_more_samples),
        cmocka_unit_test(test_a_receiver_may_go_with_frames_in_hand),
        cmocka_unit_test(test_iterations_are_cut_before_samples_are_dropped),
        cmocka_unit_test(test_good_frames_keep_the_iterations_that_they_need),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
