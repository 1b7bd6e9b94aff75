/* Plain files for the commands that use stdio. The path "-" is standard input or output.
 * Each function reports its own failure and gives the exit status. */
#ifndef BOXPLUS_APPS_OUTPUT_FILE_H
#define BOXPLUS_APPS_OUTPUT_FILE_H

#include <stdio.h>

/* Release the file with fclose(). */
int input_file_open(FILE **file, const char *path);

/* Empties the file, so call it once the arguments are known to be good. An output that is the
 * same file as `input`, which may be NULL, is refused. */
int output_file_open(FILE **file, const char *path, const char *input);

/* Closes the file, which may be NULL, and reports any write to it that failed. Gives `status`,
 * the command's outcome so far, unless that was CLI_OK or CLI_DATA_LOST and a write failed. */
int output_file_close(FILE *file, const char *path, int status);

#endif
