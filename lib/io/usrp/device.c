#include "io/usrp/device.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"
#include "io/open.h"
#include "io/relay.h"
#include "io/usrp/resample.h"

#define ALL_BOARDS SIZE_MAX
#define TUNING_TOLERANCE 100.0 /* Hz; UHD tunes to a fraction of one */
#define RATE_TOLERANCE 1e-7    /* relative: a hundredth of a good oscillator's error */
#define LOCK_TIME 3.0          /* seconds for the clock to lock to a reference */

/* The ring holds this many seconds. A sink's is short, as a stop must wait for it to drain. */
#define SOURCE_RING 1.0
#define SINK_RING 0.25
#define LARGEST_RING 0x1p27 /* bytes */

/* The transmit or the receive version of a function. */
#define EITHER(self, tx, rx) ((self)->transport.endpoint->is_sink ? (self)->uhd.tx : (self)->uhd.rx)

bxp_status bxp_usrp_check(const bxp_usrp *self, uhd_error result, const char *action,
                          bxp_error *error)
{
    if (result == UHD_ERROR_NONE)
        return BXP_OK;
    char words[512] = {0}; /* UHD does not terminate a message that it cuts short */
    self->uhd.uhd_get_last_error(words, sizeof words - 1);
    size_t length = strlen(words);
    while (length && words[length - 1] == '\n')
        words[--length] = '\0';
    for (char *line_end; (line_end = strchr(words, '\n'));)
        *line_end = ' ';
    const bool is_users = result == UHD_ERROR_VALUE || result == UHD_ERROR_INDEX;
    return bxp_endpoint_fail(self->transport.endpoint, error,
                             is_users ? BXP_ERROR_INVALID : BXP_ERROR_IO, "cannot %s: %s", action,
                             words);
}

/* A board with no such sensor is taken to be locked. */
static bool is_locked(const bxp_usrp *self, size_t board)
{
    const bxp_uhd *uhd = &self->uhd;
    uhd_sensor_value_handle sensor;
    bool locked = true;
    if (uhd->uhd_sensor_value_make_from_bool(&sensor, "", true, "", "") != UHD_ERROR_NONE)
        return true;
    if (uhd->uhd_usrp_get_mboard_sensor(self->device, "ref_locked", board, &sensor) ==
        UHD_ERROR_NONE)
        uhd->uhd_sensor_value_to_bool(sensor, &locked);
    uhd->uhd_sensor_value_free(&sensor);
    return locked;
}

static bxp_status set_clock_source(const bxp_usrp *self, const char *source, size_t boards,
                                   bxp_error *error)
{
    const bxp_status status =
        bxp_usrp_check(self, self->uhd.uhd_usrp_set_clock_source(self->device, source, ALL_BOARDS),
                       "set the clock source", error);
    const double deadline = bxp_io_now() + LOCK_TIME;
    for (size_t board = 0; board < boards && status == BXP_OK; board++) {
        while (!is_locked(self, board)) {
            if (bxp_io_now() > deadline)
                return bxp_endpoint_fail(self->transport.endpoint, error, BXP_ERROR_IO,
                                         "the clock does not lock to the reference '%s'", source);
            bxp_io_sleep(BXP_WAIT_SLICE);
        }
    }
    return status;
}

static bxp_status set_references(const bxp_usrp *self, bxp_error *error)
{
    const bxp_uhd *uhd = &self->uhd;
    const bxp_endpoint_settings *settings = &self->transport.endpoint->settings;
    size_t boards = 0;
    bxp_status status = bxp_usrp_check(self, uhd->uhd_usrp_get_num_mboards(self->device, &boards),
                                       "count its boards", error);
    if (status == BXP_OK && settings->clock_source)
        status = set_clock_source(self, settings->clock_source, boards, error);
    if (status == BXP_OK && settings->time_source)
        status = bxp_usrp_check(
            self, uhd->uhd_usrp_set_time_source(self->device, settings->time_source, ALL_BOARDS),
            "set the time source", error);
    if (status == BXP_OK && boards > 1)
        status = bxp_usrp_check(self, uhd->uhd_usrp_set_time_unknown_pps(self->device, 0, 0),
                                "align the boards' clocks to a PPS edge", error);
    return status;
}

