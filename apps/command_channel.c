#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/impairments.h>

#include "commands.h"
#include "interrupt.h"
#include "transfer.h"

/* Seconds without input after which the samples held in the filters are passed on. */
#define PAUSE 0.05

enum { BLOCK = 16384 };

typedef struct channel {
    transfer ends;
    const char *input_format, *output_format;
    bxp_impairments *impairments;
    bxp_cf32 *block;
} channel;

static int drain(channel *self)
{
    int status = CLI_OK;
    for (size_t count;
         status == CLI_OK && (count = bxp_impairments_read(self->impairments, self->block, BLOCK));)
        status = transfer_write(&self->ends, self->block, count);
    return status;
}

static int impair(channel *self, const bxp_cf32 *samples, size_t count)
{
    int status = CLI_OK;
    while (count > 0 && status == CLI_OK) {
        const size_t taken = bxp_impairments_write(self->impairments, samples, count);
        samples += taken;
        count -= taken;
        status = drain(self);
    }
    return status;
}

static int pass_input(channel *self)
{
    bxp_chunk chunk = {0};
    int status = CLI_OK;
    while (status == CLI_OK && !chunk.ends_input) {
        status = transfer_read(&self->ends, chunk.count ? PAUSE : INFINITY, &chunk);
        if (status == CLI_OK && chunk.count) {
            status = impair(self, chunk.items, chunk.count);
            continue;
        }
        bxp_impairments_flush(self->impairments);
        const int drained = drain(self);
        status = status == CLI_OK ? drained : status;
    }
    return status;
}

static int open_ends(channel *self)
{
    transfer *ends = &self->ends;
    ends->iq.channels = 1;
    bxp_endpoint_settings input = ends->iq, output = ends->iq;
    if (self->input_format)
        input.format = self->input_format;
    const int status = transfer_open_input(ends, &input);
    if (status != CLI_OK)
        return status;

    const bxp_endpoint_info *info = bxp_source_info(ends->source);
    if (self->output_format)
        output.format = self->output_format;
    output.channel_list = NULL;
    output.rate = info->rate;
    output.frequency = info->frequency;
    output.description = info->description;
    return transfer_open_output(ends, &output);
}

static int run(channel *self)
{
    self->block = malloc(BLOCK * sizeof *self->block);
    if (!self->block)
        return cli_fail(CLI_FAILED, "out of memory");
    interrupt_catch();
    int status = open_ends(self);
    if (status != CLI_OK)
        return status;
    status = transfer_finish(&self->ends, pass_input(self));
    if (status == CLI_OK)
        status = transfer_check_loss(&self->ends);
    return transfer_write_stats(&self->ends, json_object(), status);
}

/* "0.1", "0.2j" or "0.1-0.2j". */
static bool read_complex(const char *text, bxp_cf32 *value)
{
    char *end;
    *value = (bxp_cf32){strtof(text, &end), 0};
    if (end != text && strcmp(end, "j") == 0) {
        *value = (bxp_cf32){0, value->re};
        return true;
    }
    if (end == text || (*end != '+' && *end != '-'))
        return end != text && !*end;
    value->im = strtof(end, &end);
    return strcmp(end, "j") == 0;
}

int command_channel(int argc, char **argv)
{
    channel self = {0};
    transfer_init(&self.ends);
    bxp_impairments_settings settings;
    bxp_impairments_defaults(&settings, sizeof settings);
    const char *dc_offset = "0";
    unsigned delay = 0;
    const cli_option options[] = {
        {.more = self.ends.options},
        {"input-format", "F", "--format for the input alone", .text = &self.input_format},
        {"output-format", "F", "--format for the output alone", .text = &self.output_format},
        {"esn0", "DB", "Es/N0; without it there is no noise", .number = &settings.esn0_db,
         .least = -INFINITY, .most = INFINITY},
        {"cfo", "F", "carrier offset, as a fraction of the symbol rate",
         .number = &settings.carrier_offset},
        {"clock-ppm", "P", "how fast the transmitter's clock runs", .number = &settings.clock_ppm},
        {"taps", "LIST", "echoes, one tap a sample, such as 1,0,0.3-0.2j", .text = &settings.taps},
        {"phase-noise", "DEG", "deviation of the phase's random walk over one symbol",
         .number = &settings.phase_noise_degrees},
        {"gain", "DB", "gain for signal and noise alike", .number = &settings.gain_db},
        {"dc", "X", "DC offset, such as 0.1-0.05j", .text = &dc_offset},
        {"delay", "N", "samples of noise alone before the signal", .count = &delay},
        {"signal-power", "P", "the power that --esn0 refers to (default: measured)",
         .number = &settings.signal_power},
        {"samples-per-symbol", "N", "as given to tx (default 2)",
         .number = &settings.samples_per_symbol},
        {"seed", "S", "for the noise", .large_count = &settings.seed},
        {0},
    };
    const cli_usage usage = {
        "channel -i IQ -o IQ --esn0 DB [options]",
        "Passes IQ through echoes, clock and carrier offsets, phase noise, noise, gain and a DC\n"
        "offset, in that order.",
        options, NULL};
    cli_parse(&usage, argc, argv);

    settings.delay = delay;
    if (!read_complex(dc_offset, &settings.dc_offset))
        return cli_fail(CLI_BAD_USAGE, "--dc must be a number such as 0.1-0.05j, not '%s'",
                        dc_offset);
    bxp_error error;
    self.impairments = bxp_impairments_create(&settings, &error);
    const int status = self.impairments ? run(&self) : cli_fail_with(&error);
    transfer_release(&self.ends);
    bxp_impairments_destroy(self.impairments);
    free(self.block);
    return status;
}
