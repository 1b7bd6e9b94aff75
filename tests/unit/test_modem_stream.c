/* Streams, messages and losses, on channels too good to lose a frame by chance. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/random.h"
#include "radio/stream/ledger.h"
#include "support/air.h"
#include "support/testing.h"

static bxp_tx *create_tx(const bxp_tx_settings *settings)
{
    bxp_error error;
    return testing_created(bxp_tx_create(settings, &error), &error);
}

static air_signal send_frames(size_t frames, unsigned stream_id)
{
    bxp_tx_settings settings = air_tx_settings(NULL);
    settings.stream_id = stream_id;
    return air_transmit(&settings, frames * AIR_FRAME_BYTES);
}

/* `from` and `to` count frames. */
static void append_part(air_signal *signal, const air_signal *source, double from, double to)
{
    const size_t first = (size_t)(from * AIR_FRAME_SAMPLES);
    const size_t end = BXP_MIN((size_t)(to * AIR_FRAME_SAMPLES), source->count);
    air_append(signal, source->samples + first, end - first);
}

/* Empties the signal, and gives a reception without its bytes. */
static air_reception expect_events(const bxp_rx_settings *settings, air_signal *signal,
                                   const char *events)
{
    air_reception reception = air_receive(settings, signal);
    assert_string_equal(reception.events, events);
    free(reception.bytes);
    free(signal->samples);
    *signal = (air_signal){0};
    return reception;
}

static void test_any_length_arrives(void **state)
{
    (void)state;
    const size_t lengths[] = {0, 1, 124, 125, 508, 509, 1019, 1020, 1021, 2040, 3000};
    const bxp_tx_settings settings = air_tx_settings(NULL);
    for (size_t i = 0; i < BXP_COUNT_OF(lengths); i++) {
        air_signal signal = air_transmit(&settings, lengths[i]);
        if (lengths[i] <= 124)
            assert_true(signal.count < AIR_FRAME_SAMPLES / 3);
        const bxp_rx_stats stats = air_expect_whole(NULL, &signal, lengths[i]);
        assert_int_equal(stats.frames, BXP_MAX(bxp_divide_up(lengths[i], AIR_FRAME_BYTES), 1));
    }
}

static void test_messages_keep_their_boundaries(void **state)
{
    (void)state;
    const bxp_tx_settings settings = air_tx_settings(NULL);
    bxp_tx *tx = create_tx(&settings);
    uint8_t *bytes = air_bytes(3000);
    air_signal signal = {0};
    air_write(tx, bytes, 1500, BXP_TX_END_OF_MESSAGE, &signal);
    air_write(tx, NULL, 0, BXP_TX_FLUSH, &signal);
    air_write(tx, NULL, 0, BXP_TX_FLUSH, &signal);
    air_write(tx, NULL, 0, BXP_TX_END_OF_MESSAGE | BXP_TX_FLUSH, &signal);
    air_write(tx, bytes, 5, BXP_TX_FLUSH, &signal);
    air_write(tx, NULL, 0, BXP_TX_END_OF_MESSAGE, &signal);
    air_write(tx, NULL, 0, BXP_TX_END_OF_STREAM, &signal);
    air_write(tx, bytes, 5, BXP_TX_FLUSH, &signal);
    air_write(tx, NULL, 0, BXP_TX_END_OF_STREAM, &signal);
    expect_events(NULL, &signal, "<0 1> <2> <3 4> 5. <0 1>.");
    free(bytes);
    bxp_tx_destroy(tx);
}

static void test_the_mode_may_change_with_bytes_held(void **state)
{
    (void)state;
    const bxp_tx_settings settings = air_tx_settings("256qam-7/8");
    bxp_tx *tx = create_tx(&settings);
    uint8_t *bytes = air_bytes(1000000);
    air_signal signal = {0};
    size_t done = 0;
    for (size_t i = 0; bxp_mode_at(i) && strcmp(bxp_mode_at(i)->antennas, "1x1") == 0; i++) {
        const size_t count = bxp_tx_frame_bytes(tx);
        air_write(tx, bytes + done, count, 0, &signal);
        done += count;
        assert_int_equal(bxp_tx_set_mode(tx, bxp_mode_at(i)->name, NULL), BXP_OK);
    }
    assert_int_equal(bxp_tx_set_mode(tx, "qpsk-9/7", NULL), BXP_ERROR_INVALID);
    air_write(tx, NULL, 0, BXP_TX_END_OF_STREAM, &signal);
    air_expect_whole(NULL, &signal, done);
    free(bytes);
    bxp_tx_destroy(tx);
}

static void test_losses_are_named_in_order(void **state)
{
    (void)state;
    air_signal whole = send_frames(8, 7), signal = {0};
    append_part(&signal, &whole, 1.5, 3.3);
    append_part(&signal, &whole, 5, 7);
    const air_reception reception =
        expect_events(NULL, &signal, "lost:0+2 2 lost:3+1 lost:4+1 5 6 lost-end");
    assert_int_equal(reception.stats.lost_frames, 4);
    assert_int_equal(reception.stats.decode_failures, 1);

    append_part(&signal, &whole, 6, 7.2);
    expect_events(NULL, &signal, "lost:0+6 6 lost:7+1 lost-end");
    free(whole.samples);
}

