/* Recordings through the C API. tests/cli/test_recordings.py checks them against other readers. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/random.h"
#include "io/sigmf.h"
#include "io/wav.h"
#include "support/endpoints.h"
#include "support/testing.h"

enum { COUNT = 20011, CHANNELS = 2 };

#define FOUR_GIB (UINT64_C(1) << 32)

static void record(const char *name, const char *format, const bxp_cf32 *samples)
{
    bxp_endpoint_settings settings = testing_endpoint_settings(BXP_CONTENT_IQ, CHANNELS);
    settings.format = format;
    settings.rate = 250e3;
    bxp_sink *sink = testing_sink(name, &settings);
    testing_write(sink, samples, 3);
    testing_write(sink, samples + 3 * CHANNELS, COUNT - 3);
    assert_int_equal(testing_finish(sink).clipped_samples, 0);
}

static void two_channels_survive_every_format(void **state)
{
    (void)state;
    static const struct {
        const char *name, *format;
        double step; /* between neighbouring values */
        bool describes_itself;
    } cases[] = {
        {"a.cf32", NULL, 0, false},         {"a.sc16", NULL, 1 / 32767.0, false},
        {"a.sc8", NULL, 1 / 127.0, false},  {"a.CU8", NULL, 1 / 127.5, false},
        {"a.wav", NULL, 1 / 32767.0, true}, {"a.wav", "cf32", 0, true},
        {"a.sigmf-meta", NULL, 0, true},    {"a.sigmf-data", "cu16_be", 1 / 32767.5, true},
        {"a.sigmf", "ci32_be", 1e-7, true}, {"a.sigmf", "cf64_be", 0, true},
    };
    bxp_cf32 *sent = testing_random_samples(COUNT * CHANNELS);
    bxp_cf32 *got = testing_allocate((COUNT + 1) * CHANNELS, sizeof *got);
    for (size_t i = 0; i < BXP_COUNT_OF(cases); i++) {
        record(cases[i].name, cases[i].format, sent);
        const bxp_endpoint_settings settings =
            testing_endpoint_settings(BXP_CONTENT_IQ, cases[i].describes_itself ? 0 : CHANNELS);
        bxp_source *source = testing_source(cases[i].name, &settings);
        assert_int_equal(bxp_source_info(source)->channels, CHANNELS);
        assert_int_equal(bxp_source_info(source)->rate == 250e3, cases[i].describes_itself);
        assert_int_equal(testing_read_samples(source, got, COUNT + 1), COUNT);
        for (size_t k = 0; k < COUNT * CHANNELS; k++) {
            assert_near(got[k].re, sent[k].re, 0.51 * cases[i].step);
            assert_near(got[k].im, sent[k].im, 0.51 * cases[i].step);
        }
        bxp_source_destroy(source);
    }
    free(sent);
    free(got);
}

static void channels_are_picked_in_the_order_given(void **state)
{
    (void)state;
    bxp_cf32 *sent = testing_random_samples(COUNT * CHANNELS);
    bxp_cf32 *got = testing_allocate(COUNT * CHANNELS, sizeof *got);
    record("b.sigmf-meta", NULL, sent);
    bxp_endpoint_settings settings = testing_endpoint_settings(BXP_CONTENT_IQ, 0);
    settings.channel_list = "1,0";
    bxp_source *source = testing_source("b.sigmf-meta", &settings);
    assert_int_equal(testing_read_samples(source, got, COUNT), COUNT);
    for (size_t k = 0; k < COUNT * CHANNELS; k++)
        assert_memory_equal(&got[k], &sent[k ^ 1], sizeof *got);
    bxp_source_destroy(source);

    bxp_error error;
    settings.channel_list = "2";
    assert_null(bxp_source_create("b.sigmf-meta", &settings, &error));
    assert_contains(error.message, "no channel 2");
    free(sent);
    free(got);
}

static void clipping_saturates_and_is_counted(void **state)
{
    (void)state;
    const bxp_cf32 samples[] = {{2, -2}, {1, -1}, {NAN, 0.5F}, {0, -INFINITY}};
    const int16_t expected[] = {32767, -32767, 32767, -32767, 0, 16384, 0, -32767};
    int16_t stored[8];
    bxp_sample_format format;
    assert_true(bxp_sample_format_parse("sc16", &format));
    assert_int_equal(bxp_samples_encode(format, samples, 4, stored), 3);
    assert_memory_equal(stored, expected, sizeof expected);
}

