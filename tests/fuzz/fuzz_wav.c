/* WAV headers, and the samples in whatever format they name. The first four bytes are the size of
 * the file past this input; all ones is a pipe. */
#include "core/memory.h"
#include "io/wav.h"
#include "support.h"

enum { MOST_SAMPLES = 64 };

static void check_round_trip(bxp_recording recording)
{
    uint8_t header[BXP_WAV_HEADER_SIZE];
    bxp_recording again;
    recording.rate = recording.rate > 0 ? recording.rate : 1;
    REQUIRE(bxp_wav_make_header(&recording, header, NULL) == BXP_OK);
    REQUIRE(bxp_wav_parse(header, sizeof header, BXP_UNTIL_END, &again, NULL) == BXP_OK);
    REQUIRE(again.channels == recording.channels && again.rate == recording.rate);
    REQUIRE(again.format.type == recording.format.type &&
            again.format.width == recording.format.width);
}

void fuzz_one(fuzz_input input)
{
    const uint32_t rest = fuzz_take(&input, 4);
    const uint64_t file_size = rest == UINT32_MAX ? BXP_UNTIL_END : input.count + 16ULL * rest;
    bxp_recording recording;
    bxp_error error = {0};
    const bxp_status status =
        bxp_wav_parse(input.bytes, input.count, file_size, &recording, &error);
    if (!fuzz_explained(status == BXP_OK, &error))
        return;
    REQUIRE(recording.offset <= BXP_WAV_LARGEST_HEADER);
    if (recording.offset > input.count)
        return;
    REQUIRE(recording.channels >= 1 && recording.channels <= BXP_MAX_CHANNELS);
    bxp_cf32 samples[MOST_SAMPLES];
    const size_t stored = (input.count - recording.offset) / (2 * recording.format.width);
    bxp_samples_decode(recording.format, input.bytes + recording.offset,
                       BXP_MIN(stored, MOST_SAMPLES), samples);
    check_round_trip(recording);
}
