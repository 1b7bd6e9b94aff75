/* From an endpoint's name to its transport. */
#ifndef BOXPLUS_IO_OPEN_H
#define BOXPLUS_IO_OPEN_H

#include "io/address.h"
#include "io/endpoint.h"

/* `endpoint` comes zeroed. Close it whether this succeeds or not. */
bxp_status bxp_endpoint_open(bxp_endpoint *endpoint, const char *name, bool is_sink,
                             const bxp_endpoint_settings *settings, bxp_error *error);
void bxp_endpoint_close(bxp_endpoint *endpoint);

/* Each attaches its transport to the endpoint, which destroys it even if they fail. */
bxp_status bxp_tcp_open(bxp_endpoint *endpoint, bxp_address *address, bxp_error *error);
bxp_status bxp_udp_open(bxp_endpoint *endpoint, bxp_address *address, bxp_error *error);
bxp_status bxp_zeromq_open(bxp_endpoint *endpoint, bxp_address *address, bxp_error *error);
bxp_status bxp_usrp_open(bxp_endpoint *endpoint, const char *arguments, bxp_error *error);

#endif
