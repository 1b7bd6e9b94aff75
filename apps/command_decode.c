#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli.h"
#include "coding_files.h"
#include "commands.h"

typedef struct decode_job {
    coding_files files;
    bool soft, quiet;
    size_t frame_bytes;
    bxp_decoder *decoder;
    float *llrs;
    size_t held_bytes; /* of `llrs` */
    bool input_ended;
    uint8_t *bits;
    bxp_frame_result *results;
    uint64_t frames, failures, iterations;
} decode_job;

enum {
    FAILURES_NAMED = 20,
    PATIENCE_MS = 10, /* of waiting for the rest of a batch */
};

/* The mutual information in bits, if the LLRs are of the true scale: 1 - H(P(wrong sign)). */
static double information_of(const float *llrs, size_t count)
{
    double entropy = 0;
    for (size_t i = 0; i < count; i++) {
        const double size = isnan(llrs[i]) ? 0 : fminf(fabsf(llrs[i]), 50);
        entropy += log1p(exp(-size)) + size / (1 + exp(size));
    }
    return 1 - entropy / M_LN2 / (double)count;
}

/* Samples or hard decisions are often given in place of LLRs. */
static void explain_failure(const decode_job *job, const float *llrs)
{
    const double information = information_of(llrs, job->files.n),
                 rate = (double)job->files.k / (double)job->files.n;
    if (information < rate)
        fprintf(stderr,
                "by their size, its LLRs carry %.2f bits each, and the code's rate is %.2f: either "
                "the channel is too noisy, or they need scaling (or --decoder min-sum)\n",
                fmax(information, 0), rate);
}

static void count_results(decode_job *job, size_t frames)
{
    for (size_t i = 0; i < frames; i++, job->frames++) {
        job->iterations += job->results[i].iterations;
        if (job->results[i].converged || job->failures++ >= FAILURES_NAMED || job->quiet)
            continue;
        fprintf(stderr, "frame %llu did not converge\n", (unsigned long long)job->frames);
        if (job->failures == 1)
            explain_failure(job, job->llrs + i * job->files.n);
    }
}

/* Decodes the whole frames that are held. Gives false if the output has failed. */
static bool decode_batch(decode_job *job)
{
    const size_t frames = job->held_bytes / job->frame_bytes;
    bxp_decoder_decode(job->decoder, job->llrs, frames, job->bits, job->results);
    count_results(job, frames);
    if (job->soft) {
        bxp_decoder_posterior(job->decoder, job->llrs);
        fwrite(job->llrs, job->frame_bytes, frames, job->files.output);
    } else {
        fwrite(job->bits, job->files.k, frames, job->files.output);
    }
    job->held_bytes %= job->frame_bytes;
    memmove(job->llrs, job->llrs + frames * job->files.n, job->held_bytes);
    return fflush(job->files.output) == 0 && !ferror(job->files.output);
}

/* Reads until the batch is full, the input ends, or it pauses after a whole frame. */
static int read_batch(decode_job *job)
{
    const size_t batch_bytes = bxp_decoder_batch(job->decoder) * job->frame_bytes;
    struct pollfd input = {.fd = fileno(job->files.input), .events = POLLIN};
    while (job->held_bytes < batch_bytes && !job->input_ended &&
           poll(&input, 1, job->held_bytes < job->frame_bytes ? -1 : PATIENCE_MS) != 0) {
        const ssize_t bytes =
            read(input.fd, (char *)job->llrs + job->held_bytes, batch_bytes - job->held_bytes);
        if (bytes < 0)
            return cli_fail(CLI_FAILED, "cannot read %s: %s", job->files.input_path,
                            strerror(errno));
        job->held_bytes += (size_t)bytes;
        job->input_ended = bytes == 0;
    }
    if (job->held_bytes > 0 && job->held_bytes < job->frame_bytes)
        return cli_fail(CLI_BAD_USAGE,
                        "%s ends with a partial frame: %zu bytes after %llu whole frames, where a "
                        "frame is %zu float32 LLRs (%zu bytes)",
                        job->files.input_path, job->held_bytes, (unsigned long long)job->frames,
                        job->files.n, job->frame_bytes);
    return CLI_OK;
}

/* A failed write is left for coding_files_close() to report. */
static int decode_stream(decode_job *job)
{
    int status = read_batch(job);
    if (status == CLI_OK)
        status = coding_files_open_output(&job->files);
    while (status == CLI_OK && job->held_bytes > 0) {
        if (!decode_batch(job))
            return CLI_OK;
        status = read_batch(job);
    }
    if (status != CLI_OK)
        return status;
    if (!job->quiet)
        fprintf(stderr, "decode: %llu frames, %llu did not converge, %.1f iterations a frame\n",
                (unsigned long long)job->frames, (unsigned long long)job->failures,
                job->frames ? (double)job->iterations / (double)job->frames : 0);
    return job->failures ? CLI_DATA_LOST : CLI_OK;
}

static int decode_files(decode_job *job, const bxp_decoder_settings *settings)
{
    bxp_error error;
    job->decoder = bxp_decoder_create(job->files.code, settings, &error);
    if (!job->decoder)
        return cli_fail_with(&error);
    const size_t batch = bxp_decoder_batch(job->decoder);
    job->frame_bytes = job->files.n * sizeof *job->llrs;
    job->llrs = malloc(batch * job->frame_bytes);
    job->bits = malloc(batch * job->files.k);
    job->results = malloc(batch * sizeof *job->results);
    if (!job->llrs || !job->bits || !job->results)
        return cli_fail(CLI_FAILED, "out of memory");
    return decode_stream(job);
}

int command_decode(int argc, char **argv)
{
    decode_job job = {0};
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    const cli_option options[] = {
        {"code", "CODE", "a code spec or matrix file", .required = true, .text = &job.files.spec},
        {"input", "LLRS", "float32 ln P(0)/P(1), n to a frame; - for a pipe", 'i', true,
         .text = &job.files.input_path},
        {"output", "BITS", "one bit a byte, k to a frame; - for a pipe", 'o', true,
         .text = &job.files.output_path},
        {"decoder", "D", "fast (default), exact, min-sum or amin", .text = &settings.decoder},
        {"iterations", "N", "the most for a frame (default 100)", .count = &settings.iterations},
        {"soft", NULL, "write the n posterior LLRs of each frame instead", .flag = &job.soft},
        {"quiet", NULL, "print errors only", 'q', .flag = &job.quiet},
        {0},
    };
    cli_parse(&(cli_usage){"decode --code CODE -i LLRS -o BITS [options]",
                           "Decodes frames of LLRs to their information bits. Every frame is "
                           "written;\nthe exit status is 3 if some did not converge.",
                           options, NULL},
              argc, argv);

    int status = coding_files_open(&job.files);
    if (status == CLI_OK)
        status = decode_files(&job, &settings);
    status = coding_files_close(&job.files, status);
    bxp_decoder_destroy(job.decoder);
    free(job.llrs);
    free(job.bits);
    free(job.results);
    return status;
}
