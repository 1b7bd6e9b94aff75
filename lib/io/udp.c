/* UDP: sinks send and sources bind. A datagram is a message of bytes, or a run of whole samples. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/error.h"
#include "io/open.h"
#include "io/relay.h"

enum {
    LARGEST_DATAGRAM = 65507,
    ETHERNET_DATAGRAM = 1472, /* the most that needs no fragments, and GNU Radio's default */
    SOCKET_BUFFER = 1 << 23,  /* bytes asked for; the system may allow fewer */
    RING_BYTES = 1 << 24,
};

typedef struct udp {
    bxp_transport transport;
    int descriptor;
    bool awaits_listener;
    uint32_t drops; /* the system's count so far */
    uint8_t datagram[UINT16_MAX];
} udp;

static void count_drops(udp *self, struct msghdr *message)
{
    const struct cmsghdr *note = CMSG_FIRSTHDR(message);
    if (!note || note->cmsg_level != SOL_SOCKET || note->cmsg_type != SO_RXQ_OVFL)
        return;
    const uint32_t before = self->drops;
    memcpy(&self->drops, CMSG_DATA(note), sizeof self->drops);
    BXP_ENDPOINT_COUNT(self->transport.endpoint, dropped_datagrams, self->drops - before);
}

static bxp_status udp_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                           bxp_error *error)
{
    udp *self = (udp *)transport;
    bxp_endpoint *endpoint = transport->endpoint;
    _Alignas(struct cmsghdr) char notes[CMSG_SPACE(sizeof self->drops)];
    struct iovec space = {self->datagram, sizeof self->datagram};
    struct msghdr message = {
        .msg_iov = &space, .msg_iovlen = 1, .msg_control = notes, .msg_controllen = sizeof notes};
    const ssize_t size = recvmsg(self->descriptor, &message, 0);
    if (size < 0 && errno != EAGAIN)
        return bxp_endpoint_fail_errno(endpoint, error);
    if (size < 0) {
        bxp_io_wait(self->descriptor, POLLIN, timeout);
        return BXP_OK;
    }
    count_drops(self, &message);
    if ((size_t)size % bxp_endpoint_item_size(endpoint) != 0)
        bxp_endpoint_drop_message(endpoint, (size_t)size, "it is not a whole number of samples");
    else
        *chunk = (bxp_chunk){.items = self->datagram,
                             .count = (size_t)size,
                             .ends_message = !bxp_endpoint_is_iq(endpoint)};
    return BXP_OK;
}

/* A host with no listener answers a datagram with a refusal, which on loopback comes at once. */
static bool was_refused(const udp *self)
{
    return bxp_io_wait(self->descriptor, 0, BXP_WAIT_SLICE / 5) &&
           bxp_socket_take_error(self->descriptor) == ECONNREFUSED;
}

static bxp_status udp_write(bxp_transport *transport, const uint8_t *bytes, size_t count,
                            bxp_error *error)
{
    udp *self = (udp *)transport;
    bxp_endpoint *endpoint = transport->endpoint;
    bxp_status status = BXP_OK;
    for (const double since = bxp_io_now(); status == BXP_OK;) {
        if (send(self->descriptor, bytes, count, 0) >= 0) {
            self->awaits_listener = self->awaits_listener && was_refused(self);
            if (!self->awaits_listener)
                return BXP_OK;
            bxp_endpoint_await_peer(endpoint, since);
            bxp_io_sleep(BXP_WAIT_SLICE);
        } else if (errno == ECONNREFUSED) {
            BXP_ENDPOINT_COUNT(endpoint, dropped_datagrams, 1); /* the one before this */
        } else if (errno == EAGAIN || errno == ENOBUFS || errno == EINTR) {
            bxp_io_wait(self->descriptor, POLLOUT, BXP_WAIT_SLICE);
        } else {
            return bxp_endpoint_fail_errno(endpoint, error);
        }
        status = bxp_endpoint_keep_waiting(endpoint, since, error);
    }
    return status;
}

static void udp_destroy(bxp_transport *transport)
{
    udp *self = (udp *)transport;
    if (self->descriptor >= 0)
        close(self->descriptor);
    free(self);
}

static void read_sink_options(udp *self, bxp_address *address)
{
    bxp_endpoint *endpoint = self->transport.endpoint;
    const bool is_iq = bxp_endpoint_is_iq(endpoint);
    self->awaits_listener = bxp_address_flag(address, "wait", true);
    endpoint->largest_write = (size_t)bxp_spec_integer(
        &address->options, "size", is_iq ? ETHERNET_DATAGRAM : LARGEST_DATAGRAM,
        (int64_t)bxp_endpoint_item_size(endpoint), LARGEST_DATAGRAM);
    endpoint->paced = is_iq;
    if (is_iq)
        bxp_endpoint_need_rate(endpoint);
}

bxp_status bxp_udp_open(bxp_endpoint *endpoint, bxp_address *address, bxp_error *error)
{
    const bxp_transport methods = {.read = udp_read, .write = udp_write, .destroy = udp_destroy};
    udp *self = bxp_endpoint_attach(endpoint, sizeof *self, &methods);
    if (!self)
        return bxp_fail_memory(error);
    self->descriptor = -1;
    if (endpoint->is_sink)
        read_sink_options(self, address);
    if (!bxp_endpoint_is_iq(endpoint))
        endpoint->info.largest_message = LARGEST_DATAGRAM;
    bxp_socket_address found;
    const bxp_status status = bxp_address_resolve(address, &found, error);
    if (status != BXP_OK)
        return status;

    self->descriptor = bxp_socket_create(&found, SOCK_DGRAM);
    if (self->descriptor < 0)
        return bxp_endpoint_fail_errno(endpoint, error);
    if (endpoint->is_sink)
        return connect(self->descriptor, &found.any, sizeof found) == 0
                   ? BXP_OK
                   : bxp_endpoint_fail_errno(endpoint, error);
    bxp_socket_set(self->descriptor, SOL_SOCKET, SO_RCVBUF, SOCKET_BUFFER);
    bxp_socket_set(self->descriptor, SOL_SOCKET, SO_RXQ_OVFL, 1);
    if (bind(self->descriptor, &found.any, sizeof found) != 0)
        return bxp_fail_errno(error, "cannot listen on %s", endpoint->name);
    return bxp_relay_attach(endpoint, RING_BYTES, error);
}
