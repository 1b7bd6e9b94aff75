/* PUSH, PUB and REP. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"
#include "io/gnuradio_wire.h"
#include "io/zeromq/peer.h"

enum {
    MESSAGE_BYTES = 1 << 18, /* of a stream */
    QUEUED_MESSAGES = 16,    /* past these the writer is held back */
    DEFAULT_PADDING = 16384, /* samples: twice what a flowgraph's default buffer holds */
    MOST_PADDING = 1 << 24,
    LINGER_AFTER_STOP = 1000, /* milliseconds */
    LARGEST_IDENTITY = 255,
};

#define PADDING_PATIENCE 10.0 /* seconds */

typedef struct sender {
    bxp_zeromq peer;
    bool drops;
    int subscriptions;
    uint64_t position; /* items sent */
    size_t padding;
    bool owes_padding;
    _Alignas(BXP_ALIGNMENT) uint8_t silence[MESSAGE_BYTES];
} sender;

static bool send_items(sender *self, const uint8_t *bytes, size_t count)
{
    const bxp_zeromq *peer = &self->peer;
    const size_t header = peer->pdu ? BXP_PDU_HEADER_SIZE : peer->tags ? BXP_TAG_HEADER_SIZE : 0;
    zmq_msg_t message;
    if (zmq_msg_init_size(&message, header + count) != 0)
        return false;
    uint8_t *body = zmq_msg_data(&message);
    if (peer->pdu)
        bxp_pdu_header_make((uint32_t)count, body);
    else if (peer->tags)
        bxp_tag_header_make(self->position, body);
    memcpy(body + header, bytes, count);
    if (zmq_msg_send(&message, peer->socket, 0) < 0) {
        zmq_msg_close(&message);
        return false;
    }
    self->position += count / bxp_endpoint_item_size(peer->transport.endpoint);
    return true;
}

/* The next two are false, with errno set, if nothing could be sent within a slice of time. */

static bool publish(sender *self, const uint8_t *bytes, size_t count)
{
    bxp_zeromq *peer = &self->peer;
    /* The subscription of a peer that has left ends only after a word with ZeroMQ's thread. */
    if (bxp_zeromq_wait(peer, 0) && !self->drops)
        bxp_zeromq_wait(peer, BXP_WAIT_SLICE);
    for (uint8_t joins; zmq_recv(peer->socket, &joins, 1, ZMQ_DONTWAIT) > 0;)
        self->subscriptions += joins == 1 ? 1 : joins == 0 ? -1 : 0;
    if ((self->subscriptions <= 0 || peer->peers == 0) && !self->drops) {
        bxp_zeromq_wait(peer, BXP_WAIT_SLICE);
        errno = EAGAIN;
        return false;
    }
    return (!*peer->key ||
            zmq_send(peer->socket, peer->key, strlen(peer->key), ZMQ_SNDMORE) >= 0) &&
           send_items(self, bytes, count);
}

/* Cuts `*count` down to what was asked for. */
static bool answer(sender *self, const uint8_t *bytes, size_t *count)
{
    void *socket = self->peer.socket;
    uint8_t identity[LARGEST_IDENTITY];
    const int identity_size = zmq_recv(socket, identity, sizeof identity, 0);
    if (identity_size < 0)
        return false;
    uint32_t items = 0;
    int request_size = 0, more = 1;
    for (size_t size = sizeof more; more && request_size >= 0;) {
        request_size = zmq_recv(socket, &items, sizeof items, 0);
        zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &size);
    }
    if (!self->peer.pdu && request_size >= (int)sizeof items)
        *count = BXP_MIN(*count, items * bxp_endpoint_item_size(self->peer.transport.endpoint));
    return zmq_send(socket, identity, (size_t)identity_size, ZMQ_SNDMORE) >= 0 &&
           zmq_send(socket, "", 0, ZMQ_SNDMORE) >= 0 && send_items(self, bytes, *count);
}

/* Padding is given up on when nobody is taking it: a receiver may leave at the end mark. */
static bxp_status deliver(sender *self, const uint8_t *bytes, size_t count, bool is_padding,
                          bxp_error *error)
{
    bxp_zeromq *peer = &self->peer;
    bxp_status status = BXP_OK;
    for (double since = bxp_io_now(); status == BXP_OK;) {
        size_t length = count;
        if (peer->type == ZMQ_ROUTER ? answer(self, bytes, &length)
            : peer->type == ZMQ_XPUB ? publish(self, bytes, length)
                                     : send_items(self, bytes, length)) {
            if (length == count)
                return BXP_OK;
            bytes += length;
            count -= length;
            since = length ? bxp_io_now() : since;
        } else if (errno != EAGAIN && errno != EINTR && errno != EHOSTUNREACH) {
            return bxp_zeromq_fail(peer, "send", error);
        } else {
            bxp_zeromq_wait(peer, 0);
            if (is_padding && (peer->peers == 0 || bxp_io_now() - since > PADDING_PATIENCE)) {
                self->owes_padding = false;
                return BXP_OK;
            }
            if (peer->peers == 0)
                bxp_endpoint_await_peer(peer->transport.endpoint, since);
        }
        status = bxp_endpoint_keep_waiting(peer->transport.endpoint, since, error);
    }
    return status;
}

