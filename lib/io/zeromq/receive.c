/* PULL, SUB and REQ. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "io/gnuradio_wire.h"
#include "io/relay.h"
#include "io/zeromq/peer.h"

enum {
    QUEUED_MESSAGES = 8,     /* past these the sender is held back; few, to stay in the cache */
    QUEUED_PUBLISHED = 32,   /* a publisher drops instead, so it gets more slack */
    REQUEST_BYTES = 1 << 18, /* asked for at a time */
    HEADER_ALLOWANCE = 1 << 16,
    RING_BYTES = 2 * BXP_ZEROMQ_LARGEST_MESSAGE,
};

typedef struct receiver {
    bxp_zeromq peer;
    zmq_msg_t message;
    bool has_asked;
    bool knows_position;
    uint64_t next_item;
} receiver;

static void ask(receiver *self)
{
    if (self->peer.type != ZMQ_DEALER || self->has_asked)
        return;
    const size_t item_size = bxp_endpoint_item_size(self->peer.transport.endpoint);
    const uint32_t items = self->peer.pdu ? 1 : REQUEST_BYTES / item_size;
    self->has_asked = zmq_send(self->peer.socket, "", 0, ZMQ_DONTWAIT | ZMQ_SNDMORE) >= 0 &&
                      zmq_send(self->peer.socket, &items, sizeof items, ZMQ_DONTWAIT) >= 0;
}

/* Keeps the last frame: any before it are a key or an envelope. */
static bool take_message(receiver *self)
{
    do {
        if (zmq_msg_recv(&self->message, self->peer.socket, ZMQ_DONTWAIT) < 0)
            return false;
    } while (zmq_msg_more(&self->message));
    return true;
}

/* A position that goes back is a sender that has restarted. */
static void follow_position(receiver *self, uint64_t first_item, size_t items)
{
    bxp_endpoint *endpoint = self->peer.transport.endpoint;
    if (self->knows_position && first_item > self->next_item) {
        BXP_ENDPOINT_COUNT(endpoint, gaps, 1);
        BXP_ENDPOINT_COUNT(endpoint, gap_items, first_item - self->next_item);
    }
    self->knows_position = true;
    self->next_item = first_item + items;
}

/* Narrows the message to its items, or gives the reason why it has none. IQ may have tags
 * unannounced, as samples all but never parse as a header; any bytes at all could. */
static const char *unwrap(receiver *self, bxp_wire_payload *payload)
{
    const bxp_endpoint *endpoint = self->peer.transport.endpoint;
    const size_t item_size = bxp_endpoint_item_size(endpoint);
    bxp_wire_payload inner;
    if (payload->count > BXP_ZEROMQ_LARGEST_MESSAGE + HEADER_ALLOWANCE)
        return "it is larger than 16 MiB";
    if (self->peer.pdu)
        return bxp_pdu_parse(payload->bytes, payload->count, payload) ? NULL
                                                                      : "it is not a PDU of bytes";
    if ((self->peer.tags || bxp_endpoint_is_iq(endpoint)) &&
        bxp_tag_header_parse(payload->bytes, payload->count, &inner) &&
        inner.count % item_size == 0) {
        follow_position(self, inner.first_item, inner.count / item_size);
        *payload = inner;
        return NULL;
    }
    if (self->peer.tags)
        return "it is not a tag header followed by whole items";
    return payload->count % item_size ? "it is not a whole number of samples" : NULL;
}

static bxp_status receiver_read(bxp_transport *transport, double timeout, bxp_chunk *chunk,
                                bxp_error *error)
{
    receiver *self = (receiver *)transport;
    bool taken = take_message(self);
    if (!taken && errno != EAGAIN && errno != EINTR)
        return bxp_zeromq_fail(&self->peer, "receive", error);
    if (!taken) {
        if (bxp_zeromq_wait(&self->peer, timeout))
            self->has_asked = false;
        if (self->peer.peers == 0)
            bxp_endpoint_await_peer(transport->endpoint, self->peer.alone_since);
        taken = take_message(self);
    }
    self->has_asked &= !taken;
    ask(self); /* now, so that the answer travels while this message is in use */
    if (!taken)
        return BXP_OK;

    const size_t size = zmq_msg_size(&self->message);
    bxp_wire_payload payload = {zmq_msg_data(&self->message), size, 0};
    const char *fault = unwrap(self, &payload);
    if (fault)
        bxp_endpoint_drop_message(transport->endpoint, size, fault);
    else
        *chunk = (bxp_chunk){payload.bytes, payload.count, self->peer.pdu, false};
    return BXP_OK;
}

static void receiver_destroy(bxp_transport *transport)
{
    receiver *self = (receiver *)transport;
    zmq_msg_close(&self->message);
    bxp_zeromq_close(&self->peer, 0);
    free(self);
}

bxp_status bxp_zeromq_open_source(bxp_endpoint *endpoint, bxp_address *address, int type,
                                  bxp_error *error)
{
    const bxp_transport methods = {
        .read = receiver_read, .destroy = receiver_destroy, .can_wait = true};
    receiver *self = bxp_endpoint_attach(endpoint, sizeof *self, &methods);
    if (!self)
        return bxp_fail_memory(error);
    zmq_msg_init(&self->message);
    /* Most publishers drop what a subscriber is slow to take. A ring shows that coming. */
    const bool is_live =
        type == ZMQ_SUB && bxp_endpoint_is_iq(endpoint) && bxp_address_flag(address, "live", true);
    bxp_status status = bxp_zeromq_create(&self->peer, address, type, error);
    if (status != BXP_OK)
        return status;
    bxp_zeromq_set(&self->peer, ZMQ_RCVHWM, type == ZMQ_SUB ? QUEUED_PUBLISHED : QUEUED_MESSAGES);
    if (type == ZMQ_SUB)
        zmq_setsockopt(self->peer.socket, ZMQ_SUBSCRIBE, self->peer.key, strlen(self->peer.key));
    status = bxp_zeromq_start(&self->peer, error);
    return status == BXP_OK && is_live ? bxp_relay_attach(endpoint, RING_BYTES, error) : status;
}