static void test_a_frame_inside_a_cut_one_is_found(void **state)
{
    (void)state;
    air_signal whole = send_frames(3, 7), signal = {0};
    append_part(&signal, &whole, 0, 1.97); /* so little is missing that it still decodes */
    append_part(&signal, &whole, 2, 4);
    air_expect_whole(NULL, &signal, 3 * AIR_FRAME_BYTES);
    free(whole.samples);
}

static void test_repeated_frames_are_dropped(void **state)
{
    (void)state;
    air_signal whole = send_frames(4, 7), signal = {0};
    append_part(&signal, &whole, 0, 1);
    append_part(&signal, &whole, 0, 3);
    append_part(&signal, &whole, 1, 5);
    append_part(&signal, &whole, 3, 5);
    assert_int_equal(air_expect_whole(NULL, &signal, 4 * AIR_FRAME_BYTES).duplicates, 4);
    free(whole.samples);
}

static void test_a_restart_is_a_new_stream(void **state)
{
    (void)state;
    air_signal first = send_frames(4, 7), second = send_frames(4, 8), signal = {0};
    append_part(&signal, &first, 0, 2);
    append_part(&signal, &second, 2, 5);
    expect_events(NULL, &signal, "<0 1 lost-end lost:0+2 2 3>.");

    append_part(&signal, &first, 0, 2);
    append_part(&signal, &first, 0, 5);
    append_part(&signal, &first, 0, 5);
    expect_events(NULL, &signal, "<0 1 lost-end <0 1 2 3>. <0 1 2 3>.");
    free(first.samples);
    free(second.samples);
}

static bool are_alike(unsigned stream_id)
{
    air_signal a = send_frames(0, stream_id), b = send_frames(0, stream_id);
    const bool alike =
        memcmp((void *)a.samples, (void *)b.samples, a.count * sizeof(bxp_cf32)) == 0;
    free(a.samples);
    free(b.samples);
    return alike;
}

static void test_only_a_given_stream_id_repeats_the_iq(void **state)
{
    (void)state;
    assert_true(are_alike(9));
    assert_false(are_alike(0) && are_alike(0));
}

static void test_sequence_numbers_wrap(void **state)
{
    (void)state;
    bxp_rx_stats stats = {0};
    bxp_ledger ledger = {.stats = &stats};
    bxp_stream_place place = {0};
    const uint64_t arrivals[] = {0xfffffe,  0xffffff,  0x1000000, 0x1000001,
                                 0x1700000, 0x1e00000, 0x2000002};
    for (size_t i = 0; i < BXP_COUNT_OF(arrivals); i++) {
        const bxp_header header = {.sequence = arrivals[i] % BXP_SEQUENCE_MODULUS};
        assert_true(bxp_stream_advance(&place, &header));
        bxp_ledger_enter(&ledger, &header, 0, (bxp_rx_event){.kind = BXP_RX_FRAME});
        uint64_t last = 0;
        for (const bxp_rx_event *event; (event = bxp_ledger_next_event(&ledger));)
            last = event->sequence;
        assert_int_equal(last, arrivals[i]);
        assert_int_equal(stats.frames + stats.lost_frames, arrivals[i] + 1);
        assert_false(bxp_stream_advance(&place, &header));
    }
    assert_int_equal(stats.lost_ends, 0);
}

static bxp_link_settings custom_link(const char *code, const char *modulation)
{
    bxp_link_settings link;
    bxp_link_defaults(&link, sizeof link);
    link.code = code;
    link.modulation = modulation;
    return link;
}

static air_signal send_custom(const bxp_link_settings *link, size_t count)
{
    bxp_tx_settings settings = air_tx_settings(NULL);
    settings.link = link;
    return air_transmit(&settings, count);
}

static bxp_rx_settings expecting(const bxp_link_settings *link)
{
    bxp_rx_settings settings;
    bxp_rx_defaults(&settings, sizeof settings);
    settings.link = link;
    return settings;
}

static void test_custom_links_of_any_size(void **state)
{
    (void)state;
    const bxp_link_settings links[] = {
        custom_link("ldpc:n=84,dv=3,dc=6", "8psk"),
        custom_link("scldgm:k=1001,rate=1/2", "64qam"),
        custom_link("scldgm:k=50000,rate=1/2", "bpsk"),
    };
    for (size_t i = 0; i < BXP_COUNT_OF(links); i++) {
        air_signal signal = send_custom(&links[i], 2500);
        bxp_impairments_settings channel = air_channel(25);
        channel.clock_ppm = -100;
        air_impair(&signal, &channel);
        const bxp_rx_settings settings = expecting(&links[i]);
        air_expect_whole(&settings, &signal, 2500);
    }
}

