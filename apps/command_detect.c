#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli.h"
#include "commands.h"
#include "iq_file.h"
#include "output_file.h"

enum { DEFAULT_FRAME = 4096 }; /* vectors */

/* One of the inputs, which are read in step, a frame at a time. */
typedef struct input {
    const char *option, *path;
    const char *unit; /* what it holds, for messages */
    size_t unit_bytes;
    unsigned channels; /* of an IQ recording; 0 for the others */
    const char *channel_list;
    FILE *file;
    void *data;
} input;

typedef struct detection {
    bxp_detector_settings settings;
    bxp_detector *detector;
    const char *antennas, *output_path;
    double n0;
    size_t frame; /* vectors */
    input samples, channel, priors;
    FILE *output;
    float *extrinsic;
} detection;

/* Whether the last of these vectors ends a block of a space-time code. */
static bool ends_block(const detection *job, size_t vectors)
{
    return (!job->settings.stbc && !job->settings.pilots) || !vectors ||
           bxp_detector_bits(job->detector, vectors) >
               bxp_detector_bits(job->detector, vectors - 1);
}

static int refuse_partial_block(const detection *job)
{
    return cli_fail(CLI_BAD_USAGE, "'%s' ends within a space-time block or its pilots",
                    job->samples.path);
}

static int settle_frame(detection *job, bool given)
{
    job->frame = job->settings.max_vectors;
    if (!given && job->settings.pilots)
        return cli_fail(CLI_BAD_USAGE, "--pilots needs --frame, the vectors in each frame");
    while (!given && !ends_block(job, job->frame))
        job->frame--;
    if (ends_block(job, job->frame))
        return CLI_OK;
    return cli_fail(CLI_BAD_USAGE,
                    "--frame must be its pilots and whole space-time blocks, not %zu", job->frame);
}

static int check_channel(const detection *job)
{
    const bxp_detector_settings *settings = &job->settings;
    const bool estimated = bxp_detector_estimates_channel(job->detector);
    if (estimated && job->channel.path)
        return cli_fail(CLI_BAD_USAGE, "--h with --pilots needs --estimator known");
    if (!estimated && !job->channel.path &&
        settings->transmit_antennas != settings->receive_antennas)
        return cli_fail(CLI_BAD_USAGE, "%s antennas need their channel: give --h", job->antennas);
    return CLI_OK;
}

static int parse(detection *job, int argc, char **argv)
{
    bxp_detector_settings *settings = &job->settings;
    bxp_detector_defaults(settings, sizeof *settings);
    unsigned frame = 0;
    const cli_option options[] = {
        {"input", "IQ", "received vectors: cf32, unless the extension names another format", 'i',
         true, .text = &job->samples.path},
        {"output", "LLRS", "extrinsic LLRs as float32", 'o', true, .text = &job->output_path},
        {"mod", "M", "the modulation (default qpsk)", .text = &settings->modulation},
        {"antennas", "TxR", "transmit x receive antennas (default 1x1)", .text = &job->antennas},
        {"channels", "LIST", "which channels of a WAV or SigMF recording to use, such as 0,1",
         .text = &job->samples.channel_list},
        {"stbc", "S", "a space-time code: alamouti, golden, ld-3x1 or a file of matrices",
         .text = &settings->stbc},
        {"pilots", "P", "pilot vectors in each --frame, or P,every=B for each B vectors",
         .text = &settings->pilots},
        {"estimator", "E", "of the channel from pilots: em (the default), ls, or known for --h",
         .text = &settings->estimator},
        {"detector", "D", "app, max-log, sic-mmse, ...; the default suits the link",
         .text = &settings->detector},
        {"channel", "C", "its memory, such as isi:1+2+1, phase-noise:10 or clarke:0.01",
         .text = &settings->channel},
        {"n0", "X", "the noise variance of a complex sample at one antenna", .required = true,
         .number = &job->n0, .least = 0, .most = 1e38},
        {"h", "FILE", "a receive x transmit matrix for each vector, row by row, as cf32",
         .text = &job->channel.path},
        {"prior", "LLRS", "prior LLRs as float32", .text = &job->priors.path},
        {"frame", "N", "vectors that are detected together (default 4096)", .count = &frame,
         .least = 1, .most = 1 << 24},
        {0},
    };
    const cli_usage usage = {
        "detect --mod M --n0 X [--h FILE] [--prior LLRS] -i IQ -o LLRS [options]",
        "Turns received symbols, y = Hs + n, into extrinsic LLRs, ln P(0)/P(1). Without --h, H is\n"
        "the identity. LLRs run vector by vector, antenna by antenna, then bit by bit.",
        .options = options};
    cli_parse(&usage, argc, argv);
    settings->max_vectors = frame ? frame : DEFAULT_FRAME;
    bxp_error error;
    if (bxp_antennas_parse(job->antennas, &settings->transmit_antennas, &settings->receive_antennas,
                           &error) != BXP_OK)
        return cli_fail_with(&error);
    job->detector = bxp_detector_create(settings, &error);
    if (!job->detector)
        return cli_fail_with(&error);
    const int status = settle_frame(job, frame != 0);
    return status == CLI_OK ? check_channel(job) : status;
}

