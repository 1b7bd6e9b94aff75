/* One TCP connection. It is made when first needed, so either end may start first. */
#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include "core/error.h"
#include "io/open.h"
#include "io/stream.h"

/* A peer that vanishes without closing is noticed after about half a minute of silence. */
enum { KEEPALIVE_IDLE = 15, KEEPALIVE_INTERVAL = 5, KEEPALIVE_PROBES = 3 };

typedef struct tcp {
    bxp_stream stream;
    bxp_socket_address address;
    bool listens;
    int pending; /* the listening socket, or a connection under way; -1 if neither */
    double opened;
} tcp;

static void drop_pending(tcp *self)
{
    if (self->pending >= 0)
        close(self->pending);
    self->pending = -1;
}

static void use_connection(tcp *self, int descriptor)
{
    bxp_socket_set(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
    bxp_socket_set(descriptor, SOL_SOCKET, SO_KEEPALIVE, 1);
    bxp_socket_set(descriptor, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE);
    bxp_socket_set(descriptor, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_INTERVAL);
    bxp_socket_set(descriptor, IPPROTO_TCP, TCP_KEEPCNT, KEEPALIVE_PROBES);
    self->stream.descriptor = descriptor;
}

/* This and the next give 0, whether or not a connection came of it, or an errno value. */
static int try_accept(tcp *self, double timeout)
{
    if (!bxp_io_wait(self->pending, POLLIN, timeout))
        return 0;
    const int descriptor = accept4(self->pending, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor < 0)
        return errno == EAGAIN || errno == EINTR || errno == ECONNABORTED ? 0 : errno;
    use_connection(self, descriptor);
    drop_pending(self);
    return 0;
}

static int try_connect(tcp *self, double timeout)
{
    int fault = 0;
    if (self->pending < 0) {
        self->pending = bxp_socket_create(&self->address, SOCK_STREAM);
        if (self->pending < 0 || connect(self->pending, &self->address.any, sizeof self->address))
            fault = errno == EINPROGRESS ? 0 : errno;
    }
    if (fault == 0 && !bxp_io_wait(self->pending, POLLOUT, timeout))
        return 0;
    if (fault == 0)
        fault = bxp_socket_take_error(self->pending);
    if (fault == 0) {
        use_connection(self, self->pending);
        self->pending = -1;
        return 0;
    }
    drop_pending(self);
    if (fault != ECONNREFUSED)
        return fault;
    bxp_io_sleep(timeout);
    return 0;
}

static bxp_status seek_peer(tcp *self, double timeout, bxp_error *error)
{
    bxp_endpoint *endpoint = self->stream.transport.endpoint;
    errno = self->listens ? try_accept(self, timeout) : try_connect(self, timeout);
    if (errno != 0)
        return bxp_fail_errno(error, "cannot connect with %s", endpoint->name);
    if (self->stream.descriptor < 0)
        bxp_endpoint_await_peer(endpoint, self->opened);
    return BXP_OK;
}

static bxp_status await_peer(tcp *self, bxp_error *error)
{
    bxp_status status = BXP_OK;
    for (const double since = bxp_io_now(); status == BXP_OK && self->stream.descriptor < 0;) {
        status = bxp_endpoint_keep_waiting(self->stream.transport.endpoint, since, error);
        if (status == BXP_OK)
            status = seek_peer(self, BXP_WAIT_SLICE, error);
    }
    return status;
}

static bxp_status tcp_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                           bxp_error *error)
{
    tcp *self = (tcp *)transport;
    if (self->stream.descriptor < 0)
        return seek_peer(self, timeout, error);
    return bxp_stream_read(transport, timeout, chunk, error);
}

static bxp_status tcp_write(bxp_transport *transport, const uint8_t *bytes, size_t count,
                            bxp_error *error)
{
    const bxp_status status = await_peer((tcp *)transport, error);
    return status == BXP_OK ? bxp_stream_write(transport, bytes, count, error) : status;
}

/* Even an empty output is delivered, as a connection that closes, unless the user is leaving. */
static bxp_status tcp_finish(bxp_transport *transport, bxp_error *error)
{
    tcp *self = (tcp *)transport;
    if (self->stream.descriptor < 0 && bxp_endpoint_should_stop(transport->endpoint))
        return BXP_OK;
    const bxp_status status = await_peer(self, error);
    return status == BXP_OK ? bxp_stream_finish(transport, error) : status;
}

static void tcp_destroy(bxp_transport *transport)
{
    drop_pending((tcp *)transport);
    bxp_stream_destroy(transport);
}

static bool start_listening(tcp *self)
{
    self->pending = bxp_socket_create(&self->address, SOCK_STREAM);
    return self->pending >= 0 && bxp_socket_set(self->pending, SOL_SOCKET, SO_REUSEADDR, 1) &&
           bind(self->pending, &self->address.any, sizeof self->address) == 0 &&
           listen(self->pending, 1) == 0;
}

bxp_status bxp_tcp_open(bxp_endpoint *endpoint, bxp_address *address, bxp_error *error)
{
    tcp *self = bxp_stream_attach(endpoint, sizeof *self);
    if (!self)
        return bxp_fail_memory(error);
    bxp_transport *transport = &self->stream.transport;
    transport->read = tcp_read;
    transport->write = tcp_write;
    transport->finish = tcp_finish;
    transport->destroy = tcp_destroy;
    self->pending = -1;
    self->opened = bxp_io_now();
    self->listens = bxp_address_listens(address, endpoint->is_sink);
    endpoint->info.kind = BXP_ENDPOINT_CONNECTION;

    const bxp_status status = bxp_address_resolve(address, &self->address, error);
    if (status == BXP_OK && self->listens && !start_listening(self))
        return bxp_fail_errno(error, "cannot listen on %s", endpoint->name);
    return status;
}
