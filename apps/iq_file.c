#include "iq_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <boxplus/io.h>

#include "cli.h"
#include "output_file.h"

typedef struct converter {
    bxp_source *source;
    const char *next; /* the unread part of the last chunk */
    size_t bytes;
    bool ended;
} converter;

static bool needs_converting(const char *path)
{
    static const char *const extensions[] = {".sc16", ".cs16",  ".ci16",       ".sc8",
                                             ".cs8",  ".ci8",   ".cu8",        ".wav",
                                             ".rf64", ".sigmf", ".sigmf-meta", ".sigmf-data"};
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < CLI_COUNT_OF(extensions); i++)
        if (strcasecmp(extension, extensions[i]) == 0)
            return true;
    return false;
}

static ssize_t read_converted(void *cookie, char *buffer, size_t size)
{
    converter *self = cookie;
    while (self->bytes == 0) {
        if (self->ended)
            return 0;
        bxp_chunk chunk;
        if (bxp_source_read(self->source, 1, &chunk, sizeof chunk, NULL) != BXP_OK) {
            errno = EIO;
            return -1;
        }
        self->next = chunk.items;
        self->bytes = chunk.count * bxp_source_info(self->source)->channels * sizeof(bxp_cf32);
        self->ended = chunk.ends_input;
    }
    size = size < self->bytes ? size : self->bytes;
    memcpy(buffer, self->next, size);
    self->next += size;
    self->bytes -= size;
    return (ssize_t)size;
}

static int close_converter(void *cookie)
{
    converter *self = cookie;
    bxp_source_destroy(self->source);
    free(self);
    return 0;
}

static void warn(void *context, const char *message)
{
    (void)context;
    cli_fail(CLI_OK, "%s", message);
}

int iq_file_open(FILE **file, const char *path, unsigned channels, const char *list)
{
    if (!needs_converting(path))
        return list ? cli_fail(CLI_BAD_USAGE, "--channels needs a WAV or SigMF recording, not '%s'",
                               path)
                    : input_file_open(file, path);
    converter *self = calloc(1, sizeof *self);
    if (!self)
        return cli_fail(CLI_FAILED, "out of memory");
    bxp_endpoint_settings settings;
    bxp_endpoint_defaults(&settings, sizeof settings);
    settings.channels = channels;
    settings.channel_list = list;
    settings.notify = warn;
    bxp_error error;
    self->source = bxp_source_create(path, &settings, &error);
    const cookie_io_functions_t functions = {.read = read_converted, .close = close_converter};
    *file = self->source ? fopencookie(self, "rb", functions) : NULL;
    if (*file)
        return CLI_OK;
    const int status = self->source ? cli_fail(CLI_FAILED, "out of memory") : cli_fail_with(&error);
    close_converter(self);
    return status;
}
