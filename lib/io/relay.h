/* Gives a live transport its own thread and a bounded ring, so that a slow frame never stalls it.
 * When the ring is full a source drops and counts what arrives unless it `can_wait`, and a sink's
 * writer waits. */
#ifndef BOXPLUS_IO_RELAY_H
#define BOXPLUS_IO_RELAY_H

#include "io/endpoint.h"

/* Wraps the endpoint's transport. The ring must hold at least four of its largest chunks, or one if
 * it can wait. */
bxp_status bxp_relay_attach(bxp_endpoint *endpoint, size_t ring_bytes, bxp_error *error);

#endif
