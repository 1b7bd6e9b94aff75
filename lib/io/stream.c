#include "io/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/memory.h"

enum {
    IQ_BUFFER = 1 << 17,   /* bytes: few system calls, yet still in the cache when they are used */
    BYTE_BUFFER = 1 << 13, /* small, since every byte read must be sent before a stop */
    IQ_PIPE = 1 << 20,     /* the default 64 KiB would switch processes twice a frame */
};

void *bxp_stream_attach(bxp_endpoint *endpoint, size_t size)
{
    const bxp_transport methods = {.read = bxp_stream_read,
                                   .write = bxp_stream_write,
                                   .finish = bxp_stream_finish,
                                   .destroy = bxp_stream_destroy};
    bxp_stream *stream = bxp_endpoint_attach(endpoint, size, &methods);
    if (!stream)
        return NULL;
    stream->descriptor = -1;
    stream->remaining = BXP_UNTIL_END;
    if (endpoint->is_sink)
        return stream;
    stream->capacity = bxp_endpoint_is_iq(endpoint) ? IQ_BUFFER : BYTE_BUFFER;
    stream->buffer = bxp_allocate(stream->capacity, 1);
    return stream->buffer ? stream : NULL;
}

void bxp_stream_adopt(bxp_stream *stream, int descriptor)
{
    bxp_endpoint *endpoint = stream->transport.endpoint;
    struct stat file;
    const bool is_file = fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode);
    endpoint->info.kind = is_file ? BXP_ENDPOINT_FILE : BXP_ENDPOINT_PIPE;
    stream->descriptor = descriptor;
    if (!is_file && bxp_endpoint_is_iq(endpoint))
        fcntl(descriptor, F_SETPIPE_SZ, IQ_PIPE); /* only a hint: it may not be a pipe */
}

static void reach_end(bxp_stream *stream, bxp_chunk *chunk)
{
    bxp_endpoint *endpoint = stream->transport.endpoint;
    if (stream->remaining != 0 && stream->remaining != BXP_UNTIL_END)
        bxp_endpoint_notify(endpoint, "it ends %" PRIu64 " bytes sooner than its header says",
                            stream->remaining);
    if (stream->held)
        bxp_endpoint_notify(endpoint,
                            "ignored a partial last sample (%zu of %zu bytes): the input is cut "
                            "short, or in another format",
                            stream->held, bxp_endpoint_item_size(endpoint));
    BXP_ENDPOINT_COUNT(endpoint, trailing_bytes, stream->held);
    stream->remaining = stream->held = 0;
    chunk->ends_input = true;
}

bxp_status bxp_stream_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                           bxp_error *error)
{
    bxp_stream *stream = (bxp_stream *)transport;
    const bxp_endpoint *endpoint = transport->endpoint;
    stream->held -= stream->given;
    memmove(stream->buffer, stream->buffer + stream->given, stream->held);
    stream->given = 0;

    const size_t room = BXP_MIN(stream->capacity - stream->held, stream->remaining);
    if (room && endpoint->info.kind != BXP_ENDPOINT_FILE &&
        !bxp_io_wait(stream->descriptor, POLLIN, timeout))
        return BXP_OK;
    const ssize_t count = room ? read(stream->descriptor, stream->buffer + stream->held, room) : 0;
    if (count < 0)
        return errno == EINTR || errno == EAGAIN ? BXP_OK
                                                 : bxp_endpoint_fail_errno(endpoint, error);
    if (count == 0) {
        reach_end(stream, chunk);
        return BXP_OK;
    }
    if (stream->remaining != BXP_UNTIL_END)
        stream->remaining -= (size_t)count;
    stream->held += (size_t)count;
    stream->given = stream->held - stream->held % bxp_endpoint_item_size(endpoint);
    *chunk = (bxp_chunk){.items = stream->buffer, .count = stream->given};
    return BXP_OK;
}

/* Gives the bytes written, 0 if there was no room, or -1. */
static ssize_t write_some(const bxp_stream *stream, const uint8_t *bytes, size_t count)
{
    const bxp_endpoint *endpoint = stream->transport.endpoint;
    const bxp_endpoint_kind kind = endpoint->info.kind;
    if (kind != BXP_ENDPOINT_FILE && !bxp_io_wait(stream->descriptor, POLLOUT, BXP_WAIT_SLICE))
        return 0;
    /* A longer write to a pipe could block, with no second signal to interrupt it. */
    if (kind == BXP_ENDPOINT_PIPE && bxp_endpoint_should_stop(endpoint))
        count = BXP_MIN(count, PIPE_BUF);
    const ssize_t done = kind == BXP_ENDPOINT_CONNECTION
                             ? send(stream->descriptor, bytes, count, MSG_NOSIGNAL)
                             : write(stream->descriptor, bytes, count);
    return done < 0 && (errno == EINTR || errno == EAGAIN) ? 0 : done;
}

bxp_status bxp_stream_write(bxp_transport *transport, const uint8_t *bytes, size_t count,
                            bxp_error *error)
{
    bxp_stream *stream = (bxp_stream *)transport;
    bxp_status status = BXP_OK;
    for (double since = bxp_io_now(); count > 0 && status == BXP_OK;) {
        const ssize_t done = write_some(stream, bytes, count);
        if (done < 0)
            return bxp_endpoint_fail_errno(transport->endpoint, error);
        bytes += done;
        count -= (size_t)done;
        stream->written += (size_t)done;
        if (done > 0)
            since = bxp_io_now();
        else
            status = bxp_endpoint_keep_waiting(transport->endpoint, since, error);
    }
    return status;
}

bxp_status bxp_stream_finish(bxp_transport *transport, bxp_error *error)
{
    bxp_stream *stream = (bxp_stream *)transport;
    const int result = close(stream->descriptor);
    stream->descriptor = -1;
    return result == 0 ? BXP_OK : bxp_endpoint_fail_errno(transport->endpoint, error);
}

void bxp_stream_destroy(bxp_transport *transport)
{
    bxp_stream *stream = (bxp_stream *)transport;
    if (stream->descriptor >= 0)
        close(stream->descriptor);
    free(stream->buffer);
    free(stream);
}
