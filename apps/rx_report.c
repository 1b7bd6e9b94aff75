#include "rx_report.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"
#include "status_line.h"
#include "transfer.h"

#define UPDATE_PERIOD 0.25 /* seconds */

enum { MOST_RANGES = 10000 }; /* so that an endless stream needs bounded memory */

#define COUNTER(field) #field, offsetof(bxp_rx_stats, field)

static const struct {
    const char *key;
    size_t offset;
} counters[] = {
    {COUNTER(samples)},         {COUNTER(clipped_samples)},  {COUNTER(invalid_samples)},
    {COUNTER(bursts)},          {COUNTER(headers)},          {COUNTER(header_failures)},
    {COUNTER(unknown_formats)}, {COUNTER(code_mismatches)},  {COUNTER(decodes)},
    {COUNTER(decode_failures)}, {COUNTER(crc_failures)},     {COUNTER(frames)},
    {COUNTER(bytes)},           {COUNTER(lost_frames)},      {COUNTER(lost_ends)},
    {COUNTER(streams_ended)},   {COUNTER(iterations)},       {COUNTER(duplicates)},
    {COUNTER(hurried_frames)},  {COUNTER(hurried_failures)},
};

static double cpu_time(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

void rx_report_start(rx_report *self, bool quiet, const char *output)
{
    const bool shares_terminal = strcmp(output, "-") == 0 && isatty(STDOUT_FILENO);
    *self = (rx_report){.quiet = quiet,
                        .shows_progress = !quiet && isatty(STDERR_FILENO) && !shares_terminal,
                        .start_time = clock_seconds(),
                        .start_cpu_time = cpu_time(),
                        .lost_ranges = json_array()};
    self->next_update = self->start_time + UPDATE_PERIOD;
}

static json_int_t number_in(const json_t *range, const char *key)
{
    return json_integer_value(json_object_get(range, key));
}

/* A long loss is named in pieces as time passes, but is one range however fast rx ran. */
static void record_loss(rx_report *self, json_int_t first, json_int_t last)
{
    const size_t ranges = json_array_size(self->lost_ranges);
    json_t *previous = ranges ? json_array_get(self->lost_ranges, ranges - 1) : NULL;
    json_t *reason = cli_json_text(self->loss.reason);
    if (previous && number_in(previous, "stream") == (json_int_t)self->stream &&
        number_in(previous, "last") == first - 1 &&
        json_equal(json_object_get(previous, "reason"), reason))
        json_object_set_new(previous, "last", json_integer(last));
    else if (ranges == MOST_RANGES)
        self->omitted_ranges++;
    else
        json_array_append_new(self->lost_ranges,
                              json_pack("{s:I, s:I, s:I, s:I, s:O}", "stream",
                                        (json_int_t)self->stream, "first", first, "last", last,
                                        "after_byte", (json_int_t)self->bytes, "reason", reason));
    json_decref(reason);
}

static void name_loss(rx_report *self)
{
    const uint64_t first = self->loss.first, count = self->loss.count;
    if (count == 0)
        return;
    char frames[64];
    if (count == 1)
        snprintf(frames, sizeof frames, "frame %" PRIu64, first);
    else
        snprintf(frames, sizeof frames, "frames %" PRIu64 "-%" PRIu64, first, first + count - 1);
    status_line_tell("lost %s, after byte %" PRIu64 ": %s", frames, self->bytes, self->loss.reason);
    self->loss.count = 0;
    record_loss(self, (json_int_t)first, (json_int_t)(first + count - 1));
}

void rx_report_event(rx_report *self, const bxp_rx_event *event)
{
    const char *reason = event->reason ? event->reason : "not received";
    const bool extends_loss = event->kind == BXP_RX_LOST &&
                              event->sequence == self->loss.first + self->loss.count &&
                              strncmp(reason, self->loss.reason, sizeof self->loss.reason - 1) == 0;
    if (!extends_loss)
        name_loss(self);
    if (event->kind == BXP_RX_FRAME) {
        self->bytes += event->count;
        self->stream += event->ends_stream;
    } else if (event->kind == BXP_RX_LOST_END) {
        status_line_tell("lost the end of the stream, from frame %" PRIu64
                         " on, after byte %" PRIu64 ": %s",
                         event->sequence, self->bytes, reason);
        self->stream++;
    } else {
        if (self->loss.count == 0)
            self->loss.first = event->sequence;
        self->loss.count += event->lost_frames;
        snprintf(self->loss.reason, sizeof self->loss.reason, "%s", reason);
    }
}

void rx_report_pace(rx_report *self, unsigned limit, unsigned full_limit)
{
    const bool hurries = limit < full_limit;
    if (hurries && !self->hurries)
        status_line_tell("falling behind the input: cutting decoder iterations to keep up");
    else if (self->hurries && !hurries)
        status_line_tell("back to %u decoder iterations", full_limit);
    self->hurries = hurries;
}

static double samples_per_cpu_second(const rx_report *self, const bxp_rx_stats *stats)
{
    return (double)stats->samples / fmax(cpu_time() - self->start_cpu_time, 1e-6);
}

static void summarise(const rx_report *self, const bxp_rx_stats *stats, char *text, size_t size)
{
    char snr[32] = "unknown";
    if (isfinite(stats->esn0_db))
        snprintf(snr, sizeof snr, "%.1f dB Es/N0", stats->esn0_db);
    snprintf(text, size,
             "SNR %s, %" PRIu64 " frames, %" PRIu64 " lost, %" PRIu64 " bytes, %.1f MS/s (%s)", snr,
             stats->frames, stats->lost_frames, stats->bytes,
             samples_per_cpu_second(self, stats) / 1e6, bxp_simd_name());
}

void rx_report_progress(rx_report *self, const bxp_rx_stats *stats)
{
    const double now = clock_seconds();
    if (now < self->next_update)
        return;
    self->next_update = now + UPDATE_PERIOD;
    name_loss(self);
    if (!self->shows_progress)
        return;
    char text[256];
    if (stats->frames)
        summarise(self, stats, text, sizeof text);
    else
        snprintf(text, sizeof text,
                 "listening: %" PRIu64 " samples, %" PRIu64 " bursts, %" PRIu64 " headers",
                 stats->samples, stats->bursts, stats->headers);
    status_line_show(text);
}

/* Goes by the first stage that nothing got through. */
static const char *silence_hint(const bxp_rx_stats *stats, unsigned antennas)
{
    if (stats->samples == 0)
        return "no samples came; check the input, and that the sender is running";
    if (stats->invalid_samples > stats->samples / 1000)
        return "many samples are not numbers, so the input is in another format; see --format";
    if (stats->code_mismatches)
        return "the sender uses a custom code or modulation that differs from this end's; give rx "
               "the same link options as tx";
    if (stats->unknown_formats)
        return "the sender uses a mode or version that this release lacks";
    if (stats->clipped_samples > stats->samples / 100 && stats->headers == 0)
        return "many samples are at full scale or beyond; lower the gain, or check --format";
    if (stats->bursts == 0 && antennas > 1)
        return "no OFDM preamble was found, and several antennas need one: a sender with one "
               "antenna "
               "needs --waveform ofdm; check also --format, --samples-per-symbol, --antennas, the "
               "rate, the frequency, the gains, and that I and Q are not swapped";
    if (stats->bursts == 0)
        return "no preamble was found; check --format, --samples-per-symbol, --antennas, "
               "--waveform, the rate, the frequency, the gains, and that I and Q are not swapped";
    if (stats->headers == 0)
        return "no header could be read; the signal is far too weak or distorted, or is not ours";
    return "headers were read, but no payload; the SNR is too low for the mode, or the bursts are "
           "cut short (see 'boxplus modes')";
}

static void show_stages(const bxp_rx_stats *stats)
{
    status_line_tell("samples %" PRIu64 " (%" PRIu64 " clipped, %" PRIu64
                     " invalid), bursts %" PRIu64 ", headers %" PRIu64 " (%" PRIu64
                     " failed), decodes %" PRIu64 " (%" PRIu64 " failed), CRC failures %" PRIu64,
                     stats->samples, stats->clipped_samples, stats->invalid_samples, stats->bursts,
                     stats->headers, stats->header_failures, stats->decodes, stats->decode_failures,
                     stats->crc_failures);
    if (isfinite(stats->clock_ppm))
        status_line_tell("carrier offset %.4f of the symbol rate, clock offset %.0f ppm",
                         stats->carrier_offset, stats->clock_ppm);
    else if (stats->headers)
        status_line_tell("carrier offset %.4f of the symbol rate", stats->carrier_offset);
}

static json_t *describe(rx_report *self, const bxp_rx_stats *stats)
{
    json_t *object = json_object();
    for (size_t i = 0; i < CLI_COUNT_OF(counters); i++) {
        uint64_t count;
        memcpy(&count, (const char *)stats + counters[i].offset, sizeof count);
        json_object_set_new(object, counters[i].key, json_integer((json_int_t)count));
    }
    json_object_set_new(object, "esn0_db", cli_json_number(stats->esn0_db));
    json_object_set_new(object, "carrier_offset", cli_json_number(stats->carrier_offset));
    json_object_set_new(object, "clock_ppm", cli_json_number(stats->clock_ppm));
    json_object_set_new(object, "lost_ranges", self->lost_ranges);
    json_object_set_new(object, "omitted_ranges", json_integer((json_int_t)self->omitted_ranges));
    json_object_set_new(object, "seconds", json_real(clock_seconds() - self->start_time));
    json_object_set_new(object, "cpu_seconds", json_real(cpu_time() - self->start_cpu_time));
    json_object_set_new(object, "samples_per_second",
                        json_real(samples_per_cpu_second(self, stats)));
    json_object_set_new(object, "simd", json_string(bxp_simd_name()));
    self->lost_ranges = NULL;
    return object;
}

json_t *rx_report_finish(rx_report *self, const bxp_rx *rx, bool *complete)
{
    name_loss(self);
    status_line_clear();
    bxp_rx_stats stats;
    bxp_rx_get_stats(rx, &stats, sizeof stats);
    *complete = stats.frames && !stats.lost_frames && !stats.lost_ends;
    if (stats.frames == 0)
        status_line_tell("nothing was received: %s", silence_hint(&stats, bxp_rx_antennas(rx)));
    if (stats.frames == 0 || (!*complete && !self->quiet))
        show_stages(&stats);
    if (stats.hurried_frames)
        status_line_tell("%" PRIu64 " frames had fewer iterations, and %" PRIu64
                         " of them failed; more --threads or a lower rate would help",
                         stats.hurried_frames, stats.hurried_failures);
    if (!self->quiet) {
        char text[256];
        summarise(self, &stats, text, sizeof text);
        status_line_tell("%s", text);
    }
    return describe(self, &stats);
}
