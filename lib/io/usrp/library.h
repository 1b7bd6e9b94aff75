/* UHD's C API. libuhd is large and slow to load, so it is loaded only when a radio is opened. */
#ifndef BOXPLUS_IO_USRP_LIBRARY_H
#define BOXPLUS_IO_USRP_LIBRARY_H

#include <uhd.h>

#include <boxplus/core.h>

/* clang-format off */
#define BXP_UHD_FUNCTIONS(X) \
    X(uhd_get_last_error) X(uhd_usrp_make) X(uhd_usrp_free) X(uhd_usrp_get_num_mboards) \
    X(uhd_usrp_set_clock_source) X(uhd_usrp_set_time_source) X(uhd_usrp_set_time_unknown_pps) \
    X(uhd_usrp_get_time_now) X(uhd_usrp_get_mboard_sensor) \
    X(uhd_sensor_value_make_from_bool) X(uhd_sensor_value_to_bool) X(uhd_sensor_value_free) \
    X(uhd_meta_range_make) X(uhd_meta_range_start) X(uhd_meta_range_stop) X(uhd_meta_range_free) \
    X(uhd_usrp_get_rx_num_channels) X(uhd_usrp_get_tx_num_channels) \
    X(uhd_usrp_set_rx_rate) X(uhd_usrp_set_tx_rate) \
    X(uhd_usrp_get_rx_rate) X(uhd_usrp_get_tx_rate) \
    X(uhd_usrp_set_rx_freq) X(uhd_usrp_set_tx_freq) \
    X(uhd_usrp_get_rx_freq) X(uhd_usrp_get_tx_freq) \
    X(uhd_usrp_set_rx_gain) X(uhd_usrp_set_tx_gain) \
    X(uhd_usrp_get_rx_gain_range) X(uhd_usrp_get_tx_gain_range) \
    X(uhd_usrp_set_rx_antenna) X(uhd_usrp_set_tx_antenna) \
    X(uhd_rx_streamer_make) X(uhd_usrp_get_rx_stream) X(uhd_rx_streamer_issue_stream_cmd) \
    X(uhd_rx_streamer_recv) X(uhd_rx_streamer_free) \
    X(uhd_rx_metadata_make) X(uhd_rx_metadata_error_code) X(uhd_rx_metadata_out_of_sequence) \
    X(uhd_rx_metadata_has_time_spec) X(uhd_rx_metadata_time_spec) X(uhd_rx_metadata_free) \
    X(uhd_tx_streamer_make) X(uhd_usrp_get_tx_stream) X(uhd_tx_streamer_send) \
    X(uhd_tx_streamer_recv_async_msg) X(uhd_tx_streamer_free) \
    X(uhd_tx_metadata_make) X(uhd_tx_metadata_free) \
    X(uhd_async_metadata_make) X(uhd_async_metadata_event_code) X(uhd_async_metadata_free)
/* clang-format on */

#define BXP_UHD_POINTER(name) __typeof__(name) *(name);

typedef struct bxp_uhd {
    BXP_UHD_FUNCTIONS(BXP_UHD_POINTER)
} bxp_uhd;

/* The library then stays loaded, as its threads outlive its devices. */
bxp_status bxp_uhd_load(bxp_uhd *uhd, bxp_error *error);

#endif