static void an_unfinished_recording_is_still_readable(void **state)
{
    (void)state;
    bxp_cf32 *samples = testing_random_samples(101);
    static const char *const names[] = {"c.wav", "c.sigmf", "c.sigmf-meta"};
    for (size_t i = 0; i < BXP_COUNT_OF(names); i++) {
        bxp_sink *sink = testing_sink(names[i], NULL);
        testing_write(sink, samples, 100);
        bxp_source *source = testing_source(names[i], NULL);
        assert_int_equal(testing_read_samples(source, samples, 101), 100);
        bxp_source_destroy(source);
        bxp_sink_destroy(sink);
    }
    free(samples);
}

static uint64_t parsed_size(const uint8_t *header, uint64_t file_size)
{
    bxp_recording parsed;
    assert_int_equal(bxp_wav_parse(header, BXP_WAV_HEADER_SIZE, file_size, &parsed, NULL), BXP_OK);
    assert_int_equal(parsed.offset, BXP_WAV_HEADER_SIZE);
    return parsed.size;
}

static void wav_sizes_go_past_four_gib(void **state)
{
    (void)state;
    bxp_recording recording = {{'i', 2, false}, 1, 1e6, NAN, 0, FOUR_GIB + 400};
    uint8_t header[BXP_WAV_HEADER_SIZE];
    assert_int_equal(bxp_wav_make_header(&recording, header, NULL), BXP_OK);
    assert_memory_equal(header, "RF64\xFF\xFF\xFF\xFFWAVEds64", 16);
    assert_int_equal(parsed_size(header, BXP_UNTIL_END), FOUR_GIB + 400);

    /* A recorder that let the size wrap, and put 30 bytes of another chunk after the samples. */
    recording.size = 400;
    assert_int_equal(bxp_wav_make_header(&recording, header, NULL), BXP_OK);
    assert_int_equal(parsed_size(header, sizeof header + 430), 400);
    assert_int_equal(parsed_size(header, sizeof header + 430 + 2 * FOUR_GIB), 400 + 2 * FOUR_GIB);
}

static void tar_sizes_go_past_eight_gib(void **state)
{
    (void)state;
    uint8_t header[BXP_TAR_BLOCK];
    bxp_tar_make_header("a", "b.sigmf-data", 3 * FOUR_GIB, header);
    FILE *archive = fmemopen(header, sizeof header, "rb");
    bxp_tar_member member = {0};
    assert_int_equal(bxp_tar_next(archive, &member, NULL), BXP_OK);
    assert_string_equal(member.name, "a/b.sigmf-data");
    assert_int_equal(member.size, 3 * FOUR_GIB);
    fclose(archive);
}

/* Whatever is accepted must describe samples that the converters can read. */
static bool accepts(uint8_t *bytes, size_t count, bool is_wav)
{
    bxp_sigmf sigmf = {0};
    bxp_tar_member samples;
    bxp_error error = {0};
    FILE *file = fmemopen(bytes, count, "rb");
    const bxp_status status = is_wav ? bxp_wav_parse(bytes, count, count, &sigmf.recording, &error)
                                     : bxp_sigmf_read_archive(file, &sigmf, &samples, &error);
    fclose(file);
    free(sigmf.description);
    assert_int_equal(status, error.status);
    if (status != BXP_OK || (is_wav && sigmf.recording.offset > count))
        return false;
    assert_in_range(sigmf.recording.channels, 1, BXP_MAX_CHANNELS);
    assert_in_range(sigmf.recording.format.width, 1, 8);
    return true;
}

static void damaged_headers_are_refused_or_sane(void **state)
{
    (void)state;
    bxp_random random = bxp_random_seeded(2, 0);
    for (int is_wav = 0; is_wav < 2; is_wav++) {
        const char *name = is_wav ? "d.wav" : "d.sigmf";
        testing_finish(testing_sink(name, NULL));
        uint8_t clean[4096], damaged[sizeof clean];
        FILE *file = testing_created(fopen(name, "rb"), &(bxp_error){0});
        const size_t count = fread(clean, 1, sizeof clean, file);
        fclose(file);
        assert_true(accepts(clean, count, is_wav));
        unsigned refused = 0;
        for (int trial = 0; trial < 3000; trial++) {
            memcpy(damaged, clean, count);
            const size_t position = bxp_random_below(&random, count);
            damaged[position] = bxp_random_below(&random, 256);
            refused += !accepts(damaged, count, is_wav);
        }
        assert_in_range(refused, 500, 2900);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_channels_survive_every_format),
        cmocka_unit_test(channels_are_picked_in_the_order_given),
        cmocka_unit_test(clipping_saturates_and_is_counted),
        cmocka_unit_test(an_unfinished_recording_is_still_readable),
        cmocka_unit_test(wav_sizes_go_past_four_gib),
        cmocka_unit_test(tar_sizes_go_past_eight_gib),
        cmocka_unit_test(damaged_headers_are_refused_or_sane),
    };
    return cmocka_run_group_tests(tests, testing_enter_folder, testing_leave_folder);
}
