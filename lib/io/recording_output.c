/* Headers and metadata are written first, with the size left open, so that a recording that is
 * cut off can still be read. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/error.h"
#include "core/memory.h"
#include "io/file.h"
#include "io/recording.h"
#include "io/sigmf.h"
#include "io/wav.h"

#define OPEN_TAR_SIZE (UINT64_C(1) << 40)

enum { LONGEST_STEM = BXP_TAR_NAME_CAPACITY - sizeof BXP_SIGMF_META };

typedef struct writer {
    bxp_stream stream;
    bxp_container container;
    bxp_recording recording;
    off_t start; /* where in the file the output began; -1 if it cannot be gone back to */
    char stem[LONGEST_STEM + 1]; /* of an archive's members */
} writer;

static bxp_status put(writer *self, const void *bytes, size_t count, bxp_error *error)
{
    return bxp_stream_write(&self->stream.transport, bytes, count, error);
}

static bxp_status put_tar_padding(writer *self, size_t blocks, bxp_error *error)
{
    static const uint8_t zeros[3 * BXP_TAR_BLOCK];
    const size_t to_block_end = -self->stream.written % BXP_TAR_BLOCK;
    return put(self, zeros, to_block_end + blocks * BXP_TAR_BLOCK, error);
}

static void make_tar_header(const writer *self, const char *extension, uint64_t size,
                            uint8_t header[BXP_TAR_BLOCK])
{
    char name[BXP_TAR_NAME_CAPACITY];
    snprintf(name, sizeof name, "%s%s", self->stem, extension);
    bxp_tar_make_header(self->stem, name, size, header);
}

/* Rewrites the header that comes just before the samples, now that their size is known. */
static bxp_status complete_header(writer *self, bxp_error *error)
{
    bxp_recording *recording = &self->recording;
    recording->size = self->stream.written - recording->offset;
    uint8_t header[BXP_MAX((int)BXP_TAR_BLOCK, (int)BXP_WAV_HEADER_SIZE)];
    const bool is_wav = self->container == BXP_CONTAINER_WAV;
    const off_t size = is_wav ? BXP_WAV_HEADER_SIZE : BXP_TAR_BLOCK;
    if (is_wav)
        bxp_wav_make_header(recording, header, NULL);
    else
        make_tar_header(self, BXP_SIGMF_DATA, recording->size, header);
    const off_t position = self->start + (off_t)recording->offset - size;
    if (pwrite(self->stream.descriptor, header, (size_t)size, position) != size)
        return bxp_endpoint_fail_errno(self->stream.transport.endpoint, error);
    return BXP_OK;
}

static bxp_status complete(writer *self, bxp_error *error)
{
    if (self->recording.offset == 0 || self->recording.size != BXP_UNTIL_END || self->start < 0)
        return BXP_OK;
    const bxp_status status = complete_header(self, error);
    return status == BXP_OK && self->container == BXP_CONTAINER_SIGMF_ARCHIVE
               ? put_tar_padding(self, 2, error)
               : status;
}

static bxp_status writer_finish(bxp_transport *transport, bxp_error *error)
{
    const bxp_status status = complete((writer *)transport, error);
    return status == BXP_OK ? bxp_stream_finish(transport, error) : status;
}

/* After a failure, what was written is still made into a valid file where that is possible. */
static void writer_destroy(bxp_transport *transport)
{
    complete((writer *)transport, NULL);
    bxp_stream_destroy(transport);
}

static bxp_status open_file(writer *self, const char *path, bxp_error *error)
{
    const int descriptor = bxp_file_open_output(path, NULL, error);
    if (descriptor < 0)
        return BXP_ERROR_IO;
    bxp_stream_adopt(&self->stream, descriptor);
    const bool can_go_back = self->stream.transport.endpoint->info.kind == BXP_ENDPOINT_FILE &&
                             !(fcntl(descriptor, F_GETFL) & O_APPEND);
    self->start = can_go_back ? lseek(descriptor, 0, SEEK_CUR) : -1;
    return BXP_OK;
}