static bxp_status choose_channels(bxp_usrp *self, bxp_error *error)
{
    const bxp_endpoint *endpoint = self->transport.endpoint;
    size_t available = 0;
    const bxp_status status =
        bxp_usrp_check(self,
                       EITHER(self, uhd_usrp_get_tx_num_channels,
                              uhd_usrp_get_rx_num_channels)(self->device, &available),
                       "count its channels", error);
    self->channel_count = endpoint->info.channels;
    for (size_t i = 0; i < self->channel_count && status == BXP_OK; i++) {
        self->channels[i] = endpoint->pick_count ? endpoint->picks[i] : i;
        if (self->channels[i] >= available)
            return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                     "it has %zu channels, numbered from 0, so no channel %zu",
                                     available, self->channels[i]);
    }
    return status;
}

/* UHD moves a frequency or a gain that is out of range to the nearest end, and says nothing. */
static bxp_status set_frequency(const bxp_usrp *self, size_t channel, bxp_error *error)
{
    const bxp_endpoint *endpoint = self->transport.endpoint;
    uhd_tune_request_t request = {.target_freq = endpoint->settings.frequency,
                                  .rf_freq_policy = UHD_TUNE_REQUEST_POLICY_AUTO,
                                  .dsp_freq_policy = UHD_TUNE_REQUEST_POLICY_AUTO,
                                  .args = ""};
    uhd_tune_result_t tuned;
    double actual = NAN;
    uhd_error result = EITHER(self, uhd_usrp_set_tx_freq,
                              uhd_usrp_set_rx_freq)(self->device, &request, channel, &tuned);
    if (result == UHD_ERROR_NONE)
        result = EITHER(self, uhd_usrp_get_tx_freq, uhd_usrp_get_rx_freq)(self->device, channel,
                                                                          &actual);
    if (result == UHD_ERROR_NONE && fabs(actual - request.target_freq) > TUNING_TOLERANCE)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "it cannot tune to %.10g Hz; the nearest is %.10g Hz",
                                 request.target_freq, actual);
    return bxp_usrp_check(self, result, "tune", error);
}

static bxp_status set_gain(const bxp_usrp *self, size_t channel, bxp_error *error)
{
    const bxp_uhd *uhd = &self->uhd;
    const bxp_endpoint *endpoint = self->transport.endpoint;
    uhd_meta_range_handle range;
    if (uhd->uhd_meta_range_make(&range) != UHD_ERROR_NONE)
        return bxp_fail_memory(error);
    double least = -INFINITY, most = INFINITY;
    if (EITHER(self, uhd_usrp_get_tx_gain_range,
               uhd_usrp_get_rx_gain_range)(self->device, "", channel, range) == UHD_ERROR_NONE) {
        uhd->uhd_meta_range_start(range, &least);
        uhd->uhd_meta_range_stop(range, &most);
    }
    uhd->uhd_meta_range_free(&range);

    double gain = endpoint->settings.gain_db;
    if (isnan(gain)) /* only a receiver may leave it open */
        gain = isfinite(most - least) ? (least + most) / 2 : 0;
    if (gain < least || gain > most)
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "the gain must be from %g to %g dB, not %g", least, most, gain);
    return bxp_usrp_check(
        self,
        EITHER(self, uhd_usrp_set_tx_gain, uhd_usrp_set_rx_gain)(self->device, gain, channel, ""),
        "set the gain", error);
}

static bxp_status set_up_channel(const bxp_usrp *self, size_t channel, bxp_error *error)
{
    bxp_endpoint *endpoint = self->transport.endpoint;
    const char *antenna = endpoint->settings.antenna;
    bxp_status status = bxp_usrp_check(self,
                                       EITHER(self, uhd_usrp_set_tx_rate, uhd_usrp_set_rx_rate)(
                                           self->device, bxp_endpoint_need_rate(endpoint), channel),
                                       "set the rate", error);
    if (status == BXP_OK && antenna)
        status = bxp_usrp_check(self,
                                EITHER(self, uhd_usrp_set_tx_antenna,
                                       uhd_usrp_set_rx_antenna)(self->device, antenna, channel),
                                "choose the antenna", error);
    if (status == BXP_OK)
        status = set_frequency(self, channel, error);
    return status == BXP_OK ? set_gain(self, channel, error) : status;
}

/* A rate that the radio cannot reach also succeeds, as another. */
static bxp_status read_rate(bxp_usrp *self, bxp_error *error)
{
    const bxp_endpoint *endpoint = self->transport.endpoint;
    const bxp_status status =
        bxp_usrp_check(self,
                       EITHER(self, uhd_usrp_get_tx_rate,
                              uhd_usrp_get_rx_rate)(self->device, self->channels[0], &self->rate),
                       "read the rate back", error);
    const double ratio = self->rate / endpoint->info.rate;
    if (status == BXP_OK && !(ratio >= BXP_RESAMPLE_LEAST && ratio <= BXP_RESAMPLE_MOST))
        return bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                 "it cannot run near %.10g samples a second; its nearest is %.10g",
                                 endpoint->info.rate, self->rate);
    return status;
}

