#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <boxplus/io.h>

#include "core/error.h"

static bool is_standard_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

static bool find_regular_file(const char *path, int standard_stream, struct stat *file)
{
    const int result = is_standard_stream(path) ? fstat(standard_stream, file) : stat(path, file);
    return result == 0 && S_ISREG(file->st_mode);
}

static bool is_same_file(const char *input, const char *output)
{
    struct stat in, out;
    return find_regular_file(input, STDIN_FILENO, &in) &&
           find_regular_file(output, STDOUT_FILENO, &out) && in.st_dev == out.st_dev &&
           in.st_ino == out.st_ino;
}

static int open_path(const char *path, int standard_stream, int flags)
{
    return is_standard_stream(path) ? fcntl(standard_stream, F_DUPFD_CLOEXEC, 0)
                                    : open(path, flags | O_CLOEXEC, 0666);
}

int bxp_file_open_input(const char *path, bxp_error *error)
{
    int descriptor = open_path(path, STDIN_FILENO, O_RDONLY);
    struct stat file;
    if (descriptor >= 0 && fstat(descriptor, &file) == 0 && S_ISDIR(file.st_mode)) {
        close(descriptor);
        descriptor = -1;
        errno = EISDIR;
    }
    if (descriptor < 0)
        bxp_fail_errno(error, "cannot read '%s'", path);
    return descriptor;
}

int bxp_file_open_output(const char *path, const char *input, bxp_error *error)
{
    if (input && is_same_file(input, path)) {
        bxp_fail(error, BXP_ERROR_INVALID, "the output '%s' is the same file as the input", path);
        return -1;
    }
    const int descriptor = open_path(path, STDOUT_FILENO, O_WRONLY | O_CREAT | O_TRUNC);
    if (descriptor < 0)
        bxp_fail_errno(error, "cannot write '%s'", path);
    return descriptor;
}
