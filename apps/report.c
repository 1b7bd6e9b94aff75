#include "cli.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

int cli_fail(int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("boxplus: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return status;
}

int cli_fail_with(const bxp_error *error)
{
    const bool bad_input = error->status == BXP_ERROR_INVALID || error->status == BXP_ERROR_LIMIT;
    return cli_fail(bad_input ? CLI_BAD_USAGE : CLI_FAILED, "%s", error->message);
}

json_t *cli_json_text(const char *text)
{
    json_t *string = json_string(text);
    if (string)
        return string;
    /* JSON cannot hold what is not UTF-8, so such bytes are spelt out as \xNN. */
    char *escaped = malloc(4 * strlen(text) + 1), *end = escaped;
    if (!escaped)
        return json_null();
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++)
        end += sprintf(end, *byte < 0x80 ? "%c" : "\\x%02x", *byte);
    string = json_stringn(escaped, (size_t)(end - escaped));
    free(escaped);
    return string;
}

json_t *cli_json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

void cli_print_json(FILE *stream, json_t *object)
{
    json_dumpf(object, stream, JSON_REAL_PRECISION(10));
    fputc('\n', stream);
    fflush(stream);
    json_decref(object);
}
