#include "io/recording.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "core/error.h"
#include "io/file.h"

#define WAV_DEFAULT_FORMAT ((bxp_sample_format){'i', 2, false})
#define RAW_DEFAULT_FORMAT ((bxp_sample_format){'f', 4, false})

static bxp_container container_by_name(const char *path)
{
    if (bxp_path_is_sigmf_pair(path))
        return BXP_CONTAINER_SIGMF_PAIR;
    if (bxp_path_has_extension(path, BXP_SIGMF_ARCHIVE))
        return BXP_CONTAINER_SIGMF_ARCHIVE;
    return bxp_path_has_extension(path, ".wav") || bxp_path_has_extension(path, ".rf64")
               ? BXP_CONTAINER_WAV
               : BXP_CONTAINER_RAW;
}

/* Pipes and devices have no extension to go by. A missing input is reported as just that. */
static bool needs_extension(const bxp_endpoint *endpoint)
{
    struct stat file;
    if (strcmp(endpoint->name, "-") == 0 || strncmp(endpoint->name, "/dev/", 5) == 0)
        return false;
    return stat(endpoint->name, &file) == 0 ? S_ISREG(file.st_mode) : endpoint->is_sink;
}

static bxp_status apply_format(const char *format, bxp_format_choice *choice, bxp_error *error)
{
    if (strcasecmp(format, "wav") == 0) {
        choice->container = BXP_CONTAINER_WAV;
    } else if (strcasecmp(format, "sigmf") == 0) {
        if (choice->container != BXP_CONTAINER_SIGMF_PAIR)
            choice->container = BXP_CONTAINER_SIGMF_ARCHIVE;
    } else if (bxp_sample_format_parse(format, &choice->format)) {
        choice->format_given = true;
    } else {
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the format must be cf32, sc16, sc8, cu8, wav, sigmf or a complex SigMF "
                        "datatype such as ci32_be, not '%.60s'",
                        format);
    }
    return BXP_OK;
}

bxp_status bxp_recording_choose(const bxp_endpoint *endpoint, bxp_format_choice *choice,
                                bxp_error *error)
{
    *choice = (bxp_format_choice){.format = RAW_DEFAULT_FORMAT};
    if (!bxp_endpoint_is_iq(endpoint))
        return BXP_OK;
    choice->container = container_by_name(endpoint->name);
    const char *extension = bxp_path_extension(endpoint->name);
    bxp_status status = BXP_OK;
    if (endpoint->settings.format)
        status = apply_format(endpoint->settings.format, choice, error);
    else if (choice->container == BXP_CONTAINER_RAW &&
             !(*extension && bxp_sample_format_parse(extension + 1, &choice->format)) &&
             needs_extension(endpoint))
        status = bxp_endpoint_fail(endpoint, error, BXP_ERROR_INVALID,
                                   "the extension does not tell the IQ format; use .cf32, .sc16, "
                                   ".sc8, .cu8, .wav, .sigmf-meta or .sigmf, or give --format");
    if (choice->container == BXP_CONTAINER_WAV && !choice->format_given)
        choice->format = WAV_DEFAULT_FORMAT;
    return status;
}
