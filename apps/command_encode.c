#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/code.h>

#include "cli.h"
#include "code_file.h"
#include "commands.h"
#include "output_file.h"

typedef struct encode_job {
    const char *input_path, *output_path;
    FILE *input, *output;
    bxp_encoder *encoder;
    size_t k, n;
    uint8_t *information, *sent;
} encode_job;

/* Reads and checks the next frame. `*ended` tells a clean end of the input. */
static int read_frame(encode_job *job, size_t frame, bool *ended)
{
    const size_t count = fread(job->information, 1, job->k, job->input);
    if (ferror(job->input))
        return cli_fail(CLI_FAILED, "cannot read %s: %s", job->input_path, strerror(errno));
    uint8_t all = 0;
    for (size_t i = 0; i < count; i++)
        all |= job->information[i];
    for (size_t i = 0; all > 1; i++)
        if (job->information[i] > 1)
            return cli_fail(CLI_BAD_USAGE,
                            "%s: the byte at offset %zu is %u, but a bit file holds only the "
                            "bytes 0 and 1",
                            job->input_path, frame * job->k + i, job->information[i]);
    *ended = count == 0;
    if (count > 0 && count < job->k)
        return cli_fail(CLI_BAD_USAGE,
                        "%s ends with a partial frame: %zu of k = %zu bits, after %zu whole frames",
                        job->input_path, count, job->k, frame);
    return CLI_OK;
}

static int encode_frames(encode_job *job)
{
    /* The first frame is read before the output is emptied, in case the input is the wrong file. */
    bool ended = false;
    int status = read_frame(job, 0, &ended);
    if (status == CLI_OK)
        status = output_file_open(&job->output, job->output_path, job->input_path);
    for (size_t frame = 1; status == CLI_OK && !ended; frame++) {
        bxp_encoder_encode(job->encoder, job->information, job->sent);
        if (fwrite(job->sent, 1, job->n, job->output) < job->n || fflush(job->output) != 0)
            break;
        status = read_frame(job, frame, &ended);
    }
    return output_file_close(job->output, job->output_path, status);
}

int command_encode(int argc, char **argv)
{
    const char *spec = NULL;
    encode_job job = {0};
    const cli_option options[] = {
        {"code", "CODE", "a code spec or a matrix file", .required = true, .text = &spec},
        {"input", "BITS", "information bits; - for a pipe", 'i', true, .text = &job.input_path},
        {"output", "BITS", "the bits sent; - for a pipe", 'o', true, .text = &job.output_path},
        {0},
    };
    cli_parse(&(cli_usage){"encode --code CODE -i BITS -o BITS",
                           "Encodes each k bits into the n bits sent. Files hold one bit a byte.",
                           options, NULL},
              argc, argv);

    bxp_code *code;
    int status = code_file_open(&code, spec, job.output_path);
    if (status != CLI_OK)
        return status;
    bxp_error error;
    job.k = bxp_code_k(code);
    job.n = bxp_code_n(code);
    job.encoder = bxp_encoder_create(code, &error);
    bxp_code_destroy(code);
    if (!job.encoder)
        return cli_fail_with(&error);

    job.information = malloc(job.k);
    job.sent = malloc(job.n);
    status = job.information && job.sent ? input_file_open(&job.input, job.input_path)
                                         : cli_fail(CLI_FAILED, "out of memory");
    if (status == CLI_OK) {
        status = encode_frames(&job);
        fclose(job.input);
    }
    free(job.information);
    free(job.sent);
    bxp_encoder_destroy(job.encoder);
    return status;
}
