#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "coding_files.h"
#include "commands.h"

typedef struct encode_job {
    coding_files files;
    bxp_encoder *encoder;
    uint8_t *information, *sent;
} encode_job;

/* Reads and checks the next frame. `*ended` tells a clean end of the input. */
static int read_frame(encode_job *job, size_t frame, bool *ended)
{
    const size_t count = fread(job->information, 1, job->files.k, job->files.input);
    if (ferror(job->files.input))
        return cli_fail(CLI_FAILED, "cannot read %s: %s", job->files.input_path, strerror(errno));
    uint8_t all = 0;
    for (size_t i = 0; i < count; i++)
        all |= job->information[i];
    for (size_t i = 0; all > 1; i++)
        if (job->information[i] > 1)
            return cli_fail(CLI_BAD_USAGE,
                            "%s: the byte at offset %zu is %u, but a bit file holds only the "
                            "bytes 0 and 1",
                            job->files.input_path, frame * job->files.k + i, job->information[i]);
    *ended = count == 0;
    if (count > 0 && count < job->files.k)
        return cli_fail(CLI_BAD_USAGE,
                        "%s ends with a partial frame: %zu of k = %zu bits, after %zu whole frames",
                        job->files.input_path, count, job->files.k, frame);
    return CLI_OK;
}

/* A failed write is left for coding_files_close() to report. */
static int encode_frames(encode_job *job)
{
    bxp_error error;
    job->encoder = bxp_encoder_create(job->files.code, &error);
    if (!job->encoder)
        return cli_fail_with(&error);
    job->information = malloc(job->files.k);
    job->sent = malloc(job->files.n);
    if (!job->information || !job->sent)
        return cli_fail(CLI_FAILED, "out of memory");
    bool ended = false;
    int status = read_frame(job, 0, &ended);
    if (status == CLI_OK)
        status = coding_files_open_output(&job->files);
    for (size_t frame = 1; status == CLI_OK && !ended; frame++) {
        bxp_encoder_encode(job->encoder, job->information, job->sent);
        if (fwrite(job->sent, 1, job->files.n, job->files.output) < job->files.n ||
            fflush(job->files.output) != 0)
            break;
        status = read_frame(job, frame, &ended);
    }
    return status;
}

int command_encode(int argc, char **argv)
{
    encode_job job = {0};
    const cli_option options[] = {
        {"code", "CODE", "a code spec or a matrix file", .required = true, .text = &job.files.spec},
        {"input", "BITS", "information bits; - for a pipe", 'i', true,
         .text = &job.files.input_path},
        {"output", "BITS", "the bits sent; - for a pipe", 'o', true,
         .text = &job.files.output_path},
        {0},
    };
    cli_parse(&(cli_usage){"encode --code CODE -i BITS -o BITS",
                           "Encodes each k bits into the n bits sent. Files hold one bit a byte.",
                           options, NULL},
              argc, argv);

    int status = coding_files_open(&job.files);
    status = coding_files_close(&job.files, status == CLI_OK ? encode_frames(&job) : status);
    free(job.information);
    free(job.sent);
    bxp_encoder_destroy(job.encoder);
    return status;
}
