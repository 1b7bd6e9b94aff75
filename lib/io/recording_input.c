#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/error.h"
#include "core/memory.h"
#include "io/file.h"
#include "io/recording.h"
#include "io/sigmf.h"
#include "io/wav.h"

/* The bytes from the descriptor's position on, or BXP_UNTIL_END if it is not a file. */
static uint64_t bytes_left(int descriptor)
{
    struct stat file;
    const off_t position = lseek(descriptor, 0, SEEK_CUR);
    if (position < 0 || fstat(descriptor, &file) != 0 || !S_ISREG(file.st_mode))
        return BXP_UNTIL_END;
    return (uint64_t)BXP_MAX(file.st_size - position, 0);
}

static bxp_status open_samples(bxp_stream *stream, const char *path, bxp_error *error)
{
    bxp_endpoint *endpoint = stream->transport.endpoint;
    const int descriptor = bxp_file_open_input(path, error);
    if (descriptor < 0)
        return BXP_ERROR_IO;
    bxp_stream_adopt(stream, descriptor);
    endpoint->info.path = endpoint->path = strdup(path);
    return endpoint->path ? BXP_OK : bxp_fail_memory(error);
}

/* Reads no further than it must, since a pipe cannot be wound back. */
static bxp_status read_header_bytes(const bxp_stream *stream, uint8_t *bytes, size_t count,
                                    bxp_error *error)
{
    while (count > 0 && !bxp_endpoint_should_stop(stream->transport.endpoint)) {
        if (!bxp_io_wait(stream->descriptor, POLLIN, BXP_WAIT_SLICE))
            continue;
        const ssize_t done = read(stream->descriptor, bytes, count);
        if (done < 0 && errno != EINTR && errno != EAGAIN)
            return bxp_fail_errno(error, "cannot read its header");
        if (done == 0)
            break;
        bytes += BXP_MAX(done, 0);
        count -= (size_t)BXP_MAX(done, 0);
    }
    return count ? bxp_fail(error, BXP_ERROR_INVALID, "it ends inside its WAV header") : BXP_OK;
}

static bxp_status read_wav_header(const bxp_stream *stream, bxp_recording *recording,
                                  bxp_error *error)
{
    const uint64_t file_size = bytes_left(stream->descriptor);
    uint8_t *header = malloc(BXP_WAV_LARGEST_HEADER);
    if (!header)
        return bxp_fail_memory(error);
    bxp_status status = BXP_OK;
    recording->offset = BXP_WAV_SIGNATURE_SIZE;
    for (size_t count = 0, chunks = 0; status == BXP_OK && count < recording->offset; chunks++) {
        status =
            chunks < BXP_WAV_MOST_CHUNKS
                ? read_header_bytes(stream, header + count, recording->offset - count, error)
                : bxp_fail(error, BXP_ERROR_LIMIT,
                           "its WAV header is broken, or has over %d chunks", BXP_WAV_MOST_CHUNKS);
        count = recording->offset;
        if (status == BXP_OK)
            status = bxp_wav_parse(header, count, file_size, recording, error);
    }
    free(header);
    return status;
}

/* A sample format that the user gave marks the file as raw, unless its first bytes deny it. */
static bool is_raw_despite_name(const bxp_stream *stream, const bxp_format_choice *choice)
{
    uint8_t start[BXP_WAV_SIGNATURE_SIZE] = {0};
    return choice->format_given && pread(stream->descriptor, start, sizeof start, 0) >= 0 &&
           !bxp_wav_has_signature(start);
}

static bxp_status name_culprit(const bxp_endpoint *endpoint, const bxp_error *cause,
                               bxp_error *error)
{
    return bxp_endpoint_fail(endpoint, error, cause->status, "%s", cause->message);
}

/* Reads the metadata, and gives the path of the file that holds the samples and where they lie. */
static bxp_status read_sigmf(const bxp_endpoint *endpoint, bool is_archive, bxp_sigmf *sigmf,
                             bxp_tar_member *samples, bxp_error *error)
{
    bxp_sigmf_pair pair;
    bxp_sigmf_pair_of(endpoint->name, &pair);
    const int descriptor = bxp_file_open_input(is_archive ? endpoint->name : pair.meta, error);
    if (descriptor < 0)
        return BXP_ERROR_IO;
    const uint64_t size = bytes_left(descriptor);
    FILE *file = fdopen(descriptor, "rb");
    if (!file) {
        close(descriptor);
        return bxp_fail_memory(error);
    }
    bxp_error cause = {0};
    if (size == BXP_UNTIL_END)
        bxp_fail(&cause, BXP_ERROR_INVALID, "SigMF is read from files, not from pipes");
    else if (is_archive)
        bxp_sigmf_read_archive(file, sigmf, samples, &cause);
    else
        bxp_sigmf_read(file, size, sigmf, &cause);
    fclose(file);
    if (cause.status != BXP_OK)
        return name_culprit(endpoint, &cause, error);

    const char *path = is_archive ? endpoint->name : pair.data;
    const char *name = *sigmf->dataset && !is_archive ? sigmf->dataset : bxp_path_name(path);
    snprintf(samples->name, sizeof samples->name, "%.*s%.*s", (int)(bxp_path_name(path) - path),
             path, NAME_MAX + 1, name);
    return BXP_OK;
}

