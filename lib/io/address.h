/* Socket endpoints: SCHEME://HOST:PORT?option&option=value. */
#ifndef BOXPLUS_IO_ADDRESS_H
#define BOXPLUS_IO_ADDRESS_H

#include <netinet/in.h>

#include "core/spec.h"

typedef struct bxp_address {
    char scheme[16];
    char host[256]; /* loopback if none was given */
    uint16_t port;
    bxp_spec options; /* one with no value has the value "yes" */
} bxp_address;

typedef union bxp_socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} bxp_socket_address;

/* Whether the name starts with a scheme, known or not, and so is no path. */
bool bxp_is_address(const char *name);

bxp_status bxp_address_parse(bxp_address *address, const char *name, bxp_error *error);

bool bxp_address_flag(bxp_address *address, const char *key, bool fallback);

/* Heeds the options `listen` (or `bind`) and `connect`. */
bool bxp_address_listens(bxp_address *address, bool fallback);

/* Reports any fault in the options, then looks the host up. IPv4 is preferred, so that both ends
 * of a link to "localhost" agree. */
bxp_status bxp_address_resolve(bxp_address *address, bxp_socket_address *found, bxp_error *error);

/* A socket that does not block, or -1. */
int bxp_socket_create(const bxp_socket_address *address, int type);
bool bxp_socket_set(int descriptor, int level, int option, int value);

/* Takes the socket's pending error: an errno value, or 0. */
int bxp_socket_take_error(int descriptor);

#endif
