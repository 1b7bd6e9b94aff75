/* Sources and sinks of IQ and of bytes, named by endpoint strings: see docs/endpoints.md. */
#ifndef BOXPLUS_IO_H
#define BOXPLUS_IO_H

#include <boxplus/core.h>

BXP_BEGIN_DECLARATIONS

/* Plain files */

/* Each gives a descriptor for the caller to close, or -1. The path "-" is standard input or
 * output. An output that is the same file as `input`, which may be NULL, is refused untouched. */
BXP_API int bxp_file_open_input(const char *path, bxp_error *error);
BXP_API int bxp_file_open_output(const char *path, const char *input, bxp_error *error);

BXP_END_DECLARATIONS

#endif
