#include "output_file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include <boxplus/io.h>

#include "cli.h"

static int adopt(FILE **file, int descriptor, const char *mode, const bxp_error *error)
{
    *file = NULL;
    if (descriptor < 0)
        return cli_fail_with(error);
    *file = fdopen(descriptor, mode);
    if (*file)
        return CLI_OK;
    const int status = cli_fail(CLI_FAILED, "cannot use the file: %s", strerror(errno));
    close(descriptor);
    return status;
}

int input_file_open(FILE **file, const char *path)
{
    bxp_error error;
    return adopt(file, bxp_file_open_input(path, &error), "rb", &error);
}

int output_file_open(FILE **file, const char *path, const char *input)
{
    bxp_error error;
    return adopt(file, bxp_file_open_output(path, input, &error), "wb", &error);
}

int output_file_close(FILE *file, const char *path, int status)
{
    if (!file)
        return status;
    const bool failed_earlier = ferror(file);
    if (fclose(file) == 0 && !failed_earlier)
        return status;
    cli_fail(CLI_FAILED, "cannot write '%s': %s", path, strerror(errno));
    return status == CLI_BAD_USAGE ? status : CLI_FAILED;
}
