/* What a USRP's two directions share: opening and tuning it, its clock, and its buffers. */
#ifndef BOXPLUS_IO_USRP_DEVICE_H
#define BOXPLUS_IO_USRP_DEVICE_H

#include "io/endpoint.h"
#include "io/usrp/library.h"

enum { BXP_USRP_BLOCK = 8192 }; /* the most samples on each channel in one call */

#define BXP_USRP_LEAD 0.1    /* seconds ahead that a timed start is set */
#define BXP_USRP_SILENCE 5.0 /* seconds without progress after which the radio has failed */

typedef struct bxp_usrp {
    bxp_transport transport;
    bxp_uhd uhd;
    uhd_usrp_handle device;
    size_t channels[BXP_MAX_CHANNELS], channel_count;
    double rate;                    /* the real one */
    bxp_cf32 *interleaved, *planes; /* a block on every channel, in our order and in UHD's */
} bxp_usrp;

/* UHD's time: whole seconds apart, as a GPS clock's are too many for a double to count samples. */
typedef struct bxp_usrp_time {
    int64_t seconds;
    double fraction;
} bxp_usrp_time;

bxp_status bxp_usrp_open_source(bxp_endpoint *endpoint, const char *arguments, bxp_error *error);
bxp_status bxp_usrp_open_sink(bxp_endpoint *endpoint, const char *arguments, bxp_error *error);

/* Opens the device and applies the endpoint's settings, in the endpoint's direction. */
bxp_status bxp_usrp_set_up(bxp_usrp *self, const char *arguments, bxp_error *error);
void bxp_usrp_release(bxp_usrp *self);

uhd_stream_args_t bxp_usrp_stream_arguments(bxp_usrp *self);

/* BXP_USRP_LEAD from now. */
bxp_status bxp_usrp_soon(const bxp_usrp *self, bxp_usrp_time *time, bxp_error *error);
bxp_usrp_time bxp_usrp_time_after(bxp_usrp_time time, double seconds);
double bxp_usrp_time_since(bxp_usrp_time time, bxp_usrp_time earlier);

/* Turns UHD's result into ours: "cannot ACTION", with UHD's own words. */
bxp_status bxp_usrp_check(const bxp_usrp *self, uhd_error result, const char *action,
                          bxp_error *error);

#endif
