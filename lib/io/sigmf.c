#include "io/sigmf.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <jansson.h>

#include "core/error.h"
#include "core/text.h"
#include "io/file.h"

#define SIGMF_VERSION "1.2.5"
#define LARGEST_BYTE_COUNT 0x1p53

/* Reads fields one after another; the first fault sticks. */
static double read_number(const json_t *object, const char *key, double fallback, double least,
                          double most, bxp_error *fault)
{
    const json_t *value = json_object_get(object, key);
    if (!value || json_is_null(value) || fault->status != BXP_OK)
        return fallback;
    if (json_is_number(value) && json_number_value(value) >= least &&
        json_number_value(value) <= most)
        return json_number_value(value);
    char *given = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT);
    bxp_fail(fault, BXP_ERROR_INVALID, "%s must be a number from %g to %g, not %.60s", key, least,
             most, given ? given : "that");
    free(given);
    return fallback;
}

static uint64_t read_count(const json_t *object, const char *key, double least, double most,
                           bxp_error *fault)
{
    const double value = read_number(object, key, least, least, most, fault);
    if (value != floor(value))
        bxp_fail(fault, BXP_ERROR_INVALID, "%s must be a whole number, not %g", key, value);
    return (uint64_t)value;
}

static bxp_status read_datatype(const json_t *global, bxp_sample_format *format, bxp_error *error)
{
    const char *datatype = json_string_value(json_object_get(global, "core:datatype"));
    if (!datatype)
        return bxp_fail(error, BXP_ERROR_INVALID, "it has no core:datatype in a \"global\" object");
    if (!bxp_sample_format_parse(datatype, format))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "core:datatype must be a complex type, such as cf32_le or ci16_le, not "
                        "'%.60s'",
                        datatype);
    return BXP_OK;
}

static bxp_status read_texts(const json_t *global, bxp_sigmf *sigmf, bxp_error *error)
{
    const char *dataset = json_string_value(json_object_get(global, "core:dataset"));
    if (dataset && (strchr(dataset, '/') || strlen(dataset) >= sizeof sigmf->dataset))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "core:dataset must name a file in the same folder, not '%.300s'", dataset);
    snprintf(sigmf->dataset, sizeof sigmf->dataset, "%s", dataset ? dataset : "");
    const char *description = json_string_value(json_object_get(global, "core:description"));
    sigmf->description = description ? strdup(description) : NULL;
    return description && !sigmf->description ? bxp_fail_memory(error) : BXP_OK;
}

static bxp_status read_numbers(const json_t *global, const json_t *captures, bxp_sigmf *sigmf,
                               bxp_error *error)
{
    bxp_recording *recording = &sigmf->recording;
    const json_t *first = json_array_get(captures, 0);
    bxp_error fault = {0};
    recording->channels = read_count(global, "core:num_channels", 1, BXP_MAX_CHANNELS, &fault);
    recording->rate = read_number(global, "core:sample_rate", NAN, 0, 1e12, &fault);
    if (recording->rate < 1) /* some recorders write 0 for a rate that they do not know */
        recording->rate = NAN;
    recording->frequency = read_number(first, "core:frequency", NAN, -1e15, 1e15, &fault);
    recording->offset = read_count(first, "core:header_bytes", 0, LARGEST_BYTE_COUNT, &fault);
    recording->size = BXP_UNTIL_END;
    sigmf->trailing_bytes =
        read_count(global, "core:trailing_bytes", 0, LARGEST_BYTE_COUNT, &fault);
    for (size_t i = 1; i < json_array_size(captures); i++)
        if (read_count(json_array_get(captures, i), "core:header_bytes", 0, LARGEST_BYTE_COUNT,
                       &fault))
            bxp_fail(&fault, BXP_ERROR_LIMIT,
                     "core:header_bytes is supported in the first capture only, not in capture %zu",
                     i + 1);
    return fault.status == BXP_OK ? BXP_OK : bxp_fail(error, fault.status, "%s", fault.message);
}

static bxp_status read_document(const json_t *root, bxp_sigmf *sigmf, bxp_error *error)
{
    const json_t *global = json_object_get(root, "global");
    if (json_is_true(json_object_get(global, "core:metadata_only")))
        return bxp_fail(error, BXP_ERROR_INVALID, "core:metadata_only says that it has no samples");
    bxp_status status = read_datatype(global, &sigmf->recording.format, error);
    if (status == BXP_OK)
        status = read_numbers(global, json_object_get(root, "captures"), sigmf, error);
    return status == BXP_OK ? read_texts(global, sigmf, error) : status;
}