static void test_a_differing_link_is_reported_as_that(void **state)
{
    (void)state;
    const bxp_link_settings sent = custom_link("scldgm:k=1024,rate=1/2", "qpsk");
    const struct {
        bxp_link_settings link;
        const char *reason;
    } cases[] = {
        {custom_link(NULL, NULL), "--code"},
        {custom_link("scldgm:k=1024,rate=2/3", "qpsk"), "the code differs"},
        {custom_link(sent.code, "16qam"), "sent with qpsk, not 16qam"},
    };
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        air_signal signal = send_custom(&sent, 10);
        const bxp_rx_settings settings = expecting(&cases[i].link);
        const air_reception reception = expect_events(&settings, &signal, "lost:0+1 lost-end");
        assert_contains(reception.last_reason, cases[i].reason);
        assert_int_equal(reception.stats.code_mismatches, 1);
    }
}

/* Frames that a later release might send, and one whose header is not its payload's. */
static void test_foreign_headers_deliver_nothing(void **state)
{
    (void)state;
    const bxp_header headers[] = {
        {.version = BXP_AIR_VERSION + 1, .format = 4},
        {.version = BXP_AIR_VERSION, .format = 999},
        {.version = BXP_AIR_VERSION, .format = 4, .sequence = 1, .length = AIR_FRAME_BYTES + 1},
        {.version = BXP_AIR_VERSION, .format = 4, .sequence = 2, .length = AIR_FRAME_BYTES},
        {.version = BXP_AIR_VERSION, .format = 96, .sequence = 3}, /* a mode for 4 antennas */
    };
    bxp_error error;
    uint8_t information[8 * (AIR_FRAME_BYTES + 4)];
    bxp_random random = bxp_random_seeded(1, 0);
    bxp_random_bits(&random, information, sizeof information);
    static bxp_cf32 codeword[8192];
    bxp_link *link = testing_created(bxp_link_create(NULL, &error), &error);
    bxp_link_transmit(link, information, codeword);
    bxp_link_destroy(link);

    const bxp_payload_shape shape = {.vectors = BXP_COUNT_OF(codeword), .antennas = 1, .block = 1};
    const bxp_waveform_settings waveform = {
        .samples_per_symbol = 2, .amplitude = 0.25F, .max_vectors = shape.vectors};
    bxp_waveform_sender *modulator =
        testing_created(bxp_carrier_modulator_create(&waveform, &error), &error);
    air_signal signal = {0};
    for (size_t i = 0; i < BXP_COUNT_OF(headers); i++) {
        uint8_t bytes[BXP_HEADER_BYTES];
        bxp_tx_output output = {0};
        bxp_header_pack(&headers[i], bytes);
        modulator->add_frame(modulator, bytes, codeword, &shape, &output);
        modulator->end_burst(modulator, &output);
        air_append(&signal, output.samples, output.count);
    }
    modulator->destroy(modulator);
    const air_reception reception =
        expect_events(NULL, &signal, "lost:0+1 lost:1+1 lost:2+1 lost:3+1 lost-end");
    assert_int_equal(reception.stats.unknown_formats, 4);
    assert_int_equal(reception.stats.crc_failures, 1);
}

static void expect_refusal(bxp_tx_settings settings, const char *words)
{
    bxp_error error;
    assert_null(bxp_tx_create(&settings, &error));
    assert_contains(error.message, words);
}

static void test_bad_settings_are_named(void **state)
{
    (void)state;
    const bxp_link_settings link = custom_link(NULL, "16qam");
    const bxp_tx_settings good = air_tx_settings("qpsk-1/2");
    bxp_tx_settings bad[] = {good, good, good, good};
    bad[0].samples_per_symbol = 1;
    bad[1].amplitude = NAN;
    bad[2].stream_id = 65536;
    bad[3].link = &link;
    expect_refusal(bad[0], "samples per symbol");
    expect_refusal(bad[1], "amplitude");
    expect_refusal(bad[2], "stream id");
    expect_refusal(bad[3], "give it or them");
    expect_refusal(air_tx_settings("fast"), "256qam-7/8");

    bxp_error error;
    bxp_rx_settings settings = expecting(NULL);
    settings.samples_per_symbol = 65;
    assert_null(bxp_rx_create(&settings, &error));
    assert_contains(error.message, "not 65");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_any_length_arrives),
        cmocka_unit_test(test_messages_keep_their_boundaries),
        cmocka_unit_test(test_the_mode_may_change_with_bytes_held),
        cmocka_unit_test(test_losses_are_named_in_order),
        cmocka_unit_test(test_a_frame_inside_a_cut_one_is_found),
        cmocka_unit_test(test_repeated_frames_are_dropped),
        cmocka_unit_test(test_a_restart_is_a_new_stream),
        cmocka_unit_test(test_only_a_given_stream_id_repeats_the_iq),
        cmocka_unit_test(test_sequence_numbers_wrap),
        cmocka_unit_test(test_custom_links_of_any_size),
        cmocka_unit_test(test_a_differing_link_is_reported_as_that),
        cmocka_unit_test(test_foreign_headers_deliver_nothing),
        cmocka_unit_test(test_bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