static int open_input(input *in, size_t unit_bytes, size_t units, const char *output_path)
{
    if (!in->path)
        return CLI_OK;
    in->unit_bytes = unit_bytes;
    in->data = calloc(units + 1, unit_bytes);
    if (!in->data)
        return cli_fail(CLI_FAILED, "out of memory");
    const int status = in->channels
                           ? iq_file_open(&in->file, in->path, in->channels, in->channel_list)
                           : input_file_open(&in->file, in->path);
    struct stat ours, theirs;
    if (status == CLI_OK && fstat(fileno(in->file), &ours) == 0 && S_ISREG(ours.st_mode) &&
        stat(output_path, &theirs) == 0 && ours.st_dev == theirs.st_dev &&
        ours.st_ino == theirs.st_ino)
        return cli_fail(CLI_BAD_USAGE, "the output '%s' is also the input of %s", output_path,
                        in->option);
    return status;
}

/* The length of a regular file, or -1 for a pipe. */
static off_t length_of(const input *in)
{
    struct stat status;
    const bool known = in->file && fstat(fileno(in->file), &status) == 0 && S_ISREG(status.st_mode);
    return known ? status.st_size : -1;
}

static int check_length(const input *in, size_t units)
{
    const off_t length = length_of(in);
    if (length < 0 || (size_t)length == units * in->unit_bytes)
        return CLI_OK;
    return cli_fail(CLI_BAD_USAGE, "%s '%s' must hold %zu %s of %zu bytes, but it has %lld bytes",
                    in->option, in->path, units, in->unit, in->unit_bytes, (long long)length);
}

static int refuse_partial_vector(const input *in)
{
    return cli_fail(CLI_BAD_USAGE, "'%s' ends within a vector; each is %zu bytes of cf32", in->path,
                    in->unit_bytes);
}

/* Files that do not match are refused before the output is touched. */
static int check_lengths(const detection *job)
{
    const off_t length = length_of(&job->samples);
    if (length < 0)
        return CLI_OK;
    if ((size_t)length % job->samples.unit_bytes)
        return refuse_partial_vector(&job->samples);
    const size_t vectors = (size_t)length / job->samples.unit_bytes;
    const size_t frame = job->frame;
    if (!ends_block(job, vectors % frame))
        return refuse_partial_block(job);
    const size_t bits = vectors / frame * bxp_detector_bits(job->detector, frame) +
                        bxp_detector_bits(job->detector, vectors % frame);
    const int status = check_length(&job->channel, vectors);
    return status == CLI_OK ? check_length(&job->priors, bits) : status;
}

