/* What `encode` and `decode` share: a code, and the files that its frames go between. Each function
 * reports its own failure and gives the exit status. */
#ifndef BOXPLUS_APPS_CODING_FILES_H
#define BOXPLUS_APPS_CODING_FILES_H

#include <boxplus/code.h>

typedef struct coding_files {
    const char *spec, *input_path, *output_path; /* from the options; the rest starts zeroed */
    bxp_code *code;
    size_t k, n;
    FILE *input, *output;
} coding_files;

/* Builds the code and opens the input. Close the files either way. */
int coding_files_open(coding_files *files);

/* Empties the output, so read a frame first, in case the input is the wrong file. */
int coding_files_open_output(coding_files *files);

/* Gives `status`, unless a write has failed. */
int coding_files_close(coding_files *files, int status);

#endif
