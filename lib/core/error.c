#include "core/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bxp_status bxp_fail(bxp_error *error, bxp_status status, const char *format, ...)
{
    if (!error)
        return status;
    /* Formatted apart, so that a caller may quote the old message in the new one. */
    bxp_error failure = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure.message, sizeof failure.message, format, arguments);
    va_end(arguments);
    *error = failure;
    return status;
}

bxp_status bxp_fail_errno(bxp_error *error, const char *format, ...)
{
    const int cause = errno;
    char what[sizeof error->message], words[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    return bxp_fail(error, BXP_ERROR_IO, "%s: %s", what, strerror_r(cause, words, sizeof words));
}

bxp_status bxp_fail_memory(bxp_error *error)
{
    return bxp_fail(error, BXP_ERROR_MEMORY, "out of memory");
}
