#include "code_file.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "cli.h"

static bool find_file(const char *name, size_t length, struct stat *file)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s", (int)length, name);
    return stat(path, file) == 0;
}

/* A path may be followed by a colon and keys. */
static bool names_file(const char *spec, size_t length, const struct stat *target)
{
    const char *keys = memrchr(spec, ':', length);
    struct stat matrix;
    return (find_file(spec, length, &matrix) || (keys && find_file(spec, keys - spec, &matrix))) &&
           matrix.st_dev == target->st_dev && matrix.st_ino == target->st_ino;
}

int code_file_protect(const char *specs, const char *output)
{
    struct stat target;
    if (!specs || !output || stat(output, &target) != 0 || !S_ISREG(target.st_mode))
        return CLI_OK;
    bool named = names_file(specs, strlen(specs), &target);
    for (const char *spec = specs; *spec && !named; spec += strspn(spec, "; ")) {
        const size_t length = strcspn(spec, ";");
        named = names_file(spec, length, &target);
        spec += length;
    }
    return named ? cli_fail(CLI_BAD_USAGE, "the output %s is also the code's matrix file", output)
                 : CLI_OK;
}

int code_file_open(bxp_code **code, const char *spec, const char *output)
{
    *code = NULL;
    if (!spec)
        return cli_fail(CLI_BAD_USAGE, "CODE is missing; see 'boxplus code list'");
    const int status = code_file_protect(spec, output);
    if (status != CLI_OK)
        return status;
    bxp_error error;
    *code = bxp_code_create(spec, &error);
    return *code ? CLI_OK : cli_fail_with(&error);
}
