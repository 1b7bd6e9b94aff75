/* The OFDM receiver's parts against outside truth, and the whole of it through the C API. */
#include <math.h>
#include <string.h>

#include "core/random.h"
#include "radio/ofdm/denoiser.h"
#include "support/air.h"
#include "support/simd_levels.h"
#include "support/testing.h"

enum { ROOM = 1 << 17 }; /* samples on all antennas */

typedef struct recording {
    unsigned antennas;
    size_t count;
    bxp_cf32 samples[ROOM];
} recording;

/* What came out of a receiver. */
typedef struct outcome {
    size_t frames, bytes;
    uint64_t first_index;
    double symbol_error; /* the mean square distance from QPSK, in the last frame */
    bxp_rx_stats stats;
} outcome;

static float complex normal(bxp_random *random)
{
    const double re = bxp_random_normal(random);
    return (float complex)((re + I * bxp_random_normal(random)) * M_SQRT1_2);
}

static void add_path(const bxp_ofdm_layout *layout, double delay, float complex gain,
                     float complex *response)
{
    for (size_t slot = 0; slot < BXP_OFDM_SLOTS; slot++)
        response[slot] += gain * cexp(-2 * M_PI * I * delay * layout->subcarriers[slot] / 256);
}

/* The error left on all subcarriers in use, over the noise, with so many random paths. */
static double denoised_error(bxp_ofdm_denoiser *denoiser, const bxp_ofdm_spurs *spurs, int paths,
                             float noise)
{
    enum { TRIALS = 30 };
    bxp_random random = bxp_random_seeded(1, 0);
    double error = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        bxp_ofdm_row truth = {0}, response;
        for (int path = 0; path < paths; path++)
            add_path(denoiser->layout, BXP_OFDM_PREFIX * bxp_random_uniform(&random),
                     normal(&random) / sqrtf((float)paths), truth);
        bxp_ofdm_spurs_weigh(spurs, truth);
        for (size_t slot = 0; slot < BXP_OFDM_SLOTS; slot++)
            response[slot] = truth[slot] + sqrtf(noise) * normal(&random);
        bxp_ofdm_denoise(denoiser, spurs, noise, response);
        for (size_t slot = 0; slot < BXP_OFDM_USED; slot++)
            error += bxp_power(response[slot] - truth[slot]);
    }
    return error / (TRIALS * BXP_OFDM_USED * noise);
}

/* A projection leaves the share of the noise that it has of the dimensions: 49 taps have 0.21. */
static void test_the_denoiser_leaves_only_the_noise_among_the_paths(void **state)
{
    (void)state;
    static bxp_ofdm_layout layout;
    static bxp_ofdm_denoiser denoiser;
    bxp_pool pool = {0};
    bxp_ofdm_layout_init(&layout);
    bxp_ofdm_denoiser_init(&denoiser, &layout, &pool);
    assert_false(pool.failed);
    bxp_ofdm_spurs spurs = {0};
    assert_between(denoised_error(&denoiser, &spurs, 1, 1), 0.005, 0.07);
    assert_between(denoised_error(&denoiser, &spurs, 40, 0.1F), 0.12, 0.21);
    assert_between(denoised_error(&denoiser, &spurs, 40, 1e-4F), 0.12, 0.3);

    spurs.found = true;
    for (size_t slot = 0; slot < BXP_OFDM_SLOTS; slot++)
        spurs.weights[slot] = fminf(fabsf((float)layout.subcarriers[slot] - 30.3F) / 20, 1);
    assert_between(denoised_error(&denoiser, &spurs, 40, 1e-4F), 0.12, 0.3);
    bxp_ofdm_denoiser_release(&denoiser);
    bxp_pool_free(&pool);
}

static void test_white_noise_is_not_taken_for_a_spur(void **state)
{
    (void)state;
    static bxp_ofdm_layout layout;
    bxp_ofdm_layout_init(&layout);
    bxp_random random = bxp_random_seeded(3, 0);
    int found = 0;
    for (int head = 0; head < 2000; head++) {
        float scatter[BXP_OFDM_USED] = {0};
        for (size_t i = 0; i < (BXP_OFDM_HEAD - 1) * BXP_OFDM_USED; i++)
            scatter[i % BXP_OFDM_USED] += bxp_power(normal(&random));
        bxp_ofdm_spurs spurs;
        bxp_ofdm_spurs_find(&spurs, &layout, scatter, 0);
        found += spurs.found;
    }
    assert_between(found, 0, 5);
}

