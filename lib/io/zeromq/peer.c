#include "io/zeromq/peer.h"

#include <arpa/inet.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/memory.h"

#define MONITOR "inproc://monitor"
#define RETRY_NOTICE 0.5 /* seconds within which ZeroMQ announces that it will reconnect */

/* ZeroMQ holds a message whole before we can judge it, and cuts off the sender of one past this. */
#define HARD_LIMIT (INT64_C(16) * BXP_ZEROMQ_LARGEST_MESSAGE)

/* XPUB, ROUTER and DEALER are PUB, REP and REQ on the wire. They let us wait for a subscriber,
 * notice that a requester has gone, and ask again after a restart. */
static const struct {
    const char *scheme, *opposite;
    int type;
    bool is_sink;
} patterns[] = {
    {"zmq+push", "zmq+pull", ZMQ_PUSH, true}, {"zmq+pull", "zmq+push", ZMQ_PULL, false},
    {"zmq+pub", "zmq+sub", ZMQ_XPUB, true},   {"zmq+sub", "zmq+pub", ZMQ_SUB, false},
    {"zmq+rep", "zmq+req", ZMQ_ROUTER, true}, {"zmq+req", "zmq+rep", ZMQ_DEALER, false},
};

bxp_status bxp_zeromq_open(bxp_endpoint *endpoint, bxp_address *address, bxp_error *error)
{
    size_t i = 0;
    while (i + 1 < BXP_COUNT_OF(patterns) && strcmp(patterns[i].scheme, address->scheme) != 0)
        i++;
    if (patterns[i].is_sink != endpoint->is_sink)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "%s cannot be an %s; name this end's own socket, %s",
                                 address->scheme, endpoint->is_sink ? "output" : "input",
                                 patterns[i].opposite);
    return endpoint->is_sink ? bxp_zeromq_open_sink(endpoint, address, patterns[i].type, error)
                             : bxp_zeromq_open_source(endpoint, address, patterns[i].type, error);
}

bxp_status bxp_zeromq_fail(const bxp_zeromq *self, const char *action, bxp_error *error)
{
    return bxp_endpoint_fail(self->transport.endpoint, error, BXP_ERROR_IO, "cannot %s: %s", action,
                             zmq_strerror(errno));
}

void bxp_zeromq_set(bxp_zeromq *self, int option, int value)
{
    zmq_setsockopt(self->socket, option, &value, sizeof value);
}

static void read_options(bxp_zeromq *self, bxp_address *address)
{
    bxp_endpoint *endpoint = self->transport.endpoint;
    self->listens = bxp_address_listens(address, endpoint->is_sink);
    self->tags = bxp_address_flag(address, "tags", false);
    self->pdu = !bxp_endpoint_is_iq(endpoint) && bxp_address_flag(address, "pdu", false);
    if (self->tags && self->pdu)
        bxp_spec_reject(&address->options, "tags are for streams, not for PDUs");
    if (self->pdu)
        endpoint->info.largest_message = BXP_ZEROMQ_LARGEST_MESSAGE;
    if (self->type != ZMQ_XPUB && self->type != ZMQ_SUB)
        return;
    const char *key = bxp_spec_text(&address->options, "key", "");
    if (snprintf(self->key, sizeof self->key, "%s", key) >= (int)sizeof self->key)
        bxp_spec_reject(&address->options, "key must be at most %zu bytes", sizeof self->key - 1);
}

static void make_url(bxp_zeromq *self, const bxp_socket_address *found, unsigned port)
{
    const bool is_v6 = found->any.sa_family == AF_INET6;
    char host[INET6_ADDRSTRLEN] = "";
    inet_ntop(found->any.sa_family,
              is_v6 ? (const void *)&found->v6.sin6_addr : (const void *)&found->v4.sin_addr, host,
              sizeof host);
    snprintf(self->url, sizeof self->url, is_v6 ? "tcp://[%s]:%u" : "tcp://%s:%u", host, port);
    bxp_zeromq_set(self, ZMQ_IPV6, is_v6);
}

