#ifndef BOXPLUS_CORE_ERROR_H
#define BOXPLUS_CORE_ERROR_H

#include <boxplus/core.h>

/* Fills `error`, if it is not NULL, and gives `status` back. */
bxp_status bxp_fail(bxp_error *error, bxp_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* BXP_ERROR_IO, with the system's words for errno after the message. */
bxp_status bxp_fail_errno(bxp_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

bxp_status bxp_fail_memory(bxp_error *error);

#endif
