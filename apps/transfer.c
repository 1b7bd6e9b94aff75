#include "transfer.h"

#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <string.h>
#include <unistd.h>

#include "interrupt.h"
#include "output_file.h"
#include "status_line.h"

typedef struct fault_counter {
    const char *key;
    size_t offset;
    const char *meaning;
    bool loses_data;
} fault_counter;

#define COUNTER(field) #field, offsetof(bxp_endpoint_stats, field)

static const fault_counter faults[] = {
    {COUNTER(clipped_samples), "samples clipped (lower the level)", false},
    {COUNTER(trailing_bytes), NULL, false},
    {COUNTER(malformed_messages), "malformed or oversized messages dropped", true},
    {COUNTER(dropped_datagrams), "datagrams dropped", false},
    {COUNTER(disconnections), NULL, false},
    {COUNTER(gaps), "gaps", true},
    {COUNTER(gap_items), "items missing in the gaps", true},
    {COUNTER(overrun_items), "items dropped because they came faster than they were used", true},
    {COUNTER(overflows), "overflows", true},
    {COUNTER(underflows), "underflows", true},
    {COUNTER(late_packets), "late packets", true},
    {COUNTER(sequence_errors), "packets lost between host and radio", true},
};

static uint64_t count_of(const bxp_endpoint_stats *stats, const fault_counter *fault)
{
    uint64_t count;
    memcpy(&count, (const char *)stats + fault->offset, sizeof count);
    return count;
}

static bool should_stop(void *context)
{
    (void)context;
    return interrupt_requested();
}

static void notify(void *context, const char *message)
{
    (void)context;
    status_line_tell("%s", message);
}

static void set_defaults(bxp_endpoint_settings *settings, bxp_content content)
{
    bxp_endpoint_defaults(settings, sizeof *settings);
    settings->content = content;
    settings->should_stop = should_stop;
    settings->notify = notify;
}

/* ZeroMQ allocates every message. By default the heap would hand those pages back to the system
 * each time that the queue ran low, and fault them in again. */
static void keep_freed_memory(void)
{
#ifdef M_TRIM_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    mallopt(M_TRIM_THRESHOLD, 1 << 24);
#endif
}

void transfer_init(transfer *self)
{
    keep_freed_memory();
    bxp_endpoint_settings *iq = &self->iq;
    *self = (transfer){
        .options =
            {
                {"input", "ENDPOINT", "a path, - (a pipe), tcp://, udp://, zmq+pull:// or uhd:",
                 'i', .required = true, .text = &self->input},
                {"output", "ENDPOINT", "a path, - (a pipe), tcp://, udp://, zmq+push:// or uhd:",
                 'o', .required = true, .text = &self->output},
                {"format", "F", "cf32, sc16, sc8, cu8, wav or sigmf, in place of the extension",
                 .text = &iq->format},
                {"rate", "HZ", "samples a second, for a radio, UDP, WAV or SigMF (default 1M)",
                 .number = &iq->rate, .least = 1, .most = 1e12},
                {"freq", "HZ", "centre frequency, for a radio or SigMF", .number = &iq->frequency,
                 .least = -1e12, .most = 1e12},
                {"channels", "LIST", "which channels of a radio or recording to use, such as 0,1",
                 .text = &iq->channel_list},
                {"stats", "FILE.json", "write every counter there at the end",
                 .text = &self->stats_path},
            },
        .radio_options =
            {
                {"gain", "DB", "the radio's gain", .number = &iq->gain_db},
                {"antenna", "NAME", "the radio's port, such as TX/RX or RX2", .text = &iq->antenna},
                {"clock-source", "NAME", "the radio's reference: internal, external or gpsdo",
                 .text = &iq->clock_source},
                {"time-source", "NAME", "the radio's PPS: internal, external or gpsdo",
                 .text = &iq->time_source},
            },
    };
    set_defaults(iq, BXP_CONTENT_IQ);
}

int transfer_open_input(transfer *self, const bxp_endpoint_settings *iq)
{
    bxp_endpoint_settings bytes;
    set_defaults(&bytes, BXP_CONTENT_BYTES);
    bxp_error error;
    bxp_source_destroy(self->source);
    self->source = bxp_source_create(self->input, iq ? iq : &bytes, &error);
    return self->source ? CLI_OK : cli_fail_with(&error);
}

static int protect_input(const transfer *self, const char *path)
{
    const char *samples = bxp_source_info(self->source)->path;
    bxp_error error;
    if (bxp_file_check_distinct(self->input, path, &error) != BXP_OK ||
        (samples && bxp_file_check_distinct(samples, path, &error) != BXP_OK))
        return cli_fail_with(&error);
    return CLI_OK;
}

/* Opens it without emptying it, as the output may yet be refused. */
static int open_stats(transfer *self)
{
    const char *path = self->stats_path;
    if (strcmp(path, self->output) == 0)
        return cli_fail(CLI_BAD_USAGE, "--stats and --output are both '%s'", path);
    if (strcmp(path, "-") == 0)
        return output_file_open(&self->stats_file, path, self->input);
    const int status = protect_input(self, path);
    if (status != CLI_OK)
        return status;
    self->stats_file = fopen(path, "ae");
    if (!self->stats_file)
        return cli_fail(CLI_FAILED, "cannot write '%s': %s", path, strerror(errno));
    if (bxp_file_check_distinct(path, self->output, NULL) != BXP_OK)
        return cli_fail(CLI_BAD_USAGE, "--stats '%s' is the same file as the output", path);
    return CLI_OK;
}