static void pass(bxp_impairments *channel, const bxp_tx_output *output, recording *heard)
{
    const unsigned senders = bxp_impairments_input_antennas(channel);
    for (size_t done = 0; done < output->count;) {
        done +=
            bxp_impairments_write(channel, output->samples + done * senders, output->count - done);
        if (done == output->count && output->ends_burst)
            bxp_impairments_flush(channel);
        heard->count +=
            bxp_impairments_read(channel, heard->samples + heard->count * heard->antennas,
                                 ROOM / heard->antennas - heard->count);
        assert_true(heard->count < ROOM / heard->antennas);
    }
}

/* One stream of air_bytes(count); free() it. */
static recording *record(const char *mode, size_t count, bxp_impairments_settings settings)
{
    bxp_error error;
    bxp_tx_settings sending = air_tx_settings(mode);
    sending.waveform = settings.waveform = "ofdm";
    bxp_tx *tx = testing_created(bxp_tx_create(&sending, &error), &error);
    bxp_impairments *channel = testing_created(bxp_impairments_create(&settings, &error), &error);
    recording *heard = testing_allocate(1, sizeof *heard);
    heard->antennas = bxp_impairments_output_antennas(channel);
    uint8_t *bytes = air_bytes(count);
    for (size_t done = 0; done < count;) {
        done += bxp_tx_write(tx, bytes + done, count - done, BXP_TX_END_OF_STREAM);
        for (const bxp_tx_output *output; (output = bxp_tx_read(tx));)
            pass(channel, output, heard);
    }
    free(bytes);
    bxp_impairments_destroy(channel);
    bxp_tx_destroy(tx);
    return heard;
}

static bxp_rx *create_rx(const char *waveform, unsigned antennas)
{
    bxp_rx_settings settings;
    bxp_rx_defaults(&settings, sizeof settings);
    settings.waveform = waveform;
    settings.antennas = antennas;
    bxp_error error;
    return testing_created(bxp_rx_create(&settings, &error), &error);
}

static void take_frame(const bxp_rx_event *event, outcome *result)
{
    uint8_t *bytes = air_bytes(result->bytes + event->count);
    assert_memory_equal(event->bytes, bytes + result->bytes, event->count);
    free(bytes);
    result->bytes += event->count;
    if (result->frames++ == 0)
        result->first_index = event->sample_index;
    result->symbol_error = 0;
    for (const bxp_cf32 *s = event->symbols; s < event->symbols + event->symbol_count; s++)
        result->symbol_error +=
            (pow(fabsf(s->re) - M_SQRT1_2, 2) + pow(fabsf(s->im) - M_SQRT1_2, 2)) /
            (double)event->symbol_count;
}

/* It does not finish the input, so every frame must come out by the burst's last sample. */
static outcome receive(bxp_rx *rx, const recording *heard, size_t piece)
{
    outcome result = {0};
    for (size_t done = 0; done < heard->count;) {
        done += bxp_rx_write(rx, heard->samples + done * heard->antennas,
                             BXP_MIN(piece, heard->count - done));
        for (const bxp_rx_event *event; (event = bxp_rx_read(rx));)
            if (event->kind == BXP_RX_FRAME)
                take_frame(event, &result);
    }
    bxp_rx_get_stats(rx, &result.stats, sizeof result.stats);
    return result;
}

static outcome receive_alone(const recording *heard, size_t piece)
{
    bxp_rx *rx = create_rx(NULL, heard->antennas);
    const outcome result = receive(rx, heard, piece);
    bxp_rx_destroy(rx);
    return result;
}

static bxp_impairments_settings rough_channel(const char *antennas, double esn0_db)
{
    bxp_impairments_settings settings = air_channel(esn0_db);
    settings.antennas = antennas;
    settings.multipath = 33;
    settings.carrier_offset = 2;
    settings.clock_ppm = -50;
    settings.delay = 777;
    return settings;
}