static bool watch_peers(bxp_zeromq *self)
{
    const int events = ZMQ_EVENT_CONNECTED | ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED |
                       ZMQ_EVENT_CONNECT_RETRIED;
    const int unlimited = 0; /* a full queue of events would block ZeroMQ's own thread */
    self->monitor = zmq_socket(self->context, ZMQ_PAIR);
    return self->monitor &&
           zmq_setsockopt(self->monitor, ZMQ_RCVHWM, &unlimited, sizeof unlimited) == 0 &&
           zmq_socket_monitor(self->socket, MONITOR, events) == 0 &&
           zmq_connect(self->monitor, MONITOR) == 0;
}

bxp_status bxp_zeromq_create(bxp_zeromq *self, bxp_address *address, int type, bxp_error *error)
{
    self->type = type;
    self->alone_since = bxp_io_now();
    self->cut_off = INFINITY;
    read_options(self, address);
    bxp_socket_address found;
    const bxp_status status = bxp_address_resolve(address, &found, error);
    if (status != BXP_OK)
        return status;
    self->context = zmq_ctx_new();
    self->socket = self->context ? zmq_socket(self->context, type) : NULL;
    if (!self->socket || !watch_peers(self))
        return bxp_zeromq_fail(self, "make a socket", error);
    make_url(self, &found, address->port);
    const int64_t limit = HARD_LIMIT;
    zmq_setsockopt(self->socket, ZMQ_MAXMSGSIZE, &limit, sizeof limit);
    return BXP_OK;
}

bxp_status bxp_zeromq_start(bxp_zeromq *self, bxp_error *error)
{
    if ((self->listens ? zmq_bind : zmq_connect)(self->socket, self->url) != 0)
        return bxp_zeromq_fail(self, self->listens ? "listen" : "connect", error);
    return BXP_OK;
}

/* An event is two frames: its number with a value, then an address. */
static bool take_event(const bxp_zeromq *self, uint16_t *event)
{
    return zmq_recv(self->monitor, event, sizeof *event, ZMQ_DONTWAIT) >= 0 &&
           zmq_recv(self->monitor, NULL, 0, ZMQ_DONTWAIT) >= 0;
}

/* ZeroMQ gives up for good on a peer that breaks its protocol or the hard limit. */
static void reconnect(bxp_zeromq *self)
{
    bxp_endpoint *endpoint = self->transport.endpoint;
    if (BXP_ENDPOINT_COUNT(endpoint, malformed_messages, 1) == 0)
        bxp_endpoint_notify(endpoint, "the peer sent a huge message, or is of the wrong kind");
    zmq_disconnect(self->socket, self->url);
    zmq_connect(self->socket, self->url);
    self->cut_off = INFINITY;
}

bool bxp_zeromq_wait(bxp_zeromq *self, double timeout)
{
    bxp_endpoint *endpoint = self->transport.endpoint;
    zmq_pollitem_t items[] = {{.socket = self->socket, .events = ZMQ_POLLIN},
                              {.socket = self->monitor, .events = ZMQ_POLLIN}};
    const bool idle = zmq_poll(items, BXP_COUNT_OF(items), (long)ceil(1e3 * timeout)) == 0;
    bool peer_left = false;
    for (uint16_t event; take_event(self, &event);) {
        const bool leaves = event == ZMQ_EVENT_DISCONNECTED;
        self->cut_off = leaves && !self->listens ? bxp_io_now() : INFINITY;
        self->peers += event == ZMQ_EVENT_CONNECTED || event == ZMQ_EVENT_ACCEPTED;
        self->peers -= leaves && self->peers;
        BXP_ENDPOINT_COUNT(endpoint, disconnections, leaves);
        peer_left |= leaves;
    }
    if (peer_left)
        self->alone_since = bxp_io_now();
    if (idle && bxp_io_now() - self->cut_off > RETRY_NOTICE) {
        reconnect(self);
        peer_left = true;
    }
    return peer_left;
}

bool bxp_zeromq_close(bxp_zeromq *self, int linger)
{
    if (self->socket) {
        zmq_socket_monitor(self->socket, NULL, 0);
        bxp_zeromq_set(self, ZMQ_LINGER, linger);
        zmq_close(self->socket);
    }
    if (self->monitor)
        zmq_close(self->monitor);
    /* An interrupted context cannot be told to stop lingering, so it is abandoned. */
    const bool closed = !self->context || zmq_ctx_term(self->context) == 0;
    self->context = self->socket = self->monitor = NULL;
    return closed;
}
