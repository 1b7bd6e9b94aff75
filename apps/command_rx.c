#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/modem.h>

#include "clock.h"
#include "code_file.h"
#include "commands.h"
#include "interrupt.h"
#include "link_options.h"
#include "rx_report.h"
#include "status_line.h"
#include "transfer.h"

#define READ_TIMEOUT 0.1 /* seconds */
#define TAIL_TIME 0.25   /* seconds spent taking in what follows the end mark */
#define TAIL_PAUSE 0.05
#define END_PATIENCE 2.0 /* seconds to wait for the rest of a stream's last frame */

typedef struct receiver {
    transfer ends;
    bool keep_listening, once, quiet;
    double timeout;
    bxp_rx_settings settings;
    bxp_rx *rx;
    rx_report report;
    uint64_t headers;
    double header_time, sample_time; /* when that count last changed, and samples last came */
    bool done;                       /* the end mark that stops it has come */
    bool idle;                       /* no samples were ready, and no frame is being decoded */
    struct {
        uint8_t *bytes; /* NULL unless the output keeps boundaries */
        size_t length, capacity;
        bool damaged;
        uint64_t dropped_bytes;
    } message;
} receiver;

static int end_message(receiver *self)
{
    const size_t length = self->message.length;
    const bool damaged = self->message.damaged;
    self->message.length = 0;
    self->message.damaged = false;
    if (!damaged)
        return transfer_write(&self->ends, self->message.bytes, length);
    self->message.dropped_bytes += length;
    return CLI_OK;
}

static void abandon_message(receiver *self)
{
    self->message.dropped_bytes += self->message.length;
    self->message.length = 0;
    self->message.damaged = true;
}

/* A message with a hole in it is dropped whole. One that is too long goes out in pieces. */
static int add_to_message(receiver *self, const bxp_rx_event *frame)
{
    if (frame->starts_message) {
        abandon_message(self);
        self->message.damaged = false;
        if (frame->ends_stream && frame->count == 0) /* it only carries the end mark */
            return CLI_OK;
    }
    int status = CLI_OK;
    for (size_t done = 0, length; done < frame->count && status == CLI_OK; done += length) {
        if (self->message.length == self->message.capacity)
            status = end_message(self);
        const size_t room = self->message.capacity - self->message.length;
        length = frame->count - done < room ? frame->count - done : room;
        memcpy(self->message.bytes + self->message.length, frame->bytes + done, length);
        self->message.length += length;
    }
    return status == CLI_OK && frame->ends_message ? end_message(self) : status;
}

static int deliver(receiver *self, const bxp_rx_event *event)
{
    rx_report_event(&self->report, event);
    if (event->kind != BXP_RX_FRAME) {
        abandon_message(self);
        return CLI_OK;
    }
    self->done = self->once && event->ends_stream;
    return self->message.bytes ? add_to_message(self, event)
                               : transfer_write(&self->ends, event->bytes, event->count);
}

static int deliver_events(receiver *self)
{
    int status = CLI_OK;
    bool lost_end = false;
    for (const bxp_rx_event *event;
         status == CLI_OK && !self->done && (event = bxp_rx_read(self->rx));) {
        lost_end = event->kind == BXP_RX_LOST_END;
        status = deliver(self, event);
    }
    /* With no other stream behind it, that was the end mark, in a frame that did not decode. */
    self->done |= self->once && lost_end;
    return status;
}

/* A flowgraph may hold the last samples of a stream back for ever, waiting for more. Those that
 * came are often enough to decode. */
static int endure_silence(receiver *self)
{
    if (bxp_source_info(self->ends.source)->kind != BXP_ENDPOINT_ENDLESS ||
        !bxp_rx_awaits_end(self->rx) || clock_seconds() - self->sample_time < END_PATIENCE)
        return CLI_OK;
    bxp_rx_finish(self->rx);
    return deliver_events(self);
}

static int receive_samples(receiver *self, const bxp_cf32 *samples, size_t count)
{
    self->idle = count == 0 && !bxp_rx_wait(self->rx);
    if (count == 0)
        return self->idle ? endure_silence(self) : deliver_events(self);
    const double backlog = bxp_source_backlog(self->ends.source);
    rx_report_pace(&self->report, bxp_rx_set_backlog(self->rx, backlog),
                   self->settings.link->iterations);
    int status = CLI_OK;
    while (count > 0 && status == CLI_OK && !self->done) {
        const size_t taken = bxp_rx_write(self->rx, samples, count);
        samples += taken * bxp_rx_antennas(self->rx);
        count -= taken;
        status = deliver_events(self);
    }
    self->sample_time = clock_seconds();
    return status;
}

/* A sender that still has the tail of its last burst to give must not find its peer gone. */
static void take_tail(receiver *self)
{
    bxp_chunk chunk = {.count = 1};
    for (const double end = clock_seconds() + TAIL_TIME; chunk.count && clock_seconds() < end;)
        if (bxp_source_read(self->ends.source, TAIL_PAUSE, &chunk, sizeof chunk, NULL) != BXP_OK)
            return;
}

static bool reopens(const receiver *self)
{
    return self->keep_listening && !interrupt_requested() &&
           bxp_source_info(self->ends.source)->kind == BXP_ENDPOINT_CONNECTION;
}

/* Gives false when the time to wait for a signal has run out. */
static bool take_stock(receiver *self)
{
    bxp_rx_stats stats;
    bxp_rx_get_stats(self->rx, &stats, sizeof stats);
    rx_report_progress(&self->report, &stats);
    if (stats.headers != self->headers) {
        self->headers = stats.headers;
        self->header_time = clock_seconds();
    }
    if (clock_seconds() - self->header_time <= self->timeout)
        return true;
    status_line_tell("no header came for %g seconds", self->timeout);
    return false;
}