int transfer_open_output(transfer *self, const bxp_endpoint_settings *iq)
{
    int status = protect_input(self, self->output);
    if (status == CLI_OK && self->stats_path)
        status = open_stats(self);
    if (status != CLI_OK)
        return status;
    bxp_endpoint_settings bytes;
    set_defaults(&bytes, BXP_CONTENT_BYTES);
    bxp_error error;
    self->sink = bxp_sink_create(self->output, iq ? iq : &bytes, &error);
    if (!self->sink)
        return cli_fail_with(&error);
    /* Pipes and terminals cannot be emptied, and need not be. */
    if (self->stats_path && strcmp(self->stats_path, "-") != 0 &&
        ftruncate(fileno(self->stats_file), 0) != 0 && errno != EINVAL)
        return cli_fail(CLI_FAILED, "cannot write '%s': %s", self->stats_path, strerror(errno));
    return CLI_OK;
}

static int outcome(bxp_status status, const bxp_error *error)
{
    if (status == BXP_OK)
        return CLI_OK;
    status_line_clear();
    return cli_fail_with(error);
}

int transfer_read(transfer *self, double timeout, bxp_chunk *chunk)
{
    bxp_error error;
    return outcome(bxp_source_read(self->source, timeout, chunk, sizeof *chunk, &error), &error);
}

int transfer_write(transfer *self, const void *items, size_t count)
{
    bxp_error error;
    const bxp_status status = bxp_sink_write(self->sink, items, count, &error);
    self->output_failed |= status != BXP_OK;
    return outcome(status, &error);
}

int transfer_pause(transfer *self)
{
    bxp_error error;
    const bxp_status status = bxp_sink_pause(self->sink, &error);
    self->output_failed |= status != BXP_OK;
    return outcome(status, &error);
}

static void get_stats(const transfer *self, bxp_endpoint_stats *input, bxp_endpoint_stats *output)
{
    *input = *output = (bxp_endpoint_stats){0};
    if (self->source)
        bxp_source_get_stats(self->source, input, sizeof *input);
    bxp_sink_get_stats(self->sink, output, sizeof *output);
}

static void warn(const char *end, const bxp_endpoint_stats *stats)
{
    for (const fault_counter *fault = faults; fault < faults + CLI_COUNT_OF(faults); fault++)
        if (fault->meaning && count_of(stats, fault))
            status_line_tell("%s: %s: %" PRIu64, end, fault->meaning, count_of(stats, fault));
}

int transfer_finish(transfer *self, int status)
{
    bxp_error error;
    if (!self->output_failed && outcome(bxp_sink_finish(self->sink, &error), &error) != CLI_OK)
        status = CLI_FAILED;
    bxp_endpoint_stats input, output;
    get_stats(self, &input, &output);
    warn("input", &input);
    warn("output", &output);
    return status;
}

int transfer_check_loss(const transfer *self)
{
    bxp_endpoint_stats input, output;
    get_stats(self, &input, &output);
    if (interrupt_requested() && bxp_source_info(self->source)->kind == BXP_ENDPOINT_FILE)
        return cli_fail(CLI_DATA_LOST, "interrupted before the end of '%s'", self->input);
    if (interrupt_requested())
        cli_fail(CLI_OK, "interrupted");
    for (const fault_counter *fault = faults; fault < faults + CLI_COUNT_OF(faults); fault++)
        if (fault->loses_data && (count_of(&input, fault) || count_of(&output, fault)))
            return CLI_DATA_LOST;
    return input.dropped_datagrams ? CLI_DATA_LOST : CLI_OK;
}

static json_t *describe_end(const char *name, const bxp_endpoint_stats *stats)
{
    json_t *object =
        json_pack("{s:o, s:I}", "name", cli_json_text(name), "items", (json_int_t)stats->items);
    for (const fault_counter *fault = faults; fault < faults + CLI_COUNT_OF(faults); fault++)
        json_object_set_new(object, fault->key, json_integer((json_int_t)count_of(stats, fault)));
    return object;
}

int transfer_write_stats(transfer *self, json_t *stats, int status)
{
    if (!self->stats_file) {
        json_decref(stats);
        return status;
    }
    bxp_endpoint_stats input, output;
    get_stats(self, &input, &output);
    json_object_set_new(stats, "input", describe_end(self->input, &input));
    json_object_set_new(stats, "output", describe_end(self->output, &output));
    cli_print_json(self->stats_file, stats);
    status = output_file_close(self->stats_file, self->stats_path, status);
    self->stats_file = NULL;
    return status;
}

void transfer_release(transfer *self)
{
    if (self->stats_file)
        fclose(self->stats_file);
    bxp_sink_destroy(self->sink);
    bxp_source_destroy(self->source);
}
