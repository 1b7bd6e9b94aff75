/* IQ recordings for a command that reads cf32 through stdio. */
#ifndef BOXPLUS_APPS_IQ_FILE_H
#define BOXPLUS_APPS_IQ_FILE_H

#include <stdio.h>

/* As input_file_open(), but a file whose extension names another IQ format is converted to cf32
 * as it is read. It then has no descriptor. `list`, which may be NULL, picks its channels. */
int iq_file_open(FILE **file, const char *path, unsigned channels, const char *list);

#endif