static bxp_status sender_write(bxp_transport *transport, const uint8_t *bytes, size_t count,
                               bxp_error *error)
{
    sender *self = (sender *)transport;
    self->owes_padding = true;
    return deliver(self, bytes, count, false, error);
}

/* Filters and vector blocks in a flowgraph hold samples back until more arrive. */
static bxp_status sender_pause(bxp_transport *transport, bxp_error *error)
{
    sender *self = (sender *)transport;
    const size_t item_size = bxp_endpoint_item_size(transport->endpoint);
    bxp_status status = BXP_OK;
    for (size_t left = self->padding, items; left && self->owes_padding && status == BXP_OK;
         left -= items) {
        items = BXP_MIN(left, sizeof self->silence / item_size);
        status = deliver(self, self->silence, items * item_size, true, error);
    }
    self->owes_padding = false;
    return status;
}

static bxp_status sender_finish(bxp_transport *transport, bxp_error *error)
{
    sender *self = (sender *)transport;
    bxp_zeromq_wait(&self->peer, 0);
    const bool hurries = self->drops || bxp_endpoint_should_stop(transport->endpoint);
    if (bxp_zeromq_close(&self->peer, hurries ? LINGER_AFTER_STOP : -1))
        return BXP_OK;
    return bxp_endpoint_fail(transport->endpoint, error, BXP_ERROR_IO,
                             "interrupted before the last messages had left");
}

static void sender_destroy(bxp_transport *transport)
{
    bxp_zeromq_close((bxp_zeromq *)transport, 0);
    free(transport);
}

static void prepare_padding(sender *self, bxp_address *address)
{
    const bxp_sample_format format = self->peer.transport.endpoint->format;
    self->padding =
        (size_t)bxp_spec_integer(&address->options, "pad", DEFAULT_PADDING, 0, MOST_PADDING);
    const bxp_cf32 zero = {0, 0};
    bxp_samples_encode(format, &zero, 1, self->silence);
    for (size_t i = 2 * format.width; i < sizeof self->silence; i++)
        self->silence[i] = self->silence[i % format.width];
}

bxp_status bxp_zeromq_open_sink(bxp_endpoint *endpoint, bxp_address *address, int type,
                                bxp_error *error)
{
    const bxp_transport methods = {.write = sender_write,
                                   .pause = sender_pause,
                                   .finish = sender_finish,
                                   .destroy = sender_destroy};
    sender *self = bxp_endpoint_attach(endpoint, sizeof *self, &methods);
    if (!self)
        return bxp_fail_memory(error);
    bxp_zeromq *peer = &self->peer;
    self->drops = type == ZMQ_XPUB && bxp_address_flag(address, "drop", false);
    if (bxp_endpoint_is_iq(endpoint))
        prepare_padding(self, address);
    const bxp_status status = bxp_zeromq_create(peer, address, type, error);
    if (status != BXP_OK)
        return status;

    endpoint->largest_write = peer->pdu ? BXP_ZEROMQ_LARGEST_MESSAGE : MESSAGE_BYTES;
    endpoint->paced = self->drops && bxp_endpoint_is_iq(endpoint);
    if (endpoint->paced)
        bxp_endpoint_need_rate(endpoint);
    bxp_zeromq_set(peer, ZMQ_SNDHWM, QUEUED_MESSAGES);
    bxp_zeromq_set(peer, ZMQ_SNDTIMEO, (int)(1e3 * BXP_WAIT_SLICE));
    bxp_zeromq_set(peer, ZMQ_RCVTIMEO, (int)(1e3 * BXP_WAIT_SLICE));
    bxp_zeromq_set(peer, ZMQ_IMMEDIATE, 1); /* queue nothing for a peer that is not there */
    if (type == ZMQ_XPUB)
        bxp_zeromq_set(peer, ZMQ_XPUB_NODROP, !self->drops);
    if (type == ZMQ_ROUTER)
        bxp_zeromq_set(peer, ZMQ_ROUTER_MANDATORY, 1);
    return bxp_zeromq_start(peer, error);
}