static int receive_input(receiver *self)
{
    int status = CLI_OK;
    self->header_time = clock_seconds();
    while (status == CLI_OK && !self->done) {
        bxp_chunk chunk;
        status = transfer_read(&self->ends, self->idle ? READ_TIMEOUT : 0, &chunk);
        if (status != CLI_OK || (chunk.ends_input && !reopens(self)))
            break;
        status = chunk.ends_input ? transfer_open_input(&self->ends, &self->ends.iq)
                                  : receive_samples(self, chunk.items, chunk.count);
        if (status == CLI_OK && !self->done && !take_stock(self))
            break;
    }
    return status;
}

static int receive_to_end(receiver *self)
{
    const int status = receive_input(self);
    if (self->done && bxp_source_info(self->ends.source)->kind != BXP_ENDPOINT_FILE)
        take_tail(self);
    if (self->done || self->ends.output_failed)
        return status;
    bxp_rx_finish(self->rx);
    const int last = deliver_events(self);
    return status == CLI_OK ? last : status;
}

/* Without --antennas, the input says how many there are. */
static int open_input(receiver *self)
{
    transfer *ends = &self->ends;
    ends->iq.channels = self->settings.link->antennas ? bxp_rx_antennas(self->rx) : 0;
    const int status = transfer_open_input(ends, &ends->iq);
    if (status != CLI_OK || bxp_source_info(ends->source)->channels == bxp_rx_antennas(self->rx))
        return status;
    self->settings.antennas = bxp_source_info(ends->source)->channels;
    bxp_rx_destroy(self->rx);
    bxp_error error;
    self->rx = bxp_rx_create(&self->settings, &error);
    return self->rx ? CLI_OK : cli_fail_with(&error);
}

static int open_ends(receiver *self)
{
    transfer *ends = &self->ends;
    int status = code_file_protect(self->settings.link->code, ends->output);
    if (status == CLI_OK)
        status = code_file_protect(self->settings.link->code, ends->stats_path);
    if (status == CLI_OK)
        status = open_input(self);
    if (status == CLI_OK)
        status = transfer_open_output(ends, NULL);
    if (status != CLI_OK)
        return status;
    self->once |=
        !self->keep_listening && bxp_source_info(ends->source)->kind == BXP_ENDPOINT_ENDLESS;
    self->message.capacity = bxp_sink_info(ends->sink)->largest_message;
    if (self->message.capacity && !(self->message.bytes = malloc(self->message.capacity)))
        return cli_fail(CLI_FAILED, "out of memory");
    return CLI_OK;
}

static int receive(receiver *self)
{
    interrupt_catch();
    int status = open_ends(self);
    if (status != CLI_OK)
        return status;
    rx_report_start(&self->report, self->quiet, self->ends.output);
    status = transfer_finish(&self->ends, receive_to_end(self));

    bool complete;
    json_t *stats = rx_report_finish(&self->report, self->rx, &complete);
    const uint64_t dropped = self->message.dropped_bytes;
    json_object_set_new(stats, "dropped_message_bytes", json_integer((json_int_t)dropped));
    if (dropped)
        status_line_tell("dropped %" PRIu64 " bytes of incomplete messages", dropped);
    if (status == CLI_OK && (!complete || dropped))
        status = CLI_DATA_LOST;
    return transfer_write_stats(&self->ends, stats, status);
}

int command_rx(int argc, char **argv)
{
    receiver self = {.timeout = INFINITY};
    transfer_init(&self.ends);
    link_options link;
    link_options_init(&link);
    bxp_rx_settings *settings = &self.settings;
    bxp_rx_defaults(settings, sizeof *settings);
    const cli_option options[] = {
        {.more = self.ends.options},
        {"keep-listening", NULL, "go on after the end mark, or after a TCP peer closes", 'k',
         .flag = &self.keep_listening},
        {"once", NULL, "stop at the first end mark, even in a file, a pipe or TCP",
         .flag = &self.once},
        {"timeout", "SECONDS", "stop when no header has come for so long", .number = &self.timeout,
         .least = 0.1, .most = 1e9},
        {"quiet", NULL, "no progress or summary; losses are still named", 'q', .flag = &self.quiet},
        {"waveform", "W", "single-carrier or ofdm (default: either, burst by burst)",
         .text = &settings->waveform},
        {.more = link.table},
        {"threads", "N", "decode this many frames at once (default 1)",
         .count = &settings->threads},
        {"samples-per-symbol", "N", "the same at both ends (default 2)",
         .count = &settings->samples_per_symbol},
        {.more = self.ends.radio_options},
        {0},
    };
    const cli_usage usage = {
        "rx -i IQ -o BYTES [link options] [--stats FILE.json] [options]",
        "Turns IQ back into bytes; a named mode needs no options. It reads a file, pipe or TCP\n"
        "connection to its end, and other inputs to the end mark. Lost frames are left out and\n"
        "named, and the exit status is then 3. Several antennas need --antennas or --channels,\n"
        "unless a SigMF or WAV recording says how many there are.",
        options, NULL};
    cli_parse(&usage, argc, argv);

    if (self.once && self.keep_listening)
        return cli_fail(CLI_BAD_USAGE, "give either --once or --keep-listening, not both");
    settings->link = &link.settings;
    bxp_error error;
    self.rx = bxp_rx_create(settings, &error);
    const int status = self.rx ? receive(&self) : cli_fail_with(&error);
    transfer_release(&self.ends);
    bxp_rx_destroy(self.rx);
    free(self.message.bytes);
    return status;
}