bxp_status bxp_usrp_set_up(bxp_usrp *self, const char *arguments, bxp_error *error)
{
    bxp_status status = bxp_uhd_load(&self->uhd, error);
    if (status == BXP_OK)
        status = bxp_usrp_check(self, self->uhd.uhd_usrp_make(&self->device, arguments),
                                "open the radio", error);
    if (status == BXP_OK)
        status = choose_channels(self, error);
    if (status == BXP_OK)
        status = set_references(self, error);
    for (size_t i = 0; i < self->channel_count && status == BXP_OK; i++)
        status = set_up_channel(self, self->channels[i], error);
    if (status == BXP_OK)
        status = read_rate(self, error);
    if (status != BXP_OK)
        return status;
    self->interleaved = bxp_allocate(self->channel_count * BXP_USRP_BLOCK, sizeof(bxp_cf32));
    self->planes = bxp_allocate(self->channel_count * BXP_USRP_BLOCK, sizeof(bxp_cf32));
    return self->interleaved && self->planes ? BXP_OK : bxp_fail_memory(error);
}

void bxp_usrp_release(bxp_usrp *self)
{
    if (self->device)
        self->uhd.uhd_usrp_free(&self->device);
    free(self->interleaved);
    free(self->planes);
}

uhd_stream_args_t bxp_usrp_stream_arguments(bxp_usrp *self)
{
    return (uhd_stream_args_t){"fc32", "sc16", "", self->channels, (int)self->channel_count};
}

bxp_usrp_time bxp_usrp_time_after(bxp_usrp_time time, double seconds)
{
    const double whole = floor(time.fraction + seconds);
    return (bxp_usrp_time){time.seconds + (int64_t)whole, time.fraction + seconds - whole};
}

double bxp_usrp_time_since(bxp_usrp_time time, bxp_usrp_time earlier)
{
    return (double)(time.seconds - earlier.seconds) + (time.fraction - earlier.fraction);
}

bxp_status bxp_usrp_soon(const bxp_usrp *self, bxp_usrp_time *time, bxp_error *error)
{
    bxp_usrp_time now = {0};
    const uhd_error result =
        self->uhd.uhd_usrp_get_time_now(self->device, 0, &now.seconds, &now.fraction);
    *time = bxp_usrp_time_after(now, BXP_USRP_LEAD);
    return bxp_usrp_check(self, result, "read its clock", error);
}

static bxp_status check_settings(const bxp_endpoint *endpoint, bxp_error *error)
{
    const bxp_endpoint_settings *settings = &endpoint->settings;
    const char *fault = NULL;
    if (endpoint->is_sink && (isnan(settings->frequency) || isnan(settings->gain_db)))
        fault = "nothing is transmitted without an explicit frequency and gain (--freq, --gain)";
    else if (isnan(settings->frequency))
        fault = "a radio needs a frequency (--freq)";
    else if (settings->format)
        fault = "a radio takes no format";
    return fault ? bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID, "%s", fault) : BXP_OK;
}

bxp_status bxp_usrp_open(bxp_endpoint *endpoint, const char *arguments, bxp_error *error)
{
    bxp_status status = check_settings(endpoint, error);
    if (status == BXP_OK)
        status = endpoint->is_sink ? bxp_usrp_open_sink(endpoint, arguments, error)
                                   : bxp_usrp_open_source(endpoint, arguments, error);
    if (status != BXP_OK)
        return status;
    endpoint->pick_count = 0; /* the radio has done the picking */

    const double rate = ((const bxp_usrp *)endpoint->transport)->rate;
    const double items =
        fmax(rate * (endpoint->is_sink ? SINK_RING : SOURCE_RING), 5.0 * BXP_USRP_BLOCK);
    const size_t item_size = bxp_endpoint_item_size(endpoint);
    endpoint->largest_write = BXP_USRP_BLOCK * item_size;
    status = bxp_relay_attach(endpoint, (size_t)fmin(items * item_size, LARGEST_RING), error);
    if (status != BXP_OK || fabs(rate / endpoint->info.rate - 1) < RATE_TOLERANCE)
        return status;
    bxp_endpoint_notify(endpoint, "it runs at %.10g samples a second, not %.10g: resampling", rate,
                        endpoint->info.rate);
    return bxp_resample_attach(endpoint, rate, BXP_USRP_BLOCK, error);
}
