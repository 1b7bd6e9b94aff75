#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "code_file.h"
#include "commands.h"
#include "output_file.h"

typedef struct decode_job {
    const char *input_path, *output_path;
    bool soft, quiet;
    size_t n, k;
    bxp_decoder *decoder;
    float *llrs;
    uint8_t *bits;
    bxp_frame_result *results;
    uint64_t frames, failures, iterations;
} decode_job;

enum { FAILURES_NAMED = 20 };

static void count_results(decode_job *job, size_t frames)
{
    for (size_t i = 0; i < frames; i++, job->frames++) {
        job->iterations += job->results[i].iterations;
        if (!job->results[i].converged && job->failures++ < FAILURES_NAMED && !job->quiet)
            fprintf(stderr, "frame %llu did not converge\n", (unsigned long long)job->frames);
    }
}

static bool decode_batch(decode_job *job, size_t frames, FILE *output)
{
    bxp_decoder_decode(job->decoder, job->llrs, frames, job->bits, job->results);
    count_results(job, frames);
    if (job->soft) {
        bxp_decoder_posterior(job->decoder, job->llrs);
        fwrite(job->llrs, job->n * sizeof *job->llrs, frames, output);
    } else {
        fwrite(job->bits, job->k, frames, output);
    }
    return fflush(output) == 0 && !ferror(output);
}

/* A failed write is left for output_file_close() to report. */
static int decode_stream(decode_job *job, FILE *input, FILE *output)
{
    const size_t frame_bytes = job->n * sizeof *job->llrs;
    const size_t batch_bytes = bxp_decoder_batch(job->decoder) * frame_bytes;
    size_t bytes;
    do {
        bytes = fread(job->llrs, 1, batch_bytes, input);
        if (ferror(input))
            return cli_fail(CLI_FAILED, "cannot read %s: %s", job->input_path, strerror(errno));
        if (bytes >= frame_bytes && !decode_batch(job, bytes / frame_bytes, output))
            return CLI_OK;
    } while (bytes == batch_bytes);

    if (bytes % frame_bytes)
        return cli_fail(CLI_BAD_USAGE,
                        "%s ends with a partial frame: %zu bytes after %llu whole frames, where a "
                        "frame is %zu float32 LLRs (%zu bytes)",
                        job->input_path, bytes % frame_bytes, (unsigned long long)job->frames,
                        job->n, frame_bytes);
    if (!job->quiet)
        fprintf(stderr, "decode: %llu frames, %llu did not converge, %.1f iterations a frame\n",
                (unsigned long long)job->frames, (unsigned long long)job->failures,
                job->frames ? (double)job->iterations / (double)job->frames : 0);
    return job->failures ? CLI_DATA_LOST : CLI_OK;
}

static int decode_files(decode_job *job)
{
    const size_t batch = bxp_decoder_batch(job->decoder);
    job->llrs = malloc(batch * job->n * sizeof *job->llrs);
    job->bits = malloc(batch * job->k);
    job->results = malloc(batch * sizeof *job->results);
    if (!job->llrs || !job->bits || !job->results)
        return cli_fail(CLI_FAILED, "out of memory");

    FILE *input = NULL, *output = NULL;
    int status = input_file_open(&input, job->input_path);
    if (status != CLI_OK)
        return status;
    status = output_file_open(&output, job->output_path, job->input_path);
    if (status == CLI_OK)
        status = output_file_close(output, job->output_path, decode_stream(job, input, output));
    fclose(input);
    return status;
}

int command_decode(int argc, char **argv)
{
    decode_job job = {0};
    const char *spec = NULL;
    bxp_decoder_settings settings;
    bxp_decoder_defaults(&settings, sizeof settings);
    const cli_option options[] = {
        {"code", "CODE", "a code spec or matrix file", .required = true, .text = &spec},
        {"input", "LLRS", "float32 ln P(0)/P(1), n to a frame; - for a pipe", 'i', true,
         .text = &job.input_path},
        {"output", "BITS", "one bit a byte, k to a frame; - for a pipe", 'o', true,
         .text = &job.output_path},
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

    if (code_file_protect(spec, job.output_path) != CLI_OK)
        return CLI_BAD_USAGE;
    bxp_error error;
    bxp_code *code = bxp_code_create(spec, &error);
    if (!code)
        return cli_fail_with(&error);
    job.n = bxp_code_n(code);
    job.k = bxp_code_k(code);
    job.decoder = bxp_decoder_create(code, &settings, &error);
    bxp_code_destroy(code);

    const int status = job.decoder ? decode_files(&job) : cli_fail_with(&error);
    bxp_decoder_destroy(job.decoder);
    free(job.llrs);
    free(job.bits);
    free(job.results);
    return status;
}
