#include "io/wav.h"

#include <math.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"

enum { CHUNK_HEADER = 8, PLAIN_FORMAT_SIZE = 16, EXTENSIBLE_FORMAT_SIZE = 40, DS64_SIZE = 28 };
enum { TAG_PCM = 1, TAG_FLOAT = 3, TAG_EXTENSIBLE = 0xFFFE };

#define FOUR_GIB (UINT64_C(1) << 32)

static uint64_t load(const uint8_t *bytes, unsigned width)
{
    return bxp_load_integer(bytes, width, false);
}

static bool is_named(const uint8_t *bytes, const char *name)
{
    return memcmp(bytes, name, 4) == 0;
}

bool bxp_wav_has_signature(const uint8_t bytes[BXP_WAV_SIGNATURE_SIZE])
{
    return (is_named(bytes, "RIFF") || is_named(bytes, "RF64") || is_named(bytes, "BW64")) &&
           is_named(bytes + 8, "WAVE");
}

static bxp_status parse_format(const uint8_t *body, uint64_t size, bxp_recording *recording,
                               bxp_error *error)
{
    if (size < PLAIN_FORMAT_SIZE)
        return bxp_fail(error, BXP_ERROR_INVALID, "its WAV format chunk is too short");
    unsigned tag = load(body, 2);
    if (tag == TAG_EXTENSIBLE && size >= EXTENSIBLE_FORMAT_SIZE)
        tag = load(body + 24, 2);
    const unsigned channels = load(body + 2, 2), rate = load(body + 4, 4);
    const unsigned block = load(body + 12, 2), bits = load(body + 14, 2);
    if (channels == 0 || channels % 2 != 0 || channels > 2 * BXP_MAX_CHANNELS)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "IQ needs WAV channels in pairs, I then Q, up to %d; this file has %u",
                        2 * BXP_MAX_CHANNELS, channels);
    /* Narrow samples sit at the top of wider cells, whose size the block gives. */
    const unsigned width = BXP_MAX(block / channels, (bits + 7) / 8);
    if (tag == TAG_PCM && width >= 1 && width <= 4)
        recording->format = (bxp_sample_format){width == 1 ? 'u' : 'i', width, false};
    else if (tag == TAG_FLOAT && (width == 4 || width == 8))
        recording->format = (bxp_sample_format){'f', width, false};
    else
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "WAV samples must be PCM of 8 to 32 bits or floats of 32 or 64, not "
                        "encoding %u with %u bits",
                        tag, bits);
    recording->channels = channels / 2;
    recording->rate = rate ? (double)rate : NAN;
    return BXP_OK;
}

/* Recorders that stream, or that were killed, leave 0 or a value near 2 or 4 GiB for the size.
 * Others let it wrap past 4 GiB. */
static uint64_t data_size(uint64_t stated, bool chunks_follow, uint64_t available)
{
    const uint64_t near = 0x10000;
    const bool placeholder =
        stated > FOUR_GIB - near || (stated > FOUR_GIB / 2 - near && stated <= FOUR_GIB / 2);
    if ((placeholder || stated == 0) && !chunks_follow)
        return BXP_UNTIL_END;
    if (available == BXP_UNTIL_END || available < stated)
        return stated;
    return stated + (available - stated) / FOUR_GIB * FOUR_GIB;
}

static bxp_status start_data(const uint8_t *bytes, uint64_t long_size, uint64_t file_size,
                             bxp_recording *recording, bxp_error *error)
{
    if (recording->channels == 0)
        return bxp_fail(error, BXP_ERROR_INVALID, "its WAV samples come before any format chunk");
    const uint64_t offset = recording->offset, stated = load(bytes + offset - 4, 4);
    const uint64_t riff_end = CHUNK_HEADER + load(bytes + 4, 4);
    const uint64_t available =
        file_size == BXP_UNTIL_END || file_size < offset ? BXP_UNTIL_END : file_size - offset;
    const bool chunks_follow = riff_end == file_size && riff_end > offset + stated;
    recording->size = long_size ? long_size : data_size(stated, chunks_follow, available);
    return BXP_OK;
}