static void test_every_mode_a_little_above_its_threshold(void **state)
{
    (void)state;
    const bxp_mode *mode;
    for (size_t i = 0; (mode = bxp_mode_at(i)); i++) {
        if (strcmp(mode->antennas, "1x1") == 0)
            continue;
        const size_t count = (size_t)(mode->bits_per_symbol * 6144 / 8) + 100; /* long, and short */
        recording *heard =
            record(mode->name, count, rough_channel(mode->antennas, mode->esn0_db + 1));
        const outcome result = receive_alone(heard, SIZE_MAX);
        if (result.frames != 2 || result.bytes != count)
            fail_msg("%s gave %zu frames", mode->name, result.frames);
        free(heard);
    }
}

static void test_any_cut_and_any_simd_level(void **state)
{
    (void)state;
    for (unsigned antennas = 1; antennas <= 2; antennas++) {
        recording *heard = record(antennas == 1 ? NULL : "2x2-qpsk-1/2", 1600,
                                  rough_channel(antennas == 1 ? NULL : "2x2", 6));
        const outcome whole = receive_alone(heard, SIZE_MAX), cut = receive_alone(heard, 7);
        assert_int_equal(whole.bytes, 1600);
        assert_int_equal(whole.stats.samples, heard->count);
        assert_memory_equal(&whole, &cut, sizeof whole);
        for (int level = 0; testing_use_simd_level(level); level++) {
            const outcome result = receive_alone(heard, SIZE_MAX);
            assert_int_equal(result.bytes, 1600);
            assert_near(result.stats.esn0_db, whole.stats.esn0_db, 0.01);
        }
        free(heard);
    }
}

static void test_events_show_the_place_and_the_separated_streams(void **state)
{
    (void)state;
    bxp_impairments_settings channel = air_channel(30);
    channel.matrix = "1,1;1j,-1j"; /* unitary, so each stream comes out at the same 30 dB */
    channel.delay = 5000;
    recording *heard = record("2x2-qpsk-1/2", 1500, channel);
    const outcome result = receive_alone(heard, SIZE_MAX);
    assert_near((double)result.first_index, 5000, 4);
    assert_between(result.symbol_error, 0.9e-3, 1.25e-3);
    free(heard);
}

static void test_the_weakest_mode_is_found_at_any_time_and_offset(void **state)
{
    (void)state;
    bxp_rx *rx = create_rx("ofdm", 1);
    size_t frames = 0;
    for (unsigned seed = 1; seed <= 40; seed++) {
        bxp_impairments_settings channel = air_channel(-2.5);
        channel.seed = seed;
        channel.delay = 1000 + 13 * seed;
        channel.carrier_offset = 0.1 * seed - 2;
        recording *heard = record("qpsk-1/4", 100, channel);
        frames += receive(rx, heard, SIZE_MAX).frames;
        free(heard);
    }
    assert_between((double)frames, 39, 40);
    bxp_rx_destroy(rx);
}

/* The other antenna lets the search succeed from a start so early that it takes in the spike. */
static void test_a_spike_just_before_a_frame_does_not_set_an_antennas_level(void **state)
{
    (void)state;
    bxp_rx *rx = create_rx("ofdm", 2);
    for (unsigned seed = 0; seed < 32; seed++) {
        bxp_impairments_settings channel = air_channel(8);
        channel.antennas = "2x2";
        channel.seed = seed;
        channel.delay = 1000 + seed;
        channel.carrier_offset = 2;
        recording *heard = record("2x2-qpsk-1/2", 1000, channel);
        heard->samples[2 * (999 + seed)].re = 1e20F;
        assert_int_equal(receive(rx, heard, SIZE_MAX).frames, 1);
        free(heard);
    }
    bxp_rx_destroy(rx);
}

static void test_no_burst_in_noise_tones_or_silence(void **state)
{
    (void)state;
    recording *heard = testing_allocate(1, sizeof *heard);
    bxp_random random = bxp_random_seeded(2, 0);
    for (heard->antennas = 1; heard->antennas <= 8; heard->antennas *= 2) {
        bxp_rx *rx = create_rx("ofdm", heard->antennas);
        heard->count = ROOM / heard->antennas;
        for (int round = 0; round < 4; round++) {
            for (size_t i = 0; i < ROOM; i++) {
                const size_t time = i / heard->antennas;
                const bool is_on = round % 2 == 0 || time % 1500 < 700;
                const float complex value =
                    round < 2 ? normal(&random) : bxp_phasor(1e-5 * (double)(time * time));
                heard->samples[i] = (bxp_cf32){is_on * crealf(value), is_on * cimagf(value)};
            }
            assert_int_equal(receive(rx, heard, SIZE_MAX).stats.bursts, 0);
        }
        bxp_rx_destroy(rx);
    }
    free(heard);
}

