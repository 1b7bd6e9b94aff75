/* What ZeroMQ sources and sinks share: the socket, its options, and a watch on its peers. */
#ifndef BOXPLUS_IO_ZEROMQ_PEER_H
#define BOXPLUS_IO_ZEROMQ_PEER_H

#include <zmq.h>

#include "io/open.h"

enum { BXP_ZEROMQ_LARGEST_MESSAGE = 1 << 24, BXP_ZEROMQ_KEY_CAPACITY = 256 };

typedef struct bxp_zeromq {
    bxp_transport transport;
    void *context, *socket, *monitor;
    int type; /* ZMQ_PUSH and so on */
    char url[64], key[BXP_ZEROMQ_KEY_CAPACITY];
    bool listens, tags, pdu;
    unsigned peers;
    double alone_since; /* when it opened, or a peer last left */
    double cut_off; /* when a connection broke that ZeroMQ has not retried; infinite if none has */
} bxp_zeromq;

bxp_status bxp_zeromq_open_source(bxp_endpoint *endpoint, bxp_address *address, int type,
                                  bxp_error *error);
bxp_status bxp_zeromq_open_sink(bxp_endpoint *endpoint, bxp_address *address, int type,
                                bxp_error *error);

/* Reads the shared options, which must be the last, and makes the socket. Then set the socket's
 * own options, and start it. */
bxp_status bxp_zeromq_create(bxp_zeromq *self, bxp_address *address, int type, bxp_error *error);
bxp_status bxp_zeromq_start(bxp_zeromq *self, bxp_error *error);

void bxp_zeromq_set(bxp_zeromq *self, int option, int value);

/* Waits for a message or for news of a peer. Is true if a peer has left. */
bool bxp_zeromq_wait(bxp_zeromq *self, double timeout);

/* Gives the unsent messages `linger` milliseconds to leave, or for ever if it is -1. Is false if
 * a signal cut that short. */
bool bxp_zeromq_close(bxp_zeromq *self, int linger);

bxp_status bxp_zeromq_fail(const bxp_zeromq *self, const char *action, bxp_error *error);

#endif