static bxp_status start_wav(writer *self, bxp_error *error)
{
    bxp_endpoint *endpoint = self->stream.transport.endpoint;
    self->recording.rate = bxp_endpoint_need_rate(endpoint);
    uint8_t header[BXP_WAV_HEADER_SIZE];
    bxp_status status = bxp_wav_make_header(&self->recording, header, error);
    if (status == BXP_OK)
        status = open_file(self, endpoint->name, error);
    return status == BXP_OK ? put(self, header, sizeof header, error) : status;
}

static bxp_status start_pair(writer *self, const char *metadata, bxp_error *error)
{
    bxp_sigmf_pair pair;
    bxp_sigmf_pair_of(self->stream.transport.endpoint->name, &pair);
    bxp_status status = open_file(self, pair.meta, error);
    if (status == BXP_OK)
        status = put(self, metadata, strlen(metadata), error);
    if (status == BXP_OK)
        status = put(self, "\n", 1, error);
    if (status == BXP_OK)
        status = bxp_stream_finish(&self->stream.transport, error);
    self->stream.written = 0;
    return status == BXP_OK ? open_file(self, pair.data, error) : status;
}

static bxp_status put_tar_header(writer *self, const char *extension, uint64_t size,
                                 bxp_error *error)
{
    uint8_t header[BXP_TAR_BLOCK];
    make_tar_header(self, extension, size, header);
    const bxp_status status = put_tar_padding(self, 0, error);
    return status == BXP_OK ? put(self, header, sizeof header, error) : status;
}

static bxp_status start_archive(writer *self, const char *metadata, bxp_error *error)
{
    const bxp_endpoint *endpoint = self->stream.transport.endpoint;
    const char *name = bxp_path_name(endpoint->name);
    const int length = (int)(bxp_path_extension(name) - name);
    if (name[0] != '.' && name[0] != '-' && length <= LONGEST_STEM)
        snprintf(self->stem, sizeof self->stem, "%.*s", length, name);
    else
        snprintf(self->stem, sizeof self->stem, "recording");

    bxp_status status = open_file(self, endpoint->name, error);
    if (status == BXP_OK && self->start < 0)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "a SigMF archive is written to a file, not to a pipe");
    if (status == BXP_OK)
        status = put_tar_header(self, BXP_SIGMF_META, strlen(metadata), error);
    if (status == BXP_OK)
        status = put(self, metadata, strlen(metadata), error);
    return status == BXP_OK ? put_tar_header(self, BXP_SIGMF_DATA, OPEN_TAR_SIZE, error) : status;
}

static bxp_status start_container(writer *self, bxp_error *error)
{
    const bxp_endpoint *endpoint = self->stream.transport.endpoint;
    if (self->container == BXP_CONTAINER_RAW)
        return open_file(self, endpoint->name, error);
    if (self->container == BXP_CONTAINER_WAV)
        return start_wav(self, error);
    char *metadata = bxp_sigmf_compose(&self->recording, endpoint->settings.description, error);
    if (!metadata)
        return BXP_ERROR_INVALID;
    const bxp_status status = self->container == BXP_CONTAINER_SIGMF_PAIR
                                  ? start_pair(self, metadata, error)
                                  : start_archive(self, metadata, error);
    free(metadata);
    return status;
}

bxp_status bxp_recording_open_output(bxp_endpoint *endpoint, bxp_error *error)
{
    bxp_format_choice choice;
    bxp_status status = bxp_recording_choose(endpoint, &choice, error);
    if (status != BXP_OK)
        return status;
    writer *self = bxp_stream_attach(endpoint, sizeof *self);
    if (!self)
        return bxp_fail_memory(error);
    self->stream.transport.finish = writer_finish;
    self->stream.transport.destroy = writer_destroy;
    self->container = choice.container;
    self->recording = (bxp_recording){.format = choice.format,
                                      .channels = endpoint->info.channels,
                                      .rate = endpoint->info.rate,
                                      .frequency = endpoint->info.frequency,
                                      .size = BXP_UNTIL_END};
    endpoint->format = choice.format;
    status = start_container(self, error);
    if (status == BXP_OK)
        self->recording.offset = self->stream.written;
    return status;
}