bxp_status bxp_wav_parse(const uint8_t *bytes, size_t count, uint64_t file_size,
                         bxp_recording *recording, bxp_error *error)
{
    *recording = (bxp_recording){.frequency = NAN, .offset = BXP_WAV_SIGNATURE_SIZE};
    if (count < recording->offset)
        return BXP_OK;
    if (!bxp_wav_has_signature(bytes))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "it is not a WAV file; give --format if it holds raw samples");
    uint64_t long_size = 0;
    for (recording->offset += CHUNK_HEADER; recording->offset <= count;) {
        const uint8_t *body = bytes + recording->offset, *name = body - CHUNK_HEADER;
        if (is_named(name, "data"))
            return start_data(bytes, long_size, file_size, recording, error);
        const uint64_t size = load(name + 4, 4);
        recording->offset += size + size % 2 + CHUNK_HEADER;
        if (recording->offset > BXP_WAV_LARGEST_HEADER)
            return bxp_fail(error, BXP_ERROR_LIMIT,
                            "its WAV header is broken, or longer than %d MiB",
                            BXP_WAV_LARGEST_HEADER >> 20);
        if (recording->offset > count)
            break;
        if (is_named(name, "ds64") && size >= 16)
            long_size = load(body + 8, 8);
        if (is_named(name, "fmt ") && parse_format(body, size, recording, error) != BXP_OK)
            return BXP_ERROR_INVALID;
    }
    return BXP_OK;
}

static void put(uint8_t **next, unsigned width, uint64_t value)
{
    bxp_store_integer(*next, width, false, value);
    *next += width;
}

static void put_name(uint8_t **next, const char *name)
{
    put(next, 4, load((const uint8_t *)name, 4));
}

static bool can_store(bxp_sample_format format)
{
    return !format.big_endian && (format.width == 1) == (format.type == 'u');
}

bxp_status bxp_wav_make_header(const bxp_recording *recording, uint8_t header[BXP_WAV_HEADER_SIZE],
                               bxp_error *error)
{
    const bxp_sample_format format = recording->format;
    if (!can_store(format))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the format of a WAV file must be cu8, sc16, ci32_le, cf32 or cf64");
    if (recording->rate > UINT32_MAX)
        return bxp_fail(error, BXP_ERROR_LIMIT, "the rate of a WAV file must be under 2^32, not %g",
                        recording->rate);
    const uint64_t block = 2 * recording->channels * format.width;
    const uint64_t rate = (uint64_t)llround(recording->rate), size = recording->size;
    const uint64_t riff_size = size + BXP_WAV_HEADER_SIZE - CHUNK_HEADER;
    const bool known = size != BXP_UNTIL_END, is_long = known && riff_size >= UINT32_MAX;

    uint8_t *next = header;
    put_name(&next, is_long ? "RF64" : "RIFF");
    put(&next, 4, known && !is_long ? riff_size : UINT32_MAX);
    put_name(&next, "WAVE");
    put_name(&next, is_long ? "ds64" : "JUNK"); /* which holds the place until it is needed */
    put(&next, 4, DS64_SIZE);
    put(&next, 8, is_long ? riff_size : 0);
    put(&next, 8, is_long ? size : 0);
    put(&next, 8, is_long ? size / block : 0);
    put(&next, 4, 0);
    put_name(&next, "fmt ");
    put(&next, 4, PLAIN_FORMAT_SIZE);
    put(&next, 2, format.type == 'f' ? TAG_FLOAT : TAG_PCM);
    put(&next, 2, 2 * recording->channels);
    put(&next, 4, rate);
    put(&next, 4, BXP_MIN(rate * block, UINT32_MAX));
    put(&next, 2, block);
    put(&next, 2, 8 * format.width);
    put_name(&next, "data");
    put(&next, 4, known && !is_long ? size : UINT32_MAX);
    return BXP_OK;
}
