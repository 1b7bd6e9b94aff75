/* Changes the rate between an endpoint and a transport that runs at another. */
#ifndef BOXPLUS_IO_USRP_RESAMPLE_H
#define BOXPLUS_IO_USRP_RESAMPLE_H

#include "io/endpoint.h"

/* The transport's rate over the endpoint's. Any less would cut into the signal's band. */
#define BXP_RESAMPLE_LEAST 0.8
#define BXP_RESAMPLE_MOST 64.0

/* Wraps the endpoint's transport, which moves up to `block` items of native cf32 at a time. */
bxp_status bxp_resample_attach(bxp_endpoint *endpoint, double transport_rate, size_t block,
                               bxp_error *error);

#endif
