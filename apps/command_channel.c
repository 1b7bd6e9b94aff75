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
    bxp_impairments_settings settings;
    bxp_impairments *impairments;
    bxp_cf32 *block;
} channel;

static int drain(channel *self)
{
    const size_t room = BLOCK / bxp_impairments_output_antennas(self->impairments);
    int status = CLI_OK;
    for (size_t count;
         status == CLI_OK && (count = bxp_impairments_read(self->impairments, self->block, room));)
        status = transfer_write(&self->ends, self->block, count);
    return status;
}

static int impair(channel *self, const bxp_cf32 *samples, size_t count)
{
    int status = CLI_OK;
    while (count > 0 && status == CLI_OK) {
        const size_t taken = bxp_impairments_write(self->impairments, samples, count);
        samples += taken * bxp_impairments_input_antennas(self->impairments);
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

static int create_impairments(channel *self, const char *antennas)
{
    bxp_impairments_settings settings = self->settings;
    settings.antennas = antennas;
    bxp_error error;
    self->impairments = bxp_impairments_create(&settings, &error);
    return self->impairments ? CLI_OK : cli_fail_with(&error);
}

/* Where no option says how many antennas there are, the input does. */
static int open_input(channel *self)
{
    bxp_endpoint_settings input = self->ends.iq;
    if (self->input_format)
        input.format = self->input_format;
    if (self->settings.antennas || self->settings.matrix) {
        const int status = create_impairments(self, self->settings.antennas);
        if (status != CLI_OK)
            return status;
        input.channels = bxp_impairments_input_antennas(self->impairments);
    }
    const int status = transfer_open_input(&self->ends, &input);
    if (status != CLI_OK || self->impairments)
        return status;
    const unsigned channels = bxp_source_info(self->ends.source)->channels;
    char antennas[24];
    snprintf(antennas, sizeof antennas, "%ux%u", channels, channels);
    return create_impairments(self, antennas);
}

static int open_ends(channel *self)
{
    transfer *ends = &self->ends;
    const int status = open_input(self);
    if (status != CLI_OK)
        return status;

    const bxp_endpoint_info *info = bxp_source_info(ends->source);
    bxp_endpoint_settings output = ends->iq;
    output.channels = bxp_impairments_output_antennas(self->impairments);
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
    bxp_impairments_settings *settings = &self.settings;
    bxp_impairments_defaults(settings, sizeof *settings);
    const char *dc_offset = "0";
    unsigned delay = 0, multipath = 0;
    const cli_option options[] = {
        {.more = self.ends.options},
        {"input-format", "F", "--format for the input alone", .text = &self.input_format},
        {"output-format", "F", "--format for the output alone", .text = &self.output_format},
        {"esn0", "DB", "Es/N0; without it there is no noise", .number = &settings->esn0_db,
         .least = -INFINITY, .most = INFINITY},
        {"cfo", "F", "carrier offset, as a fraction of the symbol rate",
         .number = &settings->carrier_offset},
        {"clock-ppm", "P", "how fast the transmitter's clock runs", .number = &settings->clock_ppm},
        {"taps", "LIST", "echoes, one tap a sample, such as 1,0,0.3-0.2j", .text = &settings->taps},
        {"phase-noise", "DEG", "deviation of the phase's random walk over one symbol",
         .number = &settings->phase_noise_degrees},
        {"doppler", "F", "Rayleigh fading, with this Doppler shift over the symbol rate",
         .number = &settings->doppler},
        {"gain", "DB", "gain for signal and noise alike", .number = &settings->gain_db},
        {"dc", "X", "DC offset, such as 0.1-0.05j", .text = &dc_offset},
        {"delay", "N", "samples of noise alone before the signal", .count = &delay},
        {"signal-power", "P", "the power that --esn0 refers to (default: measured)",
         .number = &settings->signal_power},
        {"samples-per-symbol", "N", "as given to tx (default 2)",
         .number = &settings->samples_per_symbol},
        {"waveform", "W", "single-carrier or ofdm (the default with several antennas)",
         .text = &settings->waveform},
        {"antennas", "TxR", "channels in and out (default: as many as the input has)",
         .text = &settings->antennas},
        {"matrix", "ROWS", "gains, a row for each receive antenna, such as '1,0.3j;-0.2,1'",
         .text = &settings->matrix},
        {"multipath", "N", "random Rayleigh taps, one a sample, between each pair of antennas",
         .count = &multipath},
        {"skews", "LIST", "each receive antenna's delay in samples, such as 0,3",
         .text = &settings->skews},
        {"phases", "LIST", "each receive antenna's phase in degrees",
         .text = &settings->phases_degrees},
        {"gains", "LIST", "each receive antenna's gain in dB, for signal and noise alike",
         .text = &settings->gains_db},
        {"seed", "S", "for the noise, the fading and the multipath",
         .large_count = &settings->seed},
        {0},
    };
    const char *description =
        "Passes IQ through echoes, clock and carrier offsets, phase noise, fading, noise, gain\n"
        "and a DC offset, in that order. For OFDM, Es/N0 is that of a subcarrier, and the symbol\n"
        "rate is the subcarrier spacing.";
    const cli_usage usage = {"channel -i IQ -o IQ --esn0 DB [options]", description, options, NULL};
    cli_parse(&usage, argc, argv);

    settings->delay = delay;
    settings->multipath = multipath;
    if (!read_complex(dc_offset, &settings->dc_offset))
        return cli_fail(CLI_BAD_USAGE, "--dc must be a number such as 0.1-0.05j, not '%s'",
                        dc_offset);
    const int status = run(&self);
    transfer_release(&self.ends);
    bxp_impairments_destroy(self.impairments);
    free(self.block);
    return status;
}