bxp_status bxp_sigmf_parse(const uint8_t *bytes, size_t count, bxp_sigmf *sigmf, bxp_error *error)
{
    *sigmf = (bxp_sigmf){0};
    size_t length;
    bxp_error cause;
    char *text = bxp_text_decode(bytes, count, &length, &cause);
    if (!text)
        return bxp_fail(error, cause.status, "%s", cause.message);
    json_error_t fault;
    json_t *root = json_loadb(text, length, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, &fault);
    free(text);
    if (!root)
        return bxp_fail(error, BXP_ERROR_INVALID, "line %d: %s; SigMF metadata is JSON in UTF-8",
                        fault.line, fault.text);
    const bxp_status status = read_document(root, sigmf, error);
    json_decref(root);
    return status;
}

bxp_status bxp_sigmf_read(FILE *file, uint64_t size, bxp_sigmf *sigmf, bxp_error *error)
{
    *sigmf = (bxp_sigmf){0};
    if (size > BXP_SIGMF_LARGEST_METADATA)
        return bxp_fail(error, BXP_ERROR_LIMIT, "its metadata is larger than %d MiB",
                        BXP_SIGMF_LARGEST_METADATA >> 20);
    uint8_t *bytes = malloc(size + 1);
    if (!bytes)
        return bxp_fail_memory(error);
    const size_t count = fread(bytes, 1, size, file);
    const bxp_status status = ferror(file) ? bxp_fail_errno(error, "cannot read its metadata")
                                           : bxp_sigmf_parse(bytes, count, sigmf, error);
    free(bytes);
    return status;
}

/* Gives the one member with the name, or else with the extension. */
static bxp_status find_member(FILE *archive, const char *name, const char *extension,
                              bxp_tar_member *found, bxp_error *error)
{
    bxp_tar_member member = {0};
    unsigned matches = 0;
    bxp_status status;
    while ((status = bxp_tar_next(archive, &member, error)) == BXP_OK && member.name[0]) {
        const char *own_name = bxp_path_name(member.name);
        /* macOS puts a hidden "._" companion beside each file. */
        if (*name
                ? strcmp(own_name, name) == 0
                : bxp_path_has_extension(own_name, extension) && strncmp(own_name, "._", 2) != 0) {
            *found = member;
            matches++;
        }
    }
    if (status == BXP_OK && matches != 1)
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "the archive must hold one %s file, not %u; unpack it with tar and name "
                        "a recording",
                        *name ? name : extension, matches);
    return status;
}

bxp_status bxp_sigmf_read_archive(FILE *archive, bxp_sigmf *sigmf, bxp_tar_member *samples,
                                  bxp_error *error)
{
    *sigmf = (bxp_sigmf){0};
    bxp_tar_member metadata = {0};
    bxp_status status = find_member(archive, "", BXP_SIGMF_META, &metadata, error);
    if (status != BXP_OK)
        return status;
    if (fseeko(archive, (off_t)metadata.offset, SEEK_SET) != 0)
        return bxp_fail_errno(error, "cannot read its metadata");
    status = bxp_sigmf_read(archive, metadata.size, sigmf, error);
    return status == BXP_OK ? find_member(archive, sigmf->dataset, BXP_SIGMF_DATA, samples, error)
                            : status;
}

static json_t *number_if_known(double value)
{
    return isnan(value) ? NULL : json_real(value);
}

char *bxp_sigmf_compose(const bxp_recording *recording, const char *description, bxp_error *error)
{
    json_t *text = description ? json_string(description) : NULL;
    if (description && !text) {
        bxp_fail(error, BXP_ERROR_INVALID, "the description must be UTF-8 text");
        return NULL;
    }
    char datatype[BXP_DATATYPE_CAPACITY];
    bxp_sample_format_datatype(recording->format, datatype);
    /* clang-format off */
    json_t *root = json_pack("{s:{s:s, s:s, s:o*, s:i, s:o*, s:s+}, s:[{s:i, s:o*}], s:[]}",
        "global",
            "core:datatype", datatype,
            "core:version", SIGMF_VERSION,
            "core:sample_rate", number_if_known(recording->rate),
            "core:num_channels", (int)recording->channels,
            "core:description", text,
            "core:recorder", "boxplus ", bxp_version(),
        "captures",
            "core:sample_start", 0,
            "core:frequency", number_if_known(recording->frequency),
        "annotations");
    /* clang-format on */
    char *document = json_dumps(root, JSON_INDENT(4));
    json_decref(root);
    if (!document)
        bxp_fail_memory(error);
    return document;
}
