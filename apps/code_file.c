#include "code_file.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "cli.h"

static bool find_matrix_file(const char *spec, struct stat *file)
{
    const char *keys = strrchr(spec, ':');
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s", keys ? (int)(keys - spec) : 0, spec);
    return stat(spec, file) == 0 || stat(path, file) == 0;
}

int code_file_protect(const char *spec, const char *output)
{
    struct stat matrix, target;
    if (find_matrix_file(spec, &matrix) && S_ISREG(matrix.st_mode) && stat(output, &target) == 0 &&
        matrix.st_dev == target.st_dev && matrix.st_ino == target.st_ino)
        return cli_fail(CLI_BAD_USAGE, "the output %s is also the code's matrix file", output);
    return CLI_OK;
}
