#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/error.h"

const char *bxp_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *bxp_path_extension(const char *path)
{
    const char *dot = strrchr(bxp_path_name(path), '.');
    return dot ? dot : path + strlen(path);
}

bool bxp_path_has_extension(const char *path, const char *extension)
{
    return strcasecmp(bxp_path_extension(path), extension) == 0;
}

bool bxp_path_is_sigmf_pair(const char *path)
{
    return bxp_path_has_extension(path, BXP_SIGMF_META) ||
           bxp_path_has_extension(path, BXP_SIGMF_DATA);
}

void bxp_sigmf_pair_of(const char *path, bxp_sigmf_pair *pair)
{
    const char *given = bxp_path_is_sigmf_pair(path) ? bxp_path_extension(path) : "";
    const int stem = (int)(strlen(path) - strlen(given));
    const bool upper_case = strncmp(given, ".SIGMF", 6) == 0;
    snprintf(pair->meta, sizeof pair->meta, "%.*s%s", stem, path,
             upper_case ? ".SIGMF-META" : BXP_SIGMF_META);
    snprintf(pair->data, sizeof pair->data, "%.*s%s", stem, path,
             upper_case ? ".SIGMF-DATA" : BXP_SIGMF_DATA);
}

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

static bool overwrites(const char *input, const char *output_file)
{
    if (!bxp_path_is_sigmf_pair(input))
        return is_same_file(input, output_file);
    bxp_sigmf_pair pair;
    bxp_sigmf_pair_of(input, &pair);
    return is_same_file(pair.meta, output_file) || is_same_file(pair.data, output_file);
}

bxp_status bxp_file_check_distinct(const char *input, const char *output, bxp_error *error)
{
    bxp_sigmf_pair pair;
    bxp_sigmf_pair_of(output, &pair);
    if (bxp_path_is_sigmf_pair(output)
            ? overwrites(input, pair.meta) || overwrites(input, pair.data)
            : overwrites(input, output))
        return bxp_fail(error, BXP_ERROR_INVALID, "the output '%s' is the same file as the input",
                        output);
    return BXP_OK;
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
    if (input && bxp_file_check_distinct(input, path, error) != BXP_OK)
        return -1;
    const int descriptor = open_path(path, STDOUT_FILENO, O_WRONLY | O_CREAT | O_TRUNC);
    if (descriptor < 0)
        bxp_fail_errno(error, "cannot write '%s'", path);
    return descriptor;
}