static void test_an_untold_receiver_finds_ofdm_after_a_long_silence(void **state)
{
    (void)state;
    enum { SILENCE = 21 * ROOM };
    recording *heard = record(NULL, 100, air_channel(10)),
              *silence = testing_allocate(1, sizeof *silence);
    silence->antennas = 1;
    silence->count = ROOM;
    bxp_rx *rx = create_rx(NULL, 0);
    for (size_t i = 0; i < SILENCE / ROOM; i++)
        receive(rx, silence, SIZE_MAX);
    const outcome result = receive(rx, heard, SIZE_MAX);
    assert_int_equal(result.bytes, 100);
    assert_near((double)result.first_index, SILENCE, 4);
    assert_int_equal(result.stats.samples, SILENCE + heard->count);
    bxp_rx_destroy(rx);
    free(heard);
    free(silence);
}

static void test_an_untold_receiver_follows_each_change_of_waveform(void **state)
{
    (void)state;
    enum { STREAMS = 6, BYTES = 1100 };
    for (unsigned ratio = 2; ratio <= 3; ratio++) {
        air_signal signal = {0};
        for (unsigned i = 0; i < STREAMS; i++) {
            bxp_tx_settings sending = air_tx_settings(NULL);
            sending.waveform = i % 2 ? "ofdm" : "single-carrier";
            sending.stream_id = i + 1;
            sending.samples_per_symbol = ratio;
            air_signal stream = air_transmit(&sending, BYTES);
            air_append(&signal, stream.samples, stream.count);
            air_append(&signal, NULL, i / 2 * 3000);
            free(stream.samples);
        }
        bxp_rx_settings settings = air_rx_settings();
        settings.samples_per_symbol = ratio;
        air_reception reception = air_receive(&settings, &signal);
        assert_int_equal(reception.count, STREAMS * BYTES);
        assert_int_equal(reception.stats.bursts, reception.stats.frames);
        assert_int_equal(reception.stats.samples, signal.count);
        free(reception.bytes);
        free(signal.samples);
    }
}

static void test_a_change_of_mode_keeps_the_antennas(void **state)
{
    (void)state;
    const bxp_tx_settings settings = air_tx_settings("2x2-qpsk-1/2");
    bxp_error error;
    bxp_tx *tx = testing_created(bxp_tx_create(&settings, &error), &error);
    assert_int_equal(bxp_tx_set_mode(tx, "4x4-qpsk-1/2", &error), BXP_ERROR_INVALID);
    assert_contains(error.message, "2 transmit antennas");
    assert_int_equal(bxp_tx_set_mode(tx, "16qam-1/2", &error), BXP_OK);
    assert_int_equal(bxp_tx_frame_bytes(tx), 3068);
    assert_int_equal(bxp_tx_antennas(tx), 2);
    bxp_tx_destroy(tx);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_denoiser_leaves_only_the_noise_among_the_paths),
        cmocka_unit_test(test_white_noise_is_not_taken_for_a_spur),
        cmocka_unit_test(test_every_mode_a_little_above_its_threshold),
        cmocka_unit_test(test_any_cut_and_any_simd_level),
        cmocka_unit_test(test_events_show_the_place_and_the_separated_streams),
        cmocka_unit_test(test_the_weakest_mode_is_found_at_any_time_and_offset),
        cmocka_unit_test(test_a_spike_just_before_a_frame_does_not_set_an_antennas_level),
        cmocka_unit_test(test_no_burst_in_noise_tones_or_silence),
        cmocka_unit_test(test_an_untold_receiver_finds_ofdm_after_a_long_silence),
        cmocka_unit_test(test_an_untold_receiver_follows_each_change_of_waveform),
        cmocka_unit_test(test_a_change_of_mode_keeps_the_antennas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