static bxp_status open_sigmf(bxp_stream *stream, const bxp_format_choice *choice,
                             bxp_recording *recording, bxp_error *error)
{
    bxp_endpoint *endpoint = stream->transport.endpoint;
    const bool is_archive = choice->container == BXP_CONTAINER_SIGMF_ARCHIVE;
    bxp_sigmf sigmf = {0};
    bxp_tar_member samples = {0};
    bxp_status status = read_sigmf(endpoint, is_archive, &sigmf, &samples, error);
    endpoint->info.description = endpoint->description = sigmf.description;
    if (status == BXP_OK)
        status = open_samples(stream, samples.name, error);
    if (status != BXP_OK)
        return status;

    *recording = sigmf.recording;
    if (choice->format_given)
        recording->format = choice->format;
    const uint64_t foreign = recording->offset + sigmf.trailing_bytes;
    const uint64_t size = is_archive ? samples.size : bytes_left(stream->descriptor);
    if (!is_archive && foreign == 0)
        return BXP_OK;
    if (size < foreign)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "core:header_bytes and core:trailing_bytes exceed its data");
    recording->size = size - foreign;
    if (lseek(stream->descriptor, (off_t)(samples.offset + recording->offset), SEEK_SET) < 0)
        return bxp_endpoint_fail_errno(endpoint, error);
    return BXP_OK;
}

/* The samples of a pair can be read without their metadata, given their format. */
static bool needs_metadata(const char *path, const bxp_format_choice *choice)
{
    bxp_sigmf_pair pair;
    bxp_sigmf_pair_of(path, &pair);
    if (choice->container != BXP_CONTAINER_SIGMF_PAIR)
        return choice->container == BXP_CONTAINER_SIGMF_ARCHIVE;
    return !choice->format_given || strcmp(path, pair.data) != 0 || access(pair.meta, F_OK) == 0;
}

static bxp_status open_container(bxp_stream *stream, const bxp_format_choice *choice,
                                 bxp_recording *recording, bxp_error *error)
{
    const bxp_endpoint *endpoint = stream->transport.endpoint;
    if (needs_metadata(endpoint->name, choice))
        return open_sigmf(stream, choice, recording, error);
    const bxp_status status = open_samples(stream, endpoint->name, error);
    if (status != BXP_OK)
        return status;
    if (choice->container != BXP_CONTAINER_WAV || is_raw_despite_name(stream, choice))
        return endpoint->pick_count == 1 /* a longer list is taken to name them all */
                   ? bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                       "a channel list needs a WAV or SigMF recording, which says "
                                       "how many channels it has")
                   : BXP_OK;
    bxp_error cause;
    return read_wav_header(stream, recording, &cause) == BXP_OK
               ? BXP_OK
               : name_culprit(endpoint, &cause, error);
}

static bxp_status settle_channels(bxp_endpoint *endpoint, unsigned stored, bxp_error *error)
{
    for (unsigned i = 0; i < endpoint->pick_count; i++)
        if (endpoint->picks[i] >= stored)
            return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                     "its channels are 0 to %u, so it has no channel %u",
                                     stored - 1, endpoint->picks[i]);
    endpoint->stored_channels = stored;
    endpoint->info.channels = endpoint->pick_count ? endpoint->pick_count : stored;
    const unsigned wanted = endpoint->settings.channels;
    if (wanted && endpoint->info.channels != wanted)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "its number of IQ channels is %u, but the link needs %u%s", stored,
                                 wanted, stored > wanted ? "; pick with --channels" : "");
    return BXP_OK;
}

bxp_status bxp_recording_open_input(bxp_endpoint *endpoint, bxp_error *error)
{
    bxp_format_choice choice;
    bxp_status status = bxp_recording_choose(endpoint, &choice, error);
    if (status != BXP_OK)
        return status;
    bxp_stream *stream = bxp_stream_attach(endpoint, sizeof *stream);
    if (!stream)
        return bxp_fail_memory(error);
    bxp_recording recording = {choice.format, endpoint->info.channels, NAN, NAN, 0, BXP_UNTIL_END};
    status = open_container(stream, &choice, &recording, error);
    if (status != BXP_OK)
        return status;

    stream->remaining = recording.size;
    endpoint->format = recording.format;
    if (isnan(endpoint->info.rate))
        endpoint->info.rate = recording.rate;
    if (isnan(endpoint->info.frequency))
        endpoint->info.frequency = recording.frequency;
    return settle_channels(endpoint, recording.channels, error);
}
