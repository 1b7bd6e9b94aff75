#include <math.h>

#include <boxplus/modem.h>

#include "clock.h"
#include "code_file.h"
#include "commands.h"
#include "interrupt.h"
#include "link_options.h"
#include "transfer.h"

/* Seconds to wait for the rest of a frame's bytes before sending what there is. */
#define PATIENCE 0.01

typedef struct sender {
    transfer ends;
    bxp_tx *tx;
    size_t frame_fill; /* bytes of a stream in the frame being filled */
    double flush_time; /* when what is held must leave; infinite if nothing is */
} sender;

static int send_bytes(sender *self, const uint8_t *bytes, size_t count, unsigned flags)
{
    int status = CLI_OK;
    do {
        const size_t taken = bxp_tx_write(self->tx, bytes, count, flags);
        bytes += taken;
        count -= taken;
        for (const bxp_tx_output *output; status == CLI_OK && (output = bxp_tx_read(self->tx));)
            status = transfer_write(&self->ends, output->samples, output->count);
    } while (count > 0 && status == CLI_OK);
    return status;
}

/* A stream has no boundaries of its own, so each frame is a message. A receiver that delivers
 * messages then holds nothing back, and loses only the frames that it must. */
static int send_stream(sender *self, const uint8_t *bytes, size_t count)
{
    int status = CLI_OK;
    while (count > 0 && status == CLI_OK) {
        const size_t room = bxp_tx_frame_bytes(self->tx) - self->frame_fill;
        const bool fills_frame = count >= room;
        const size_t length = fills_frame ? room : count;
        status = send_bytes(self, bytes, length, fills_frame ? BXP_TX_END_OF_MESSAGE : 0);
        self->frame_fill = fills_frame ? 0 : self->frame_fill + length;
        if (fills_frame || isinf(self->flush_time))
            self->flush_time = clock_seconds() + PATIENCE;
        bytes += length;
        count -= length;
    }
    return status;
}

static int send_mark(sender *self, unsigned flags)
{
    static const uint8_t nothing[1];
    const int status =
        send_bytes(self, nothing, 0, flags | (self->frame_fill ? BXP_TX_END_OF_MESSAGE : 0));
    self->frame_fill = 0;
    self->flush_time = INFINITY;
    return status == CLI_OK ? transfer_pause(&self->ends) : status;
}

static int send_input(sender *self)
{
    self->flush_time = INFINITY;
    for (;;) {
        bxp_chunk chunk;
        int status = transfer_read(&self->ends, self->flush_time - clock_seconds(), &chunk);
        if (status != CLI_OK) {
            /* No end mark, so that the receiver knows that the stream is incomplete. */
            send_mark(self, BXP_TX_FLUSH);
            return status;
        }
        if (chunk.ends_input)
            return send_mark(self, BXP_TX_END_OF_STREAM);
        if (chunk.ends_message) {
            status = send_bytes(self, chunk.items, chunk.count, BXP_TX_END_OF_MESSAGE);
            self->flush_time = clock_seconds();
        } else {
            status = chunk.count ? send_stream(self, chunk.items, chunk.count)
                                 : send_mark(self, BXP_TX_FLUSH);
        }
        if (status != CLI_OK)
            return status;
    }
}

static int transmit(sender *self)
{
    transfer *ends = &self->ends;
    ends->iq.channels = bxp_tx_antennas(self->tx);
    interrupt_catch();
    int status = transfer_open_input(ends, NULL);
    if (status == CLI_OK)
        status = transfer_open_output(ends, &ends->iq);
    if (status != CLI_OK)
        return status;
    status = transfer_finish(ends, send_input(self));
    if (status == CLI_OK)
        status = transfer_check_loss(ends);
    return transfer_write_stats(ends, json_object(), status);
}

int command_tx(int argc, char **argv)
{
    sender self = {0};
    transfer_init(&self.ends);
    link_options link;
    link_options_init(&link);
    bxp_tx_settings settings;
    bxp_tx_defaults(&settings, sizeof settings);
    double amplitude = settings.amplitude;
    unsigned threads;
    const cli_option options[] = {
        {.more = self.ends.options},
        {"mode", "NAME", "a named mode; see 'boxplus modes'", .text = &settings.mode},
        {"waveform", "W", "single-carrier or ofdm (the default with several antennas)",
         .text = &settings.waveform},
        {.more = link.table},
        {"threads", "N", "ignored, like the receiver's other options: one thread sends",
         .count = &threads},
        {"samples-per-symbol", "N", "the same at both ends (default 2)",
         .count = &settings.samples_per_symbol},
        {"amplitude", "A", "the RMS level; the default keeps every peak under 1",
         .number = &amplitude},
        {"stream-id", "N", "1 to 65535 makes the IQ reproducible (default: random)",
         .count = &settings.stream_id},
        {"description", "TEXT", "kept in a SigMF recording", .text = &self.ends.iq.description},
        {.more = self.ends.radio_options},
        {0},
    };
    const cli_usage usage = {
        "tx -i BYTES -o IQ [--mode NAME | link options] [options]",
        "Turns bytes into IQ bursts. Bytes leave as soon as the input pauses, and the end mark\n"
        "follows the input's end or Ctrl-C. A radio needs --freq and --gain.",
        options, NULL};
    cli_parse(&usage, argc, argv);

    if (code_file_protect(link.settings.code, self.ends.output) != CLI_OK ||
        code_file_protect(link.settings.code, self.ends.stats_path) != CLI_OK)
        return CLI_BAD_USAGE;
    settings.amplitude = (float)amplitude;
    settings.link = &link.settings;
    bxp_error error;
    self.tx = bxp_tx_create(&settings, &error);
    const int status = self.tx ? transmit(&self) : cli_fail_with(&error);
    transfer_release(&self.ends);
    bxp_tx_destroy(self.tx);
    return status;
}