static int open_files(detection *job)
{
    const size_t frame = job->frame, bits = bxp_detector_bits(job->detector, frame);
    const size_t vector_bytes = job->settings.receive_antennas * sizeof(bxp_cf32);
    const size_t senders =
        (size_t)job->settings.transmit_antennas * bxp_modulation_users(job->settings.modulation);
    job->samples.channels = job->settings.receive_antennas;
    int status = open_input(&job->samples, vector_bytes, frame, job->output_path);
    if (status == CLI_OK)
        status = open_input(&job->channel, vector_bytes * senders, frame, job->output_path);
    if (status == CLI_OK)
        status = open_input(&job->priors, sizeof(float), bits, job->output_path);
    if (status == CLI_OK)
        status = check_lengths(job);
    if (status != CLI_OK)
        return status;
    job->extrinsic = calloc(bits + 1, sizeof(float));
    if (!job->extrinsic)
        return cli_fail(CLI_FAILED, "out of memory");
    return output_file_open(&job->output, job->output_path, job->samples.path);
}

static int fail_to_read(const input *in)
{
    return cli_fail(CLI_FAILED, "cannot read '%s': %s", in->path, strerror(errno));
}

/* Reads the `units` that go with a frame, which must be all that is left if it is the `last`. */
static int read_in_step(input *in, size_t units, bool last)
{
    if (!in->file)
        return CLI_OK;
    const size_t wanted = units * in->unit_bytes;
    const size_t bytes = fread(in->data, 1, wanted + last, in->file);
    if (ferror(in->file))
        return fail_to_read(in);
    if (bytes != wanted)
        return cli_fail(CLI_BAD_USAGE, "%s '%s' has too %s %s for the received vectors", in->option,
                        in->path, bytes < wanted ? "few" : "many", in->unit);
    return CLI_OK;
}

static int detect_frame(detection *job, size_t vectors, bool last)
{
    const size_t bits = bxp_detector_bits(job->detector, vectors);
    int status = read_in_step(&job->channel, vectors, last);
    if (status == CLI_OK)
        status = read_in_step(&job->priors, bits, last);
    if (status != CLI_OK)
        return status;
    const bxp_observation observation = {.size = sizeof observation,
                                         .samples = job->samples.data,
                                         .vectors = vectors,
                                         .channel = job->channel.data,
                                         .channel_span = 1,
                                         .n0 = (float)job->n0};
    bxp_error error;
    if (bxp_detector_load(job->detector, &observation, &error) != BXP_OK)
        return cli_fail_with(&error);
    bxp_detector_run(job->detector, job->priors.data, job->extrinsic);
    fwrite(job->extrinsic, sizeof(float), bits, job->output);
    return CLI_OK;
}

static int detect_all(detection *job)
{
    const input *in = &job->samples;
    const size_t frame_bytes = job->frame * in->unit_bytes;
    int status = CLI_OK;
    for (bool last = false; !last && status == CLI_OK && !ferror(job->output);) {
        const size_t bytes = fread(in->data, 1, frame_bytes, in->file);
        if (ferror(in->file))
            return fail_to_read(in);
        last = bytes < frame_bytes;
        status = detect_frame(job, bytes / in->unit_bytes, last);
        if (status == CLI_OK && bytes % in->unit_bytes)
            return refuse_partial_vector(in);
        if (status == CLI_OK && !ends_block(job, bytes / in->unit_bytes))
            return refuse_partial_block(job);
    }
    return status;
}

static void close_input(input *in)
{
    if (in->file)
        fclose(in->file);
    free(in->data);
}

int command_detect(int argc, char **argv)
{
    detection job = {.samples = {"--input", .unit = "vectors"},
                     .channel = {"--h", .unit = "matrices"},
                     .priors = {"--prior", .unit = "LLRs"}};
    int status = parse(&job, argc, argv);
    if (status == CLI_OK)
        status = open_files(&job);
    if (status == CLI_OK)
        status = detect_all(&job);
    status = output_file_close(job.output, job.output_path, status);
    close_input(&job.samples);
    close_input(&job.channel);
    close_input(&job.priors);
    free(job.extrinsic);
    bxp_detector_destroy(job.detector);
    return status;
}
